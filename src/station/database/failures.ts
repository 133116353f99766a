import { statfsSync } from 'node:fs';
import { dirname } from 'node:path';
import { errnoOf, messageOf, SingleTactError } from '../../errors';
import type { Reply } from '../requests';

/** A file that this process can do nothing more with. */
export class Unusable extends Error {
  constructor(
    cause: string,
    readonly remedy: string,
  ) {
    super(cause);
  }
}

export const DAMAGE_REMEDY =
  'Move it away with its -wal and -shm files, and a new one is started. The sqlite3 command .recover may save its results.';
const LEAST_ROOM_BYTES = 65_536;
const FULL = {
  signs: /FULL|ENOSPC|EDQUOT|disk is full/,
  cause: 'cannot grow, because the disk is full',
  remedy: "Free some space, and lower the station's maxMegabytes.",
  reopen: false,
};
const KINDS = [
  FULL,
  {
    signs: /BUSY|LOCKED|is locked/,
    cause: 'is locked by another program',
    remedy: 'Close that program, or let it open the file read-only.',
    reopen: false,
  },
  {
    signs: /CORRUPT|NOTADB|malformed|not a database|JSON/,
    cause: 'is damaged',
    remedy: DAMAGE_REMEDY,
    reopen: true,
  },
  {
    signs: /READONLY|CANTOPEN|EACCES|EPERM|EROFS|ENOTDIR|EEXIST|ENOENT|readonly|[Uu]nable to open/,
    cause: 'cannot be opened for writing',
    remedy: "Let Node-RED's user write to it and its folder, or give the station another folder.",
    reopen: true,
  },
];

/** SQLite calls some writes to a full disk mere I/O errors. */
function hasNoRoom(file: string): boolean {
  try {
    const { bavail, bsize } = statfsSync(dirname(file));
    return bavail * bsize < LEAST_ROOM_BYTES;
  } catch {
    return false;
  }
}

/** Names the cause and the remedy. `reopen` asks for a new process. */
export function describeFailure(error: unknown, file: string): NonNullable<Reply['error']> {
  if (error instanceof SingleTactError) return { code: error.code, message: error.message, reopen: false };
  const failed = (cause: string, remedy: string, reopen: boolean): NonNullable<Reply['error']> => {
    return { code: 'STORAGE_FAILED', message: `The database ${file} ${cause}. ${remedy}`, reopen };
  };
  if (error instanceof Unusable) return failed(error.message, error.remedy, true);
  const evidence = `${errnoOf(error)} ${messageOf(error).replaceAll(file, '')}`;
  const kind = KINDS.find(({ signs }) => signs.test(evidence)) ?? (hasNoRoom(file) ? FULL : undefined);
  if (kind) return failed(kind.cause, kind.remedy, kind.reopen);
  return failed(`cannot be read or written (${messageOf(error)})`, 'Check the disk, and that it has room.', false);
}
