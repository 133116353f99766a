import type { Node, NodeAPI } from 'node-red';
import { property } from '../../src/options/fields';
import { ACTIONS } from '../../src/station/options';
import { conditionChanged, problemOf, reportCondition } from '../shared/conditions';
import { onInput, type Properties, setUp } from '../shared/node';
import { joinShifts } from '../shared/shifts';
import { errorStatus, type Status, StatusLine } from '../shared/status';
import { stationOptionsOf, useStation } from '../station/station-node';
import { actionOf, PERFORM } from './actions';

function start(RED: NodeAPI, node: Node, properties: Properties): void {
  const options = stationOptionsOf(RED, properties.station);
  const ownAction = property.choice('action', properties.action, ACTIONS, 'store');
  const status = new StatusLine(node);
  const ready = (text: string): Status => ({ fill: 'green', shape: 'dot', text, state: 'ready' });
  let latest = ready('ready');
  let known: string | undefined;

  const show = (next = latest): void => {
    latest = next;
    status.show(station.problem ? errorStatus(station.problem) : latest);
  };
  const station = useStation(RED, node, options, {
    changed() {
      const problem = station.problem?.message;
      if (problem !== known) {
        known = problem;
        latest = ready('ready');
        conditionChanged(node);
      }
      show();
    },
  });
  const shiftBegan = joinShifts(node, station);
  status.show({ fill: 'grey', shape: 'ring', text: 'opening', state: 'connecting' });
  reportCondition(node, () => ({ problems: station.problem ? [problemOf(station.problem, false)] : [] }));

  onInput(
    node,
    async (msg, send) => {
      const action = actionOf(msg, ownAction);
      const {
        payload,
        counts = station.queue.counts,
        text,
      } = await PERFORM[action](station, msg, { name: options.name, node });
      if (action === 'reset') shiftBegan();
      show(ready(text));
      send(Object.assign(msg, { payload, station: options.name, counts: { ...counts } }));
    },
    (error) => show(errorStatus(error)),
    { takesRequests: () => ownAction !== 'store' },
  );
}

export = function register(RED: NodeAPI): void {
  RED.nodes.registerType('singletact-results', function (this: Node, properties: Properties) {
    RED.nodes.createNode(this, properties);
    setUp(this, () => start(RED, this, properties), { takesRequests: () => true });
  });
};
