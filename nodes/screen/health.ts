import type { NodeAPI } from 'node-red';
import { isRecord } from '../../src/options/fields';
import type { ShownHealth, ShownLesson, ShownProblem } from '../../src/screen/messages';
import type { Health } from '../health/summary';
import { lessonsOf } from '../shared/lessons';

export type Report = Health & Omit<ShownHealth, 'problems'>;

export function isReport(payload: unknown): payload is Report {
  const lists = ['problems', 'sensors', 'judging', 'lamps', 'sums'];
  return isRecord(payload) && lists.every((list) => Array.isArray(payload[list]));
}

function problemsOf(RED: NodeAPI, { problems, sensors }: Report): ShownProblem[] {
  return problems.map(({ node, code, text }) => {
    const source = RED.nodes.getNode(node);
    const addresses = (sensors as { address: number; code?: string }[]).filter((sensor) => sensor.code === code);
    return {
      // A broker's link fails under the same codes as a sensor's, but asks something else of the operator.
      code: source?.type === 'singletact-mqtt' && code.startsWith('LINK_') ? 'broker' : code,
      detail: source?.name ? `${source.name}: ${text}` : text,
      ...(source?.type === 'singletact-in' &&
        sensors.length > 1 && { addresses: addresses.map(({ address }) => address) }),
    };
  });
}

export function shownHealth(RED: NodeAPI, report: Report): ShownHealth {
  const { ready, simulated, locked, setup, judging, lamp, lamps, sums } = report;
  return { ready, simulated, locked, setup, judging, lamp, lamps, sums, problems: problemsOf(RED, report) };
}

/** It differs whenever the lessons may. */
export function lessonMark({ judging }: Report): string {
  return JSON.stringify(judging.map(({ recipe, taught, teaching }) => [recipe, taught, teaching?.done]));
}

export function lessonsIn({ judging }: Report): ShownLesson[] {
  return [...new Set(judging.map(({ node }) => node))].flatMap((node) => lessonsOf(node));
}
