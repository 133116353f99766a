import type { Reply } from '../protocol/bridge';
import { ticksToMs } from './bridge-clock';
import { ReplyBuffer } from './reply-buffer';
import type { Reading } from './transport';

/** The bridge waits 100 ms for an absent board, so any read that took less found one. */
const ABSENT_WAIT_MS = 90;

/** Tells what a board sent from the old bytes that a bridge sends in place of an absent one. */
export class StaleReplies {
  private readonly buffer = new ReplyBuffer();
  private lastTicks = 0;
  /** A late reply with old bytes. The next reply's timestamp will show whether the bridge waited. */
  private suspect?: { resolve(reading: Reading): void; ticks: number; ifPrompt: Reading; otherwise: Reading };

  /** Call this when the bridge may have sent a reply that the host did not see. */
  forget(): void {
    this.buffer.forget();
  }

  /** Takes in every reply, and says how its bytes compare with the bridge's buffer. */
  note(reply: Reply): ReturnType<ReplyBuffer['update']> {
    this.settle(reply.ticks);
    // A clock that fell means a reset, which also emptied the bridge's buffer.
    if (reply.ticks < this.lastTicks) this.forget();
    this.lastTicks = reply.ticks;
    return this.buffer.update(reply.data);
  }

  /** Resolves a read that took `took` ms: at once, or by the next reply or `settle`. */
  judge(reply: Reply, reading: Reading, took: number, resolve: (reading: Reading) => void): void {
    const bytes = this.note(reply);
    if (reply.timedOut) resolve({ fault: 'absent' });
    else if (took < ABSENT_WAIT_MS || bytes === 'changed') resolve(reading);
    else
      this.suspect = {
        resolve,
        ticks: reply.ticks,
        ifPrompt: reading,
        otherwise: { fault: bytes === 'same' ? 'absent' : 'lost' },
      };
  }

  /** Without a next reply, a suspect is not believed. */
  settle(nextTicks?: number): void {
    if (!this.suspect) return;
    const { resolve, ticks, ifPrompt, otherwise } = this.suspect;
    this.suspect = undefined;
    const prompt = nextTicks !== undefined && ticksToMs(ticks, nextTicks) < ABSENT_WAIT_MS;
    resolve(prompt ? ifPrompt : otherwise);
  }
}
