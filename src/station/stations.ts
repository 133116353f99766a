import { tmpdir } from 'node:os';
import { basename, dirname, join, resolve } from 'node:path';
import { homeOf } from './home';
import { shortHash } from './hash';
import { fileNameOf } from './names';
import type { StationOptions } from './options';
import { Station, type User } from './station';
import { WaitingFile } from './waiting-file';
import { WriteQueue } from './write-queue';

export interface Membership {
  station: Station;
  /** Resolves with how many results are not in the database, and the file that holds them, if any could be written. */
  leave(): Promise<{ unwritten: number; keptIn?: string }>;
}

const open = new Map<string, Station>();
/** What could not be written outlasts a deploy, by the station's name: the remedy may be another folder. */
const unwritten = new Map<string, WriteQueue>();

/** The file goes by the station's name too. Where another Node-RED may look, it also goes by the user directory. */
function newQueue(file: string, userDir: string): WriteQueue {
  const isTwin = [...open].some(([other, { inUse }]) => inUse && basename(other) === basename(file));
  const name = `${basename(file, '.sqlite')}${isTwin ? `.${shortHash(file)}` : ''}`;
  const ownName = `${name}.${shortHash(resolve(userDir))}.waiting`;
  return new WriteQueue(
    new WaitingFile([
      join(homeOf(userDir), `${name}.waiting`),
      join(dirname(file), ownName),
      join(tmpdir(), `singletact-${ownName}`),
    ]),
  );
}

/** All nodes that name one file share one Station. A relative folder is taken from `userDir`. */
export function joinStation({ name, folder }: StationOptions, userDir: string, user: User): Membership {
  const file = resolve(userDir, folder ?? homeOf(userDir), fileNameOf(name));
  let station = open.get(file);
  if (!station?.inUse) {
    station = new Station(file, unwritten.get(name) ?? newQueue(file, userDir));
    unwritten.delete(name);
    open.set(file, station);
  }
  const joined = station;
  joined.join(user);
  return {
    station,
    async leave() {
      await joined.leave(user);
      if (joined.inUse || open.get(file) !== joined) return { unwritten: 0 };
      open.delete(file);
      const { queue } = joined;
      if (queue.size > 0) unwritten.set(name, queue);
      const keptIn = await queue.keep();
      return { unwritten: [...queue.entries()].length, keptIn };
    },
  };
}
