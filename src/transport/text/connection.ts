import type { SingleTactError } from '../../errors';
import { monotonic } from '../../time';
import { linkError } from '../link-error';
import type { ByteLink } from '../transport';
import { diagnose } from './advice';
import { type Layout, TextParser } from './parser';

/** Silence is counted in ticks. Time alone would count a stall of this process. */
export const TICK_MS = 250;
export const SILENT_TICKS = 12;
/** Allows for a reset, a banner, a few seconds of the sketch's own set-up, and the lines that prove its form. */
const OPENING_TICKS = 48;

/** Listens to a sketch that prints lines, and sends it nothing. It is single-use. */
export class TextConnection {
  /** No request is ever in flight. */
  readonly depth = 0;
  readonly parser: TextParser;
  /** Resolves with the reason when the connection is lost, once its port is free. */
  readonly ended: Promise<SingleTactError>;
  onOutputs: (outputs: Map<number, number[]>, time: number) => void = () => undefined;

  private readonly timer = setInterval(() => this.tick(), TICK_MS);
  private state: 'opening' | 'open' | 'ended' = 'opening';
  private ticks = 0;
  private resolveEnded: (reason: Promise<SingleTactError>) => void = () => undefined;

  private constructor(
    private readonly link: ByteLink,
    readonly name: string,
    layout: Layout,
  ) {
    this.parser = new TextParser(layout);
    this.ended = new Promise((resolve) => (this.resolveEnded = resolve));
    link.listen(
      (chunk) => this.receive(chunk),
      (cause, remedy) => this.end(cause, remedy ?? (this.state === 'open' ? undefined : 'Check the cable.')),
    );
  }

  /** Resolves once the sketch prints outputs. If it does not, it closes the link. */
  static open(link: ByteLink, name: string, layout: Layout): Promise<TextConnection> {
    return new Promise((resolve, reject) => {
      const connection = new TextConnection(link, name, layout);
      connection.onOutputs = () => resolve(connection);
      void connection.ended.then(reject);
    });
  }

  get errors(): number {
    return this.parser.errors;
  }

  private receive(chunk: Buffer): void {
    if (this.state === 'ended') return;
    const time = monotonic();
    const outputs = this.parser.push(chunk, time);
    if (outputs.size > 0) {
      this.state = 'open';
      this.onOutputs(outputs, time);
    }
    if (this.state === 'open') this.ticks = 0;
  }

  private tick(): void {
    this.ticks++;
    if (this.state === 'opening' && this.ticks >= OPENING_TICKS) this.end(...diagnose(this.parser));
    if (this.state === 'open' && this.ticks >= SILENT_TICKS) this.end('its sketch stopped printing');
  }

  private end(cause: string, remedy?: string): void {
    if (this.state === 'ended') return;
    const error = linkError(this.name, this.state === 'open', cause, remedy);
    this.state = 'ended';
    clearInterval(this.timer);
    this.resolveEnded(this.link.close().then(() => error));
  }
}
