import { withCode } from '../../errors';
import { decodeSettings, SHARED_ADDRESS } from '../../protocol/registers';
import { BoardReader } from '../../settings/board-reader';
import { Census, sharedError } from '../../settings/census';
import { suggestScaling } from '../../settings/scaling';
import { type Progress, scan } from '../../settings/scan';
import { writeSettings } from '../../settings/write';
import type { Transport } from '../../transport/transport';
import type { Sample } from '../frame';
import { isEvent, type Item, type Job, toFailure } from '../messages';
import { startHeartbeat } from './heartbeat';
import { Link } from './link';
import { Poller } from './poller';
import { Receiver } from './receiver';
import { RequestedReads } from './requested-reads';
import type { Source } from './source';
import { WrapWatch } from './wrap-watch';

const HEALTH_MS = 500;

/** Everything that talks to one bus. It lives in the acquisition process, and ends with it. */
export class Engine {
  /** Somebody needs to know that the link is alive, even while nothing is read. */
  watched = false;

  private readonly link = new Link();
  private readonly reader = new BoardReader(this.link, (address) => this.listened.get(address)?.held);
  private readonly census = new Census(this.reader);
  private readonly reads = new RequestedReads(
    (address) => this.readFrame(address),
    () => this.source?.probesAreCostly ?? false,
  );
  private readonly listened = new Map<number, WrapWatch>();
  private jobs = 0;
  private source?: Source;
  private writing?: { aliases: number[]; done: Promise<unknown> };

  constructor(
    open: () => Promise<Transport>,
    private readonly emit: (item: Item) => void,
  ) {
    setInterval(() => this.reportHealth(), HEALTH_MS);
    startHeartbeat(this.link, () => this.watched && this.jobs === 0 && this.listened.size === 0);
    void this.link.run(open, (state) => {
      this.source?.stop();
      this.source = undefined;
      if (state instanceof Error) return emit({ type: 'link', failure: toFailure(state) });
      emit({ type: 'link', bridge: state.bridge });
      const pass = (item: Item): void => this.pass(item);
      this.source = state.feed
        ? new Receiver(state, state.feed, this.census, pass)
        : new Poller(state, this.census, pass);
      this.source.hold(this.writing?.aliases ?? []);
      for (const address of this.listened.keys()) this.source.listen(address, true);
    });
  }

  listen(address: number, on: boolean): void {
    if (on) this.listened.set(address, this.listened.get(address) ?? new WrapWatch());
    else this.listened.delete(address);
    this.source?.listen(address, on);
  }

  async run(id: number, job: Job): Promise<void> {
    this.jobs++;
    try {
      const result = await this.perform(job, (done, total) => this.emit({ type: 'progress', id, done, total }));
      this.emit({ type: 'done', id, result });
    } catch (error) {
      this.emit({ type: 'done', id, failure: toFailure(withCode(error, 'LINK_LOST')) });
    }
    this.jobs--;
  }

  private pass(item: Item): void {
    if (isEvent(item)) return this.emit(item);
    const { address, index, raw, time } = item;
    this.emit({ address, index, raw: this.listened.get(address)?.add(index, raw, time) ?? raw, time });
  }

  private reportHealth(): void {
    this.emit({ type: 'health', errors: this.link.errors, depth: this.link.depth });
  }

  private async perform(job: Job, progress: Progress): Promise<unknown> {
    const { link, reader, census } = this;
    switch (job.action) {
      case 'frame':
        return this.reads.read(job.address);
      case 'read':
        return this.atOwnAddress(job.address, 0, async () => decodeSettings(await reader.settings(job.address)));
      case 'suggestScaling':
        return this.atOwnAddress(job.address, 0, () => suggestScaling(reader, job.address, job.load, job.fsr));
      case 'scan':
        return scan(reader, census, job.from, job.to, progress);
      case 'write':
        return writeSettings(
          {
            link,
            reader,
            census,
            progress,
            whileWriting: (aliases, write) => this.whileWriting(job.address, aliases, write),
          },
          job,
        );
    }
  }

  /** Refuses address 4 when it reaches several boards, and notes any other address that answers. */
  private async atOwnAddress<T>(address: number, verdictAge: number | undefined, read: () => Promise<T>): Promise<T> {
    if (address === SHARED_ADDRESS && (await this.census.isShared(verdictAge))) throw sharedError();
    const result = await read();
    this.census.saw(address);
    return result;
  }

  private async readFrame(address: number): Promise<Sample> {
    while (this.writing?.aliases.includes(address)) await this.writing.done;
    const { index, raw, time } = await this.atOwnAddress(address, undefined, () => this.reader.frame(address));
    return { address, index, raw, time };
  }

  /** No frame of the board passes between the write and the event that flags the next one as zeroed. */
  private whileWriting<T>(address: number, aliases: number[], write: () => Promise<T>): Promise<T> {
    this.source?.hold(aliases);
    for (const alias of aliases) if (this.listened.has(alias)) this.listened.set(alias, new WrapWatch());
    const result = write().finally(() => {
      this.emit({ type: 'written', address, aliases });
      this.writing = undefined;
      this.reads.forgetAbsences();
      this.source?.hold([]);
    });
    this.writing = { aliases, done: result.catch(() => undefined) };
    return result;
  }
}
