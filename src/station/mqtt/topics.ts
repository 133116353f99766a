/** Every topic under `<root>/<station>/`, and what it carries. docs/reference/mqtt.md is tested against this. */
import type { ErrorCode } from '../../errors';
import type { StoredResult } from '../entry';

/** Whose a payload is. A sum has no address, and `topic` is there only when the address does not tell. */
export interface Identity {
  address?: number;
  topic?: string;
}

export interface PublishedFrame {
  index?: number;
  timestamp: number;
  value: number;
  missed: number;
  /** Left out when it is `valid`. */
  range?: string;
  restart?: true;
  zeroed?: true;
  x?: number;
  y?: number;
}

export interface Frames extends Identity {
  unit: string;
  missed: number;
  total: number;
  frames: PublishedFrame[];
}

/** The latest value, and the extremes of all frames since the last such payload. */
export interface Force {
  value: number;
  min: number;
  max: number;
  unit: string;
  /** Of `value`, in whole milliseconds. */
  timestamp: number;
  /** The worst among those frames. Left out when it is `valid`. */
  range?: string;
}

export type Cycle = Partial<StoredResult> &
  Identity & {
    /** The database fails. It comes again once it is stored. */
    stored?: false;
    /** The broker did not take all of it. */
    shortened?: true;
  };

/** The fields from `ready` on come only from a health node. */
export interface Health {
  state?: string;
  code?: string;
  concern?: string;
  simulated: boolean;
  errors?: number;
  sensors?: object[];
  ready?: boolean;
  text?: string;
  problems?: object[];
  lamp?: string;
  /** These two are null unless all sensors have the same one. */
  recipe?: string | null;
  part?: string | null;
}

export interface Reply {
  command: CommandTopic;
  accepted: boolean;
  code: ErrorCode | null;
  text: string;
}

export interface Payloads {
  state: 'online' | 'offline';
  health: Health;
  reply: Reply;
  '<sensor>/frames': Frames;
  '<sensor>/force': Force;
  '<sensor>/cycle': Cycle;
}

export type Topic = keyof Payloads;

interface Delivery {
  qos: 0 | 1;
  retain: boolean;
}

/** The compiler holds each list of fields to its type. A result's are the monitor's, and are not repeated here. */
type Fields<T> = T extends string ? never : Record<keyof T, true>;
type Table = {
  [T in Topic]: Delivery & (T extends 'state' | '<sensor>/cycle' ? unknown : { fields: Fields<Payloads[T]> });
};

export const PUBLISHED: Table = {
  state: { qos: 1, retain: true },
  health: {
    qos: 0,
    retain: true,
    fields: {
      state: true,
      code: true,
      concern: true,
      simulated: true,
      errors: true,
      sensors: true,
      ready: true,
      text: true,
      problems: true,
      lamp: true,
      recipe: true,
      part: true,
    },
  },
  reply: { qos: 1, retain: false, fields: { command: true, accepted: true, code: true, text: true } },
  '<sensor>/frames': {
    qos: 0,
    retain: false,
    fields: { address: true, topic: true, unit: true, missed: true, total: true, frames: true },
  },
  '<sensor>/force': {
    qos: 0,
    retain: false,
    fields: { value: true, min: true, max: true, unit: true, timestamp: true, range: true },
  },
  '<sensor>/cycle': { qos: 1, retain: false },
};

/** Each is also heard as `<sensor>/…`. Any other that is retained would act again at each reconnect. */
export const COMMANDS = {
  tare: { mayBeRetained: false },
  recipe: { mayBeRetained: true },
  part: { mayBeRetained: false },
  acknowledge: { mayBeRetained: false },
} as const;

export type CommandTopic = keyof typeof COMMANDS;

export function filtersOf(command: string): string[] {
  return [command, `+/${command}`];
}

export const SUBSCRIPTIONS = Object.keys(COMMANDS).flatMap(filtersOf);

export interface Publication extends Delivery {
  topic: string;
  text: string;
}

export function publication<T extends Topic>(
  topic: T,
  payload: Payloads[T],
  ...[sensor]: T extends `<sensor>/${string}` ? [sensor: string] : []
): Publication {
  const { qos, retain } = PUBLISHED[topic];
  return {
    topic: topic.replace('<sensor>', () => String(sensor)),
    text: typeof payload === 'string' ? payload : JSON.stringify(payload),
    qos,
    retain,
  };
}
