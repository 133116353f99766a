import { resolve } from 'node:path';
import { fileNameOf } from './names';
import type { StationOptions } from './options';
import { Station, type User } from './station';
import { WriteQueue } from './write-queue';

export interface Membership {
  station: Station;
  /** Resolves with how many results are left in memory alone. */
  leave(): Promise<number>;
}

const open = new Map<string, Station>();
/** What could not be written outlasts a deploy, by the station's name: the remedy may be another folder. */
const unwritten = new Map<string, WriteQueue>();

/** All nodes that name one file share one Station. A relative folder is taken from `userDir`. */
export function joinStation({ name, folder = 'singletact' }: StationOptions, userDir: string, user: User): Membership {
  const file = resolve(userDir, folder, fileNameOf(name));
  let station = open.get(file);
  if (!station?.inUse) {
    station = new Station(file, unwritten.get(name) ?? new WriteQueue());
    unwritten.delete(name);
    open.set(file, station);
  }
  const joined = station;
  joined.join(user);
  return {
    station,
    async leave() {
      await joined.leave(user);
      if (joined.inUse || open.get(file) !== joined) return 0;
      open.delete(file);
      if (joined.queue.size > 0) unwritten.set(name, joined.queue);
      return joined.queue.size;
    },
  };
}
