import { SingleTactError } from '../../errors';
import { show } from '../../options/fields';
import { monotonic, sleep } from '../../time';
import type { Sensor } from '../names';
import type { Pace } from './pace';
import { identityOf } from './payloads';
import { bytesOf, type Session } from './session';
import { type Cycle, type Publication, publication } from './topics';

/** A result is too large once it has failed this often in a row, alone and on a connection that had just worked. */
const TRIES = 3;
/** For this long, others of its size are spared those tries. */
const REFUSAL_HOLDS_MS = 600_000;

export interface Outgoing {
  sensor: Sensor;
  result: Cycle;
}

function whole({ sensor, result }: Outgoing): Publication {
  return publication('<sensor>/cycle', { ...result, ...identityOf(sensor) }, sensor.name);
}

function shortened({ sensor, result }: Outgoing): Publication {
  const { id, total, stored, verdict, reason, peak, unit, start, part, recipe, setup } = result;
  const core = { id, total, stored, verdict, reason, peak, unit, start, part, recipe, setup };
  return whole({ sensor, result: { ...core, shortened: true } });
}

/**
 * Sends results in order, as fast as the broker takes them. MQTT 3.1.1 has no word for "too large": a broker hangs up
 * or says nothing. So the largest result yet travels alone, where a failure can be laid to it.
 */
export class ResultSender {
  /** The largest that was acknowledged since the last failure. */
  private proven = 0;
  private suspect?: { text: string; failures: number };
  private refused = { bytes: Infinity, until: 0 };

  constructor(
    private readonly pace: Pace,
    private readonly failed: (error: SingleTactError) => void,
  ) {}

  /** Frames wait meanwhile, so that a result is not blamed for one of theirs. */
  get isRetrying(): boolean {
    return this.suspect !== undefined && this.suspect.failures < TRIES;
  }

  /** Resolves with how many of them, from the first on, the broker has acknowledged. */
  async send(session: Session, results: Outgoing[]): Promise<number> {
    const messages = results.map(whole);
    let sent = 0;
    while (sent < results.length) {
      const { window, msPerResult } = this.pace.step;
      const began = monotonic();
      const next = messages.slice(sent, sent + window);
      const unproven = next.findIndex((message) => bytesOf(message) > this.proven);
      const group = unproven < 0 ? next : next.slice(0, Math.max(1, unproven));
      const taken = await (group.length > 1 ? this.sendGroup(session, group) : this.sendAlone(session, results[sent]));
      sent += taken;
      if (taken < group.length) {
        this.proven = 0;
        break;
      }
      await sleep(Math.max(0, began + taken * msPerResult - monotonic()));
    }
    return sent;
  }

  private async sendGroup(session: Session, group: Publication[]): Promise<number> {
    const outcomes = await Promise.all(group.map((message) => session.deliver(message)));
    const failure = outcomes.findIndex((outcome) => outcome !== 'acknowledged');
    return failure < 0 ? group.length : failure;
  }

  private async sendAlone(session: Session, outgoing: Outgoing): Promise<number> {
    const message = whole(outgoing);
    const bytes = bytesOf(message);
    const failures = this.suspect?.text === message.text ? this.suspect.failures : 0;
    const isRefused = bytes >= this.refused.bytes && monotonic() < this.refused.until;
    const isTooLarge = isRefused || failures >= TRIES;
    const isTaken = (await session.deliver(isTooLarge ? shortened(outgoing) : message)) === 'acknowledged';
    // If the short form fails too, size was not the cause.
    this.suspect = isTaken || isTooLarge ? undefined : { text: message.text, failures: failures + 1 };
    if (!isTaken) return 0;
    if (!isTooLarge) this.proven = Math.max(this.proven, bytes);
    else this.reportShortened(outgoing, bytes);
    if (isTooLarge && !isRefused) {
      this.refused = { bytes, until: monotonic() + REFUSAL_HOLDS_MS };
      this.pace.reset();
    }
    return 1;
  }

  private reportShortened({ sensor, result: { id, part } }: Outgoing, bytes: number): void {
    const which = `${id === undefined ? 'A result' : `Result ${id}`} of sensor ${sensor.name}`;
    this.failed(
      new SingleTactError(
        'INVALID_INPUT',
        `${which}${part === undefined ? '' : `, part ${show(part)},`} has ${bytes} bytes, which is more than the broker takes. It was published with its main fields only, and the database keeps it whole. Raise the broker's limit, or add less to results.`,
      ),
    );
  }
}
