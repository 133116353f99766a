import { SpanFrames } from '../measurement/span';
import { topicOf, Topics } from '../measurement/topics';
import { isRecord } from '../options/fields';
import type { Trace } from './messages';

const STEP_MS = 50;
/** What a live chart is wide. */
const POINT_LIMIT = 400;

const numberOr = <T>(value: unknown, fallback: T): number | T =>
  typeof value === 'number' && Number.isFinite(value) ? value : fallback;

/** Thins readings out for a live chart, without losing a peak. */
export class Traces {
  private readonly spans = new SpanFrames();
  private readonly sensors = new Topics<{ trace?: Trace }>(() => ({}));

  /** False if the message has no reading. */
  add(message: Record<string, unknown>): boolean {
    const frames = this.framesOf(message).filter(({ value }) => Number.isFinite(value));
    const last = frames.at(-1);
    if (!last) return false;
    const topic = topicOf(message.topic);
    const sensor = this.sensors.get(topic);
    const points = sensor.trace?.points ?? [];
    let taredAt = sensor.trace?.taredAt;
    for (const frame of frames) {
      const time = STEP_MS * Math.floor(numberOr(frame.timestamp, Date.now()) / STEP_MS);
      const latest = points.at(-1);
      if (latest?.[0] === time) latest[1] = Math.max(latest[1], frame.value as number);
      else points.push([time, frame.value as number]);
      if (frame.zeroed) taredAt = time;
    }
    sensor.trace = {
      topic,
      unit: typeof message.unit === 'string' ? message.unit : '',
      fullScale: numberOr(message.fullScale, undefined),
      value: last.value as number,
      points: points.slice(-POINT_LIMIT),
      taredAt,
      plate: isRecord(last.values)
        ? {
            values: last.values as Record<string, number>,
            x: numberOr(last.x, undefined),
            y: numberOr(last.y, undefined),
          }
        : undefined,
    };
    return true;
  }

  /** What has come since the last call. */
  take(): Trace[] {
    return this.sensors.all().flatMap(({ state }) => {
      const { trace } = state;
      state.trace = undefined;
      return trace ?? [];
    });
  }

  private framesOf(message: Record<string, unknown>): Record<string, unknown>[] {
    const { payload, frame } = message;
    if (Array.isArray(payload)) return payload.filter(isRecord);
    return this.spans.of(message) ?? [{ ...(isRecord(frame) && frame), value: payload }];
  }
}
