import type { Node, NodeAPI } from 'node-red';
import type { JobOptions } from '../../src/acquisition/host/bus-host';
import type { Bus } from '../../src/bus';
import { parseAddress } from '../../src/options/addresses';
import { input, isRecord } from '../../src/options/fields';
import type { SettingsChanges } from '../../src/settings/changes';
import { connectionOf } from '../bus/bus-node';
import { type Message, onInput, type Properties, setUp } from '../shared/node';
import { errorStatus, StatusLine } from '../shared/status';
import { type Action, ACTIONS, type ConfigOptions, parseConfigOptions } from './options';

const PROGRESS_MS = 250;
const REQUESTS = { takesRequests: () => true };
const DONE_TEXT = { read: 'read', write: 'written', tare: 'tared', suggestScaling: 'measured' };

function perform(bus: Bus, action: Action, options: ConfigOptions, msg: Message, job: JobOptions): Promise<object> {
  const given = isRecord(msg.payload) ? msg.payload : undefined;
  if (action === 'scan') return bus.scan({ ...job, from: given?.from as number, to: given?.to as number });

  // A blank msg.address is refused: falling back to the node's address could write to the wrong board.
  const sensor = bus.sensor(msg.address === undefined ? options.address : parseAddress(input, 'msg.address', msg.address));
  const write = { ...job, allowLoaded: msg.allowLoaded as boolean };
  switch (action) {
    case 'read':
      return sensor.readSettings(job);
    case 'tare':
      return sensor.tare(write);
    case 'suggestScaling':
      return sensor.suggestScaling(msg.payload as { load: number; fsr: number }, job);
    case 'write': {
      // The two are never mixed, so a message that sets the scaling cannot also move the board.
      const fromMessage = Array.isArray(msg.payload) || (given && Object.keys(given).length > 0);
      return sensor.writeSettings(fromMessage ? (msg.payload as SettingsChanges) : options.changes, write);
    }
  }
}

export = function register(RED: NodeAPI): void {
  RED.nodes.registerType('singletact-config', function (this: Node, properties: Properties) {
    RED.nodes.createNode(this, properties);
    setUp(this, () => {
      const { bus, simulated } = connectionOf(RED, properties.bus);
      const options = parseConfigOptions(properties);
      const status = new StatusLine(this, simulated, PROGRESS_MS);
      const working = (text: string): void => status.show({ fill: 'blue', shape: 'dot', text, state: 'working' });
      const closing = new AbortController();
      const job: JobOptions = { signal: closing.signal, onProgress: (done, total) => working(`scan ${done}/${total}`) };
      this.on('close', () => closing.abort());
      status.show({ fill: 'grey', shape: 'ring', text: 'idle', state: 'idle' });

      onInput(this, async (msg, send) => {
        const action = input.choice('msg.action', msg.action, ACTIONS, options.action);
        working('working');
        const result = await perform(bus, action, options, msg, job);
        const warnings = [result].flat().flatMap((board) => ('warning' in board ? [board.warning] : []));
        for (const warning of warnings) this.warn(warning);
        const text = action === 'scan' ? `${[result].flat().length} found` : DONE_TEXT[action];
        status.show({ fill: warnings.length > 0 ? 'yellow' : 'green', shape: 'dot', text: warnings.length > 0 ? 'see warning' : text, state: 'done' });
        msg.payload = result;
        send(msg);
      }, (error) => status.show(errorStatus(error)), REQUESTS);
    }, REQUESTS);
  });
};
