/** Which verdict is current. A result says that a part was good, and a lamp that the part at the station is. */
import type { CycleResult, Judging, Verdict } from '../result';
import { fromJson, input, isRecord } from '../../options/fields';
import { VERDICTS } from '../../station/entry';

/** Of several, the first in this order stands for all. */
const ORDER = ['not ready', 'nok', 'unknown', 'pressing', 'waiting', 'ok'] as const;
/** Results that no look has sorted out yet. Past this the oldest go, and their lamps stay dark. */
const RESULT_LIMIT = 2000;

export type Lamp = (typeof ORDER)[number];
type Summary = Partial<Omit<CycleResult, 'curve' | 'envelope'>> & { verdict: Verdict; start: number };

export interface Lamps {
  lamp: Lamp;
  /** Sums first, and then by address. `part` waits for its press. */
  lamps: { topic: string; address?: number; lamp: Lamp; result?: Summary; part?: string }[];
}

interface Sum {
  topic: string;
  members: { topic: string }[];
}

interface Held {
  topic: string;
  result: Summary;
}

function worstOf(lamps: Lamp[]): Lamp | undefined {
  return ORDER.find((lamp) => lamps.includes(lamp));
}

function isFor(sensor: Judging, { topic, result }: Held): boolean {
  return topic === sensor.topic && result.address === sensor.address;
}

/** A part that got no press has the time of its announcement, which lies after the last press. */
function isOfLatest({ lastStart }: Judging, { result }: Held): boolean {
  return result.reason === 'no press' ? result.start > (lastStart ?? -Infinity) : result.start === lastStart;
}

/** A member may carry too little of a press on the plate to begin one of its own. */
function isOvertaken({ topic, result }: Held, judging: Judging[], sums: Sum[]): boolean {
  const above = sums.filter(({ members }) => members.some((member) => member.topic === topic)).map((sum) => sum.topic);
  const end = result.start + (result.duration ?? 0);
  return judging.some(
    (sum) => above.includes(sum.topic) && (sum.part !== undefined || (sum.lastStart ?? -Infinity) > end),
  );
}

/** Holds each result for as long as it is current. One that has been cleared never comes back. */
export class LampWatch {
  private held: Held[] = [];

  add(topic: string, payload: unknown): void {
    const given = fromJson(payload);
    if (!isRecord(given) || !('verdict' in given))
      throw input.refuse('msg.payload', payload, 'the result of a monitor node in cycle mode');
    const verdict = input.choice("The result's verdict", given.verdict, VERDICTS);
    const start = input.number("The result's start", given.start, { min: 0 });
    const summary = Object.fromEntries(Object.entries(given).filter(([key]) => key !== 'curve' && key !== 'envelope'));
    const latest: Held = { topic, result: { ...summary, verdict, start } };
    const isReplaced = (old: Held): boolean =>
      old.topic === topic &&
      old.result.address === given.address &&
      [old.result.reason, given.reason].includes('no press');
    this.held = [...this.held.filter((old) => !isReplaced(old)), latest].slice(-RESULT_LIMIT);
  }

  /** The empty topic stands for all. */
  partCame(topic: string): void {
    this.held = this.held.filter((held) => topic !== '' && held.topic !== topic);
  }

  look(ready: boolean, judging: Judging[], sums: Sum[] = []): Lamps {
    const isCurrent = (held: Held): boolean =>
      judging.some((sensor) => isFor(sensor, held) && sensor.part === undefined && isOfLatest(sensor, held));
    this.held = ready ? this.held.filter((held) => isCurrent(held) && !isOvertaken(held, judging, sums)) : [];
    const lamps = judging.map((sensor): Lamps['lamps'][number] => {
      const { topic, address, pressing, part } = sensor;
      const result = pressing ? undefined : this.resultOf(sensor, judging);
      const lamp: Lamp = result?.verdict ?? (pressing ? 'pressing' : 'waiting');
      return {
        topic,
        address,
        lamp: ready ? lamp : 'not ready',
        ...(result && { result }),
        ...(part !== undefined && { part }),
      };
    });
    lamps.sort((a, b) => (a.address ?? 0) - (b.address ?? 0));
    return { lamp: ready ? (worstOf(lamps.map(({ lamp }) => lamp)) ?? 'waiting') : 'not ready', lamps };
  }

  /** A result does not name its monitor. Where several judge one press, it is good only once all have said so. */
  private resultOf(sensor: Judging, judging: Judging[]): Summary | undefined {
    if (sensor.part !== undefined) return undefined;
    const results = this.held
      .filter((held) => isFor(sensor, held) && isOfLatest(sensor, held))
      .map(({ result }) => result);
    const judges = judging.filter(
      ({ topic, address, lastStart }) =>
        topic === sensor.topic && address === sensor.address && lastStart === sensor.lastStart,
    );
    const worst = worstOf(results.map(({ verdict }) => verdict));
    if (worst === 'ok' && results.length < judges.length) return undefined;
    return results.find(({ verdict }) => verdict === worst);
  }
}
