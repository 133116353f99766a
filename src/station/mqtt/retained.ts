import { createHash } from 'node:crypto';
import { isRecord } from '../../options/fields';

const TOPIC_LIMIT = 1000;
const DIGEST_LIMIT = 20;

/** By recipe topic, the digests of the payloads that have had their turn and that the broker may still retain. */
export type StoredRetained = { recipes: [topic: string, digests: string[]][] };

function digestOf(payload: Buffer): string {
  return createHash('sha256').update(payload).digest('hex').slice(0, 16);
}

function isEntry(entry: unknown): entry is StoredRetained['recipes'][number] {
  return Array.isArray(entry) && typeof entry[0] === 'string' && Array.isArray(entry[1]);
}

/**
 * Tells a retained recipe that is news from one that the broker only repeats, as it does at each connection. Acting on
 * a repeat would undo whatever was chosen since.
 */
export class RetainedRecipes {
  private readonly spent: Map<string, string[]>;
  /** Those that were refused. The next deploy may have mended the cause, so they are not stored. */
  private readonly refused = new Map<string, string>();

  constructor(stored: unknown) {
    this.spent = new Map(isRecord(stored) && Array.isArray(stored.recipes) ? stored.recipes.filter(isEntry) : []);
  }

  isNews(topic: string, payload: Buffer): boolean {
    const digest = digestOf(payload);
    return this.refused.get(topic) !== digest && !this.spent.get(topic)?.includes(digest);
  }

  /** The broker retains this, or nothing. */
  holds(topic: string, payload?: Buffer): void {
    this.keep(topic, payload ? [digestOf(payload)] : []);
  }

  /** It was sent while we listened, and the connection ended before the broker said whether it retains it. */
  mayHold(topic: string, payload: Buffer): void {
    const [confirmed, ...others] = new Set([...(this.spent.get(topic) ?? []), digestOf(payload)]);
    this.keep(topic, [confirmed, ...others.slice(-DIGEST_LIMIT)]);
  }

  wasRefused(topic: string, payload: Buffer): void {
    this.keep(topic, []);
    if (this.refused.size < TOPIC_LIMIT) this.refused.set(topic, digestOf(payload));
  }

  save(): StoredRetained {
    return { recipes: [...this.spent] };
  }

  private keep(topic: string, digests: string[]): void {
    this.refused.delete(topic);
    if (digests.length === 0) this.spent.delete(topic);
    else this.spent.set(topic, digests);
    if (this.spent.size > TOPIC_LIMIT) this.spent.delete(this.spent.keys().next().value as string);
  }
}
