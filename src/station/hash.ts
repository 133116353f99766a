import { createHash } from 'node:crypto';

/** Eight characters that stand for a text, in a file's name or as a checksum. */
export function shortHash(text: string): string {
  return createHash('sha256').update(text).digest('hex').slice(0, 8);
}
