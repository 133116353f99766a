import type { SingleTactError } from '../../errors';
import { encodeRequest, type RequestKind, type ResultPacket, type StatusPacket } from '../../protocol/streaming';
import { monotonic } from '../../time';

/** The sketch works on one, and two more fit its 63-byte buffer beside a watch request. */
export const DEPTH = 3;
/** The sketch knows a repeated write for what it is only while the session lasts. */
const REPEAT_WRITE_MS = 1500;

export interface Answer {
  packet: ResultPacket;
  time: number;
}

interface Request {
  kind: RequestKind;
  id: number;
  body: number[];
  /** When it was first sent. */
  sentAt?: number;
  /** Without an answer if the request or its reply was lost. */
  resolve?(answer?: Answer): void;
  reject?(error: SingleTactError): void;
}

/**
 * The requests under way to our sketch. It answers in order, so a reply shows that all before it were lost. The
 * steady beat of watch requests therefore ends every wait, and no request needs a timer.
 */
export class Requests {
  lost = 0;
  private readonly waiting: Request[] = [];
  private readonly inFlight: Request[] = [];
  private readonly ids = { read: 0, write: 0, watch: 0, scan: 0 };

  constructor(private readonly write: (bytes: Buffer) => void) {}

  get watchInFlight(): boolean {
    return this.inFlight.some(({ kind }) => kind === 'watch');
  }

  /** It never waits its turn. */
  watch(body: number[]): void {
    this.send({ kind: 'watch', id: this.nextId('watch'), body });
  }

  ask(kind: ResultPacket['kind'], body: number[]): Promise<Answer | undefined> {
    return new Promise((resolve, reject) => {
      this.waiting.push({ kind, id: this.nextId(kind), body, resolve, reject });
      this.sendWaiting();
    });
  }

  /** `timeOf` places the reply on the host's clock, given when its request was sent. */
  settle(packet: ResultPacket | StatusPacket, timeOf: (askedAt?: number) => number): void {
    const position = this.inFlight.findIndex(({ kind, id }) => kind === packet.kind && id === packet.id);
    if (position < 0) return;
    const overtaken = this.inFlight.splice(0, position);
    const request = this.inFlight.shift() as Request;
    const time = timeOf(request.sentAt);
    for (const other of overtaken) this.lose(other);
    if (packet.kind !== 'watch') request.resolve?.({ packet, time });
    this.sendWaiting();
  }

  fail(error: SingleTactError): void {
    for (const request of [...this.inFlight.splice(0), ...this.waiting.splice(0)]) request.reject?.(error);
  }

  private nextId(kind: RequestKind): number {
    this.ids[kind] = (this.ids[kind] + 1) % 256;
    return this.ids[kind];
  }

  private lose(request: Request): void {
    this.lost++;
    const worthRepeating = request.kind === 'write' && monotonic() - (request.sentAt as number) < REPEAT_WRITE_MS;
    if (worthRepeating) this.waiting.unshift(request);
    else request.resolve?.();
  }

  private sendWaiting(): void {
    while (this.waiting.length > 0 && this.inFlight.filter(({ kind }) => kind !== 'watch').length < DEPTH) {
      this.send(this.waiting.shift() as Request);
    }
  }

  private send(request: Request): void {
    request.sentAt ??= monotonic();
    this.inFlight.push(request);
    this.write(encodeRequest(request.kind, request.id, request.body));
  }
}
