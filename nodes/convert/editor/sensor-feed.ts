import { messageOf } from '../../../src/errors';
import { Capture, type Captured, type SensorFrame } from '../../../src/measurement/capture';
import { busPath, request } from '../../shared/editor/client';
import type { FramePage } from '../../sidebar/api';

const POLL_MS = 150;
const RETRY_MS = 2000;
/** How long a capture waits for a steady second. */
const PATIENCE_MS = 4000;
/** Without frames for this long, the latest one no longer says what is on the sensor. */
const STALE_MS = 1000;

export interface Sensor {
  bus: string;
  address: number;
}

export interface FeedListener {
  frame(frame: SensorFrame): void;
  /** Frames went by unseen, and with them any sign of a new zero. */
  interrupted(): void;
  /** The latest counts, or undefined while there are none. */
  live(counts: number | undefined): void;
}

/** One deployed sensor's frames, fetched for as long as `wanted` holds. */
export class SensorFeed {
  private position = '';
  private polling = false;
  private heardAt = -Infinity;
  private problem?: string;
  /** The capture under way. It skips two pages, which can hold frames from before its start. */
  private pending?: { capture: Capture; skip: number; resolve(result: Captured): void };

  constructor(
    private readonly sensor: Sensor,
    private readonly listener: FeedListener,
    private readonly wanted: () => boolean,
  ) {}

  async run(): Promise<void> {
    if (this.polling) return;
    this.polling = true;
    while (this.wanted()) {
      await this.fetch();
      if (this.isStale && this.wanted()) this.listener.live(undefined);
      await new Promise((resolve) => setTimeout(resolve, this.problem ? RETRY_MS : POLL_MS));
    }
    this.polling = false;
  }

  /** The mean of the first steady second from now on, or the reason that there was none. */
  async capture(): Promise<Captured> {
    const capture = new Capture();
    let timer: ReturnType<typeof setTimeout> | undefined;
    const result = await new Promise<Captured>((resolve) => {
      this.pending = { capture, skip: 2, resolve };
      timer = setTimeout(
        () => resolve(this.problem ? { refusal: this.problem } : (this.isStale ? new Capture() : capture).result),
        PATIENCE_MS,
      );
    });
    clearTimeout(timer);
    this.pending = undefined;
    return result;
  }

  private get isStale(): boolean {
    return performance.now() - this.heardAt > STALE_MS;
  }

  private async fetch(): Promise<void> {
    const { bus, address } = this.sensor;
    try {
      const page = await request<FramePage>(
        busPath(bus, `frames?${$.param({ addresses: address, after: this.position })}`),
      );
      this.problem = undefined;
      if (this.wanted()) this.take(page);
    } catch (error) {
      this.problem = messageOf(error);
    }
  }

  private take({ next, frames, overrun }: FramePage): void {
    // A position starts with the name of the feed, which a deploy of the bus replaces.
    const sameFeed = next.split(':')[0] === this.position.split(':')[0];
    if (overrun || !sameFeed) this.listener.interrupted();
    this.position = next;
    for (const frame of frames) this.listener.frame({ ...frame });
    if (frames.length > 0) {
      this.heardAt = performance.now();
      this.listener.live(frames[frames.length - 1].counts);
    }

    const { pending } = this;
    if (!pending || pending.skip-- > 0) return;
    for (const frame of frames) pending.capture.add({ ...frame });
    const { result } = pending.capture;
    if (result.refusal === undefined) pending.resolve(result);
  }
}
