import { resolve } from 'node:path';

/** The default folder of saved state, databases and recordings. A relative `SINGLETACT_FOLDER` is taken from `userDir`. */
export function homeOf(userDir: string): string {
  return resolve(userDir, process.env.SINGLETACT_FOLDER?.trim() || 'singletact');
}
