import type { Node, NodeAPI } from 'node-red';
import type { JobOptions } from '../../src/acquisition/host/bus-host';
import type { Bus } from '../../src/bus';
import { caveatsOf, parseChanges, type SettingsChanges } from '../../src/settings/changes';
import { connectionOf } from '../bus/bus-node';
import { onInput, type Properties, setUp } from '../shared/node';
import { errorStatus, StatusLine } from '../shared/status';
import { type Action, parseConfigOptions } from './options';
import { parseRequest, type Request } from './request';

const PROGRESS_MS = 250;
const REQUESTS = { takesRequests: () => true };
const DONE_TEXT = { read: 'read', write: 'written', tare: 'tared', suggestScaling: 'measured' };

function perform(
  bus: Bus,
  { action, address, allowLoaded, given }: Request,
  changes: SettingsChanges,
  job: JobOptions,
): Promise<object> {
  const sensor = bus.sensor(address);
  switch (action) {
    case 'scan':
      return bus.scan({ ...job, ...given });
    case 'read':
      return sensor.readSettings(job);
    case 'tare':
      return sensor.tare({ ...job, allowLoaded });
    case 'suggestScaling':
      return sensor.suggestScaling(given as { load: number; fsr: number }, job);
    case 'write':
      return sensor.writeSettings(changes, { ...job, allowLoaded });
  }
}

function warningsOf(action: Action, changes: SettingsChanges, result: object): string[] {
  if (action === 'suggestScaling') return caveatsOf(result);
  return [
    ...caveatsOf(changes),
    ...[result].flat().flatMap((board) => ('warning' in board ? [String(board.warning)] : [])),
  ];
}

export = function register(RED: NodeAPI): void {
  RED.nodes.registerType('singletact-config', function (this: Node, properties: Properties) {
    RED.nodes.createNode(this, properties);
    setUp(
      this,
      () => {
        const { host, bus, simulated } = connectionOf(RED, properties.bus);
        const options = parseConfigOptions(properties);
        const status = new StatusLine(this, simulated, PROGRESS_MS);
        const working = (text: string): void => status.show({ fill: 'blue', shape: 'dot', text, state: 'working' });
        const closing = new AbortController();
        const job: JobOptions = {
          signal: closing.signal,
          onProgress: (done, total) => working(`scan ${done}/${total}`),
        };
        let leave: (() => void) | undefined;
        this.on('close', () => {
          closing.abort();
          leave?.();
        });
        status.show({ fill: 'grey', shape: 'ring', text: 'idle', state: 'idle' });

        onInput(
          this,
          async (msg, send) => {
            const request = parseRequest(msg, options);
            const { action } = request;
            // The two are never mixed, so a message that sets the scaling cannot also move the board.
            const changes = action === 'write' ? parseChanges(request.given ?? options.changes) : {};
            // Once it has been used, the node keeps the port, so that the next request need not wait for an UNO's reset.
            leave ??= host.hold();
            working('working');
            const result = await perform(bus, request, changes, job);
            const warnings = warningsOf(action, changes, result);
            for (const warning of warnings) this.warn(warning);
            const text = action === 'scan' ? `${[result].flat().length} found` : DONE_TEXT[action];
            status.show({
              fill: warnings.length > 0 ? 'yellow' : 'green',
              shape: 'dot',
              text: warnings.length > 0 ? 'see warning' : text,
              state: 'done',
            });
            msg.payload = result;
            send(msg);
          },
          (error) => status.show(errorStatus(error)),
          REQUESTS,
        );
      },
      REQUESTS,
    );
  });
};
