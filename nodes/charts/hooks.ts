/**
 * The dashboard's chart keeps whole messages, and clones them all at each new one. So on a reading's way through a
 * chart, its frames are hidden from copying. They can still be read there, and are as before when it leaves. Making
 * `msg.span` cheap to clone everywhere would take a class, whose frames JSONata, spreading and `Object.keys` miss.
 */
import type { Node, NodeAPI } from 'node-red';
import { isRecord } from '../../src/options/fields';
import { onDeploy } from '../shared/deploys';
import { ChartWatch } from './watch';

const CHART = 'ui-chart';
const SENDERS = ['singletact-in', 'singletact-convert', 'singletact-combine'];
const LABEL = 'singletact-charts';
const HEAVY = ['frame', 'span'];

type Fields = Record<string, unknown>;

interface Delivery {
  msg: Fields;
  source: { node?: Node };
  destination: { node?: Node };
}

function setListed(msg: Fields, enumerable: boolean): void {
  if (!isRecord(msg.frame) || typeof msg.frame.counts !== 'number') return;
  for (const field of HEAVY) if (Object.hasOwn(msg, field)) Object.defineProperty(msg, field, { enumerable });
}

function chartsIn(RED: NodeAPI): Map<string, Fields> {
  const charts = new Map<string, Fields>();
  RED.nodes.eachNode((definition) => void (definition.type === CHART && charts.set(definition.id, { ...definition })));
  return charts;
}

/** Flows without a chart get no hook. */
export function easeCharts(RED: NodeAPI): void {
  onDeploy(RED, () => {
    const charts = chartsIn(RED);
    RED.hooks.remove(`*.${LABEL}`);
    if (charts.size === 0) return;

    // In a subflow, a node's `_alias` is the id of its definition.
    const watch = new ChartWatch((chart) => charts.get((chart as { _alias?: string })._alias ?? chart.id) ?? {});
    RED.hooks.add(`onSend.${LABEL}`, (deliveries: unknown) => {
      for (const {
        msg,
        source: { node },
      } of deliveries as Delivery[]) {
        if (node?.type === CHART) setListed(msg, true);
        else if (node && SENDERS.includes(node.type)) watch.sent(node, msg._msgid);
      }
    });
    RED.hooks.add(`preDeliver.${LABEL}`, (event: unknown) => {
      const delivery = event as Delivery;
      const { node } = delivery.destination;
      if (node?.type !== CHART) return;
      watch.arrived(node, delivery.msg);
      // The first wire gets the sender's own message, from which the others are still to be cloned.
      delivery.msg = { ...delivery.msg };
      setListed(delivery.msg, false);
    });
  });
}
