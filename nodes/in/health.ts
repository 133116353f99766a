import type { BusHost } from '../../src/acquisition/host/bus-host';
import type { Frame } from '../../src/acquisition/frame';
import type { SingleTactError } from '../../src/errors';
import { type Concern, RangeWatch } from '../../src/measurement/range-watch';
import { monotonic } from '../../src/time';
import type { BridgeKind } from '../../src/transport/transport';
import { overloadOf } from '../shared/overload';
import { errorStatus, type Status } from '../shared/status';

/** Without a frame for this long, a sensor no longer counts as streaming. */
const FRESH_MS = 1000;

export type Activity = 'streaming' | 'paused' | 'request';

/** How one address of an in node is doing. */
export class SensorHealth {
  fault?: SingleTactError;
  /** The warning of a corrupt calibration. */
  corrupt?: string;
  missed = 0;
  rate = 0;
  /** The frames a second that its board makes, delivered or not. */
  boardRate = 0;
  /** Frames were missed since the last tick but one. */
  losing = false;
  readonly range = new RangeWatch();

  private lastFrameAt = -Infinity;
  private window = { frames: 0, missed: 0, since: NaN };

  constructor(readonly address: number) {}

  get fresh(): boolean {
    return monotonic() - this.lastFrameAt < FRESH_MS;
  }

  get seen(): boolean {
    return this.lastFrameAt > -Infinity;
  }

  /** Returns a concern that the user should be told of. */
  add(frame: Frame, time: number): Concern | undefined {
    if (Number.isNaN(this.window.since)) this.window.since = time;
    else this.window.frames++;
    this.window.missed += frame.missed;
    this.missed += frame.missed;
    this.lastFrameAt = time;
    this.fault = undefined;
    if (frame.restart) this.corrupt = undefined;
    return this.range.add(frame.counts, frame.range, time);
  }

  /** Closes a window of about a second. The rate goes by the frames' own times, so a busy flow does not distort it. */
  tick(): void {
    const { frames, missed, since } = this.window;
    this.rate = frames > 0 && this.lastFrameAt > since ? Math.round((1000 * frames) / (this.lastFrameAt - since)) : 0;
    this.boardRate = frames > 0 ? (this.rate * (frames + missed)) / frames : 0;
    this.losing = missed > frames / 20;
    this.window = { frames: 0, missed: 0, since: this.seen ? this.lastFrameAt : NaN };
  }
}

/** The simulator's status has no room to say so. */
function onOurSketch({ bridge, config }: BusHost): boolean {
  return bridge === 'streaming' && config.transport !== 'simulator';
}

function headline(host: BusHost, sensors: SensorHealth[], activity: Activity, rate: number): Status {
  const warning = (state: string, text: string): Status => ({ fill: 'yellow', shape: 'dot', text, state });
  if (activity === 'paused') return { fill: 'grey', shape: 'ring', text: 'paused', state: 'paused' };
  if (host.trouble) return errorStatus(host.trouble);
  const faulty = sensors.filter(({ fault }) => fault);
  if (faulty[0]?.fault) {
    const status = errorStatus(faulty[0].fault);
    if (faulty.length === sensors.length) return status;
    return {
      ...status,
      state: 'degraded',
      text: faulty.length === 1 ? `no data from ${faulty[0].address}` : `${faulty.length} without data`,
    };
  }
  if (!sensors.every(({ fresh }) => fresh)) {
    if (activity === 'request' && host.state === 'connected')
      return { fill: 'blue', shape: 'ring', text: 'ready', state: 'ready' };
    const waiting = host.state === 'connected' && sensors.every(({ seen }) => seen);
    return {
      fill: 'yellow',
      shape: 'ring',
      text: waiting ? 'no data' : 'connecting',
      state: waiting ? 'waiting' : 'connecting',
    };
  }
  const state = activity === 'request' ? 'ready' : 'streaming';
  if (sensors.some(({ corrupt }) => corrupt))
    return { ...warning(state, 'bad calibration'), concern: 'corrupt calibration' };
  const concern = sensors.map(({ range }) => range.current(monotonic())).find(Boolean);
  if (concern) return { ...warning(state, concern), concern };
  if (activity === 'request') return { fill: 'green', shape: 'dot', text: 'read', state };
  const overload = overloadOf(host);
  if (overload) return { ...warning(state, overload.label), concern: 'missing frames', remedy: overload.advice };
  if (sensors.some(({ losing }) => losing)) {
    const text = host.bridge === 'text' ? `slow sketch: ${Math.max(1, rate)} Hz` : 'missing frames';
    return { ...warning(state, text), concern: 'missing frames' };
  }
  return {
    fill: 'green',
    shape: 'dot',
    text: rate > 0 ? `${rate} Hz${onOurSketch(host) ? ' streaming' : ''}` : 'streaming',
    state,
  };
}

export type HealthStatus = Status & {
  code?: string;
  concern?: string;
  bridge?: BridgeKind;
  rate: number;
  missed: number;
  errors: number;
  sensors: object[];
};

/** An in node's status: a headline for people, and figures for flows. */
export function healthStatus(host: BusHost, sensors: SensorHealth[], activity: Activity): HealthStatus {
  const details = sensors.map(({ address, fresh, fault, rate, missed }) => {
    const code = (host.trouble ?? fault)?.code;
    return { address, rate: fresh && !code ? rate : 0, missed, ...(code && { code }) };
  });
  const rate = Math.round(details.reduce((sum, sensor) => sum + sensor.rate, 0) / details.length);
  return {
    ...headline(host, sensors, activity, rate),
    ...(host.bridge && { bridge: host.bridge }),
    rate,
    missed: details.reduce((sum, sensor) => sum + sensor.missed, 0),
    errors: host.health.errors,
    sensors: details,
  };
}
