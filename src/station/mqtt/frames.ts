import { Topics } from '../../measurement/topics';
import { input, isRecord } from '../../options/fields';
import { addressIn, type Source } from '../names';

interface Frame {
  address?: number;
  index?: number;
  timestamp: number;
  /** A frame that passed no convert node has only `counts`. */
  value?: number;
  counts?: number;
  unit?: string;
  missed: number;
  range?: string;
  restart?: true;
  zeroed?: true;
  x?: number;
  y?: number;
}

/** What a sensor's subscribers have not been told yet. */
interface Account {
  total: number;
  unsent: number;
  restart?: true;
  zeroed?: true;
}

export interface FramesPayload {
  unit: string;
  missed: number;
  total: number;
  frames: Frame[];
}

function isFrame(item: unknown): item is Frame {
  if (!isRecord(item)) return false;
  const hasAddress = item.address === undefined || Number.isInteger(item.address);
  return (
    hasAddress &&
    Number.isFinite(item.timestamp) &&
    Number.isFinite(item.value ?? item.counts) &&
    Number.isInteger(item.missed)
  );
}

function sum(frames: Frame[], each: number): number {
  return frames.reduce((total, { missed }) => total + missed + each, 0);
}

/** Packs batches of frames. Those that cannot be sent are not kept: the next batch that can has them in `missed`. */
export class FramePacker {
  private readonly accounts = new Topics<Account>(() => ({ total: 0, unsent: 0 }));

  /** `send` returns whether it did. */
  constructor(private readonly send: (source: Source, payload: FramesPayload) => boolean) {}

  add(topic: string, batch: unknown[]): void {
    if (!batch.every(isFrame))
      throw input.error(
        'msg.payload is an array, but not of frames. Wire batches from a convert or combine node here, and no answers to queries.',
      );
    for (const address of new Set(batch.map((frame) => frame.address))) {
      this.pack(
        { topic, address: address ?? addressIn(topic) },
        batch.filter((frame) => frame.address === address),
      );
    }
  }

  private pack(source: Source, batch: Frame[]): void {
    const account = this.accounts.get(source.topic, source.address);
    const frames = batch.map(({ index, timestamp, value, counts, missed, range, restart, zeroed, x, y }): Frame => {
      return {
        index,
        timestamp,
        value: value ?? counts,
        missed,
        range: range === 'valid' ? undefined : range,
        restart,
        zeroed,
        x,
        y,
      };
    });
    const [first] = frames;
    first.missed += account.unsent;
    first.restart ??= account.restart;
    first.zeroed ??= account.zeroed;
    account.total += sum(batch, 1);

    const sent = this.send(source, {
      unit: batch[0].unit ?? 'counts',
      missed: sum(frames, 0),
      total: account.total,
      frames,
    });
    const unsent = sent ? [] : frames;
    account.unsent = sum(unsent, 1);
    account.restart = unsent.find(({ restart }) => restart)?.restart;
    account.zeroed = unsent.find(({ zeroed }) => zeroed)?.zeroed;
  }
}
