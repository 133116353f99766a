import { statfsSync } from 'node:fs';
import { dirname } from 'node:path';
import { errnoOf, messageOf, SingleTactError } from '../../errors';
import type { Reply } from '../requests';

/** A file that this process can do nothing more with. */
export class Unusable extends Error {
  constructor(
    cause: string,
    readonly remedy: string,
    /** Nothing is to be tried before the next deploy. */
    readonly isFinal = false,
  ) {
    super(cause);
  }
}

export const DAMAGE_REMEDY =
  'Move it away with its -wal and -shm files, and a new one is started. Or send restore, if there is a backup.';
const LEAST_ROOM_BYTES = 65_536;
const FULL = {
  signs: /FULL|ENOSPC|EDQUOT|disk is full/,
  cause: 'cannot grow, because the disk is full',
  remedy: "Free some space, and lower the station's maxMegabytes.",
  reopen: false,
};
const LOCKED = {
  signs: /BUSY|LOCKED|is locked/,
  cause: 'is locked by another program',
  remedy: 'Close that program, or let it open the file read-only.',
  reopen: false,
};
const KINDS = [
  FULL,
  LOCKED,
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

function kindOf(error: unknown, file: string): typeof FULL | undefined {
  const evidence = `${errnoOf(error)} ${messageOf(error).replaceAll(file, '')}`;
  return KINDS.find(({ signs }) => signs.test(evidence)) ?? (hasNoRoom(file) ? FULL : undefined);
}

export function isFull(error: unknown, file: string): boolean {
  return kindOf(error, file) === FULL;
}

export function isLocked(error: unknown, file: string): boolean {
  return kindOf(error, file) === LOCKED;
}

/** Names the cause and the remedy. `reopen` asks for a new process. */
export function describeFailure(error: unknown, file: string): NonNullable<Reply['error']> {
  if (error instanceof SingleTactError) return { code: error.code, message: error.message, reopen: false };
  const failed = (cause: string, remedy: string, reopen: boolean): NonNullable<Reply['error']> => {
    return { code: 'STORAGE_FAILED', message: `The database ${file} ${cause}. ${remedy}`, reopen };
  };
  if (error instanceof Unusable) return { ...failed(error.message, error.remedy, true), isFinal: error.isFinal };
  const kind = kindOf(error, file);
  if (kind) return failed(kind.cause, kind.remedy, kind.reopen);
  return failed(`cannot be read or written (${messageOf(error)})`, 'Check the disk, and that it has room.', false);
}
