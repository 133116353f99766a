import type { CommandName } from '../../src/judging/cycle/command';
import type { Pulse } from '../../src/judging/readings/pulse';
import type { Slot } from '../../src/measurement/topics';
import type { Condition, Problem } from '../shared/conditions';
import type { Message } from '../shared/node';
import type { Status } from '../shared/status';

/** What the node needs of each of its two modes. */
export interface Mode {
  /** True when the status or the condition may have changed. */
  feed(topic: string, msg: Message): boolean;
  /** The commands that are for it. */
  commands: readonly CommandName[];
  /** Carries out one of a message's commands. Returns how many verdicts will come of it, if it starts a cycle. */
  command?(name: CommandName, topic: string, msg: Message, id: number): number;
  /** These fields of a command were refused before the mode saw them. */
  botched?(topic: string, fields: string[], error: Error): void;
  /** Readings have come, and all had frames. */
  expectsFrames?(): boolean;
  /** True when the status or the condition may have changed. */
  tick(): boolean | void;
  pulses(): Pulse[];
  status(): Status;
  condition(): Condition;
}

export type Emit = (topic: string, payload: object) => void;

export const IDLE: Status = { fill: 'grey', shape: 'ring', text: 'no readings yet', state: 'idle' };
export const STALE: Status = { fill: 'red', shape: 'ring', text: 'stale', state: 'stale' };
export const WATCHING: Status = { fill: 'blue', shape: 'ring', text: 'watching', state: 'watching' };

export function sensorName({ topic }: { topic: string }): string {
  return topic === '' ? 'the sensor' : topic;
}

export function silences(sensors: readonly Slot<{ pulse: { stale: boolean } }>[]): Problem[] {
  if (sensors.length === 0)
    return [
      {
        code: 'no readings',
        text: 'No readings have come yet. If that lasts, check the wires that lead to it.',
        blocking: true,
      },
    ];
  return sensors
    .filter(({ state }) => state.pulse.stale)
    .map((sensor) => ({
      code: 'readings stopped',
      text: `The readings of ${sensorName(sensor)} have stopped. Check the sensor and its cable.`,
      blocking: true,
    }));
}
