import { type ChildProcess, fork } from 'node:child_process';
import { join } from 'node:path';
import { ACK_EVERY, type Command, fromWire, type Item, type WireItem } from '../messages';

export const HUNG = 'it hung';

const KILL_AFTER_MS = 500;
const GIVE_UP_AFTER_MS = 3000;
/** The process reports twice a second. Silence is counted in ticks, so a stall of this process is not held against it. */
const TICK_MS = 1000;
const SILENT_TICKS = 4;
/** Opening may take long: the simulator reads its whole recording first. */
const SILENT_TICKS_AT_START = 120;

/** One acquisition process, seen from its parent. It is single-use. */
export class WorkerProcess {
  /** Resolves with how the process ended. */
  readonly ended: Promise<string>;

  private readonly child: ChildProcess;
  private batches = 0;
  private ticksLeft = SILENT_TICKS_AT_START;

  constructor(onBatch: (batch: Item[]) => void) {
    // The parent's own flags, such as --inspect, must not carry over. A small young generation keeps it lean.
    this.child = fork(join(__dirname, '../worker/main.js'), [], {
      execArgv: ['--max-semi-space-size=1'],
      stdio: ['ignore', 'ignore', 'inherit', 'ipc'],
    });
    this.child.on('message', (batch: WireItem[]) => {
      this.ticksLeft = SILENT_TICKS;
      if (++this.batches % ACK_EVERY === 0) this.send({ type: 'ack', batches: ACK_EVERY });
      onBatch(batch.map(fromWire));
    });
    const watchdog = setInterval(() => --this.ticksLeft === 0 && this.child.kill('SIGKILL'), TICK_MS);
    this.ended = new Promise<string>((resolve) => {
      this.child.on('exit', (code, signal) => resolve(this.ticksLeft <= 0 ? HUNG : (signal ?? `exit code ${code}`)));
      this.child.on('error', (error) => this.child.pid === undefined && resolve(error.message));
    }).finally(() => clearInterval(watchdog));
  }

  send(command: Command): void {
    // A process that cannot be reached is about to be reported as ended.
    if (this.child.connected) this.child.send(command, () => undefined);
  }

  /** Resolves when the process has ended, which frees its port. */
  async stop(): Promise<void> {
    if (this.child.connected) this.child.disconnect();
    const timers = [setTimeout(() => this.child.kill('SIGKILL'), KILL_AFTER_MS)];
    await Promise.race([this.ended, new Promise((resolve) => timers.push(setTimeout(resolve, GIVE_UP_AFTER_MS)))]);
    timers.forEach(clearTimeout);
  }
}
