import { chooseName, type Sensor, type Source } from '../names';

export interface Roster {
  /** The sensor that the database has given this name. */
  named(name: string): Sensor | undefined;
  /** The sensors and sums that the flows have now. */
  running(): Source[];
}

export interface Target {
  topic: string;
  /** The flows have sensors, but not this one: its topic was edited, or it was never there. */
  isGone: boolean;
}

/** Whom a command means by the name that a sensor is published under, or will be once it has sent something. */
export function targetOf(given: string, roster: Roster): Target | undefined {
  const isAddress = /^\d{1,3}$/.test(given);
  const name = isAddress ? String(Number(given)) : given;
  const running = roster.running();
  const isTaken = (candidate: string): boolean => roster.named(candidate) !== undefined;
  const unnamed = new Set(running.filter((source) => chooseName(source, isTaken) === name).map(({ topic }) => topic));
  if (unnamed.size > 1) return undefined;
  const topic = roster.named(name)?.topic ?? [...unnamed][0] ?? (isAddress ? `singletact/${name}` : undefined);
  if (topic === undefined) return undefined;
  return { topic, isGone: running.length > 0 && !running.some((source) => source.topic === topic) };
}
