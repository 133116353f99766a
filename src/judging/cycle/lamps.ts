/** The lamps of a whole station. A result says that a part was good, and a lamp that the part at the station is. */
import { type Judging, type Lamp, type Summary as Whole, summaryOf, type Verdict } from '../result';
import { fromJson, input, isRecord } from '../../options/fields';
import { VERDICTS } from '../../station/entry';

/** Of several, the first in this order stands for all. */
const ORDER = ['not ready', 'setup', 'nok', 'unknown', 'pressing', 'waiting', 'ok'] as const;
/** Results that no look has sorted out yet. Past this the oldest go, and their lamps stay dark. */
const RESULT_LIMIT = 2000;

export type { Lamp };
type Summary = Partial<Whole> & { verdict: Verdict; start: number };

export interface Lamps {
  lamp: Lamp;
  /** Sums first, and then by address. `part` waits for its press. */
  lamps: (Pick<Judging, 'topic' | 'address' | 'lamp' | 'part' | 'state' | 'setup' | 'locked' | 'failure'> & {
    result?: Summary;
  })[];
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

function isShownBy(sensor: Judging, { topic, result }: Held): boolean {
  return topic === sensor.topic && result.address === sensor.address && result.start === sensor.shown;
}

/** A member may carry too little of a press on the plate to begin one of its own. */
function isOvertaken({ topic, result }: Held, judging: Judging[], sums: Sum[]): boolean {
  const above = sums.filter(({ members }) => members.some((member) => member.topic === topic)).map((sum) => sum.topic);
  const end = result.start + (result.duration ?? 0);
  return judging.some(
    (sum) => above.includes(sum.topic) && (sum.part !== undefined || (sum.lastStart ?? -Infinity) > end),
  );
}

/**
 * Each sensor's state says which verdict is current. It lights once its result has come by wire, since the flow may
 * store it first, or make it worse. One that has been cleared never comes back.
 */
export class LampWatch {
  private held: Held[] = [];

  add(topic: string, payload: unknown): void {
    const given = fromJson(payload);
    if (!isRecord(given) || !('verdict' in given))
      throw input.refuse('msg.payload', payload, 'the result of a monitor node in cycle mode');
    const verdict = input.choice("The result's verdict", given.verdict, VERDICTS);
    const start = input.number("The result's start", given.start, { min: 0 });
    this.held = [...this.held, { topic, result: { ...summaryOf(given), verdict, start } }].slice(-RESULT_LIMIT);
  }

  /** Takes the good verdicts off, as for a part that has come. The empty topic stands for all. */
  partCame(topic: string): void {
    this.held = this.held.filter((held) => held.result.verdict !== 'ok' || (topic !== '' && held.topic !== topic));
  }

  look(ready: boolean, judging: Judging[], sums: Sum[] = []): Lamps {
    const isCurrent = (held: Held): boolean => judging.some((sensor) => isShownBy(sensor, held));
    this.held = ready ? this.held.filter((held) => isCurrent(held) && !isOvertaken(held, judging, sums)) : [];
    const lamps = judging.map((sensor): Lamps['lamps'][number] => {
      const { topic, address, part, state, setup, locked, failure } = sensor;
      const result = this.resultOf(sensor, judging);
      const isVerdict = VERDICTS.some((verdict) => verdict === sensor.lamp);
      const lamp = isVerdict ? (result ? worstOf([sensor.lamp, result.verdict]) : 'waiting') : sensor.lamp;
      return {
        topic,
        address,
        lamp: ready ? (lamp as Lamp) : 'not ready',
        ...(result && { result }),
        ...(part !== undefined && { part }),
        state,
        setup,
        locked,
        ...(failure && { failure }),
      };
    });
    lamps.sort((a, b) => (a.address ?? 0) - (b.address ?? 0));
    return { lamp: ready ? (worstOf(lamps.map(({ lamp }) => lamp)) ?? 'waiting') : 'not ready', lamps };
  }

  /** A result does not name its monitor. Where several judge one press, it is good only once all have said so. */
  private resultOf(sensor: Judging, judging: Judging[]): Summary | undefined {
    const results = this.held.filter((held) => isShownBy(sensor, held)).map(({ result }) => result);
    const judges = judging.filter(
      ({ topic, address, lastStart }) =>
        topic === sensor.topic && address === sensor.address && lastStart === sensor.lastStart,
    );
    const worst = worstOf(results.map(({ verdict }) => verdict));
    if (worst === 'ok' && results.length < judges.length) return undefined;
    return results.findLast(({ verdict }) => verdict === worst);
  }
}
