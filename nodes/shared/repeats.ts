import type { SingleTactError } from '../../src/errors';
import { isRecord } from '../../src/options/fields';
import { monotonic } from '../../src/time';

/** A fault is over once it has not recurred for this long. Bare values may also come by hand, one click at a time. */
const LASTS_MS = { frames: 60_000, values: 1500 };
const FAULT_LIMIT = 100;
const COMMAND_FIELDS = ['tare', 'action', 'enabled'];

type Kind = 'request' | keyof typeof LASTS_MS;

function kindOf(msg: Record<string, unknown>): Kind {
  // An HTTP client or a link call is waiting.
  if (msg.res !== undefined || msg._linkSource !== undefined) return 'request';
  if (isRecord(msg.frame) || (Array.isArray(msg.payload) && isRecord(msg.payload[0]))) return 'frames';
  const isCommand = msg.payload === undefined || COMMAND_FIELDS.some((field) => msg[field] !== undefined);
  const isResult = isRecord(msg.payload) && 'verdict' in msg.payload;
  return isCommand || isResult ? 'request' : 'values';
}

/** The numbers that an error quotes change while its cause stays. */
function faultOf({ code, message }: SingleTactError, kind: Kind, payload?: unknown): string {
  const empty = Array.isArray(payload) && payload.length === 0;
  return `${code} ${kind} ${empty} ${message.replace(/\d[\d.,e+-]*/g, '#')}`;
}

/** Tells a stream that keeps meeting one fault, which is worth one error, from requests, which each get their own. */
export class Repeats {
  private readonly faults = new Map<string, { topic: unknown; at: number }>();

  /** The error has been raised without a message, so a stream of frames need not hear of it again. */
  raised(error: SingleTactError): void {
    this.faults.set(faultOf(error, 'frames'), { topic: undefined, at: monotonic() });
  }

  /** Notes a message's failure. True if that is to be reported. */
  isNews(msg: Record<string, unknown>, error: SingleTactError): boolean {
    const kind = kindOf(msg);
    if (kind === 'request') return true;
    const fault = faultOf(error, kind, msg.payload);
    const last = this.faults.get(fault);
    const now = monotonic();
    if (!last && this.faults.size >= FAULT_LIMIT) this.faults.delete(this.faults.keys().next().value as string);
    this.faults.set(fault, { topic: msg.topic, at: now });
    return !last || now - last.at > LASTS_MS[kind];
  }

  /** A message went through, which ends the faults of its topic. */
  passed(topic: unknown): void {
    for (const [fault, last] of this.faults) if (last.topic === topic) this.faults.delete(fault);
  }
}
