/** Where the saved state of a deleted node waits, in case an undo or a switch of projects brings the node back. */
import fs from 'node:fs';
import path from 'node:path';
import { makeFolder, rename } from './durable';
import { clockFile, ProvedClock } from './proved-clock';

const KEEP_DAYS = 30;

export function asideFolderOf(stateFolder: string): string {
  return path.join(path.dirname(stateFolder), 'set-aside');
}

export function stateFilesIn(folder: string): string[] {
  try {
    return fs
      .readdirSync(folder)
      .filter((name) => /^node-.*\.json(\.unreadable)?$/.test(name))
      .map((name) => path.join(folder, name));
  } catch {
    return [];
  }
}

function asidePathOf(file: string): string {
  return path.join(asideFolderOf(path.dirname(file)), path.basename(file));
}

/** The file's date then says since when. */
export function setAside(file: string): void {
  if (!fs.existsSync(file)) return;
  const now = new Date();
  makeFolder(asideFolderOf(path.dirname(file)));
  fs.utimesSync(file, now, now);
  rename(file, asidePathOf(file));
}

/** It never replaces a file. Gives the path to read, which is the one aside if that cannot be moved. */
export function bringBack(file: string): string {
  const aside = asidePathOf(file);
  if (fs.existsSync(file) || !fs.existsSync(aside)) return file;
  try {
    makeFolder(path.dirname(file));
    rename(aside, file);
    return file;
  } catch {
    return aside;
  }
}

/** Deletes what has been set aside for long enough. */
export class AsideSweeper {
  private readonly folder: string;
  /** It runs only while something is set aside. */
  private clock?: ProvedClock;

  constructor(stateFolder: string) {
    this.folder = asideFolderOf(stateFolder);
  }

  /** Call it about once a minute. */
  sweep(): void {
    const files = stateFilesIn(this.folder);
    if (files.length === 0) return void (this.clock = undefined);
    this.clock ??= new ProvedClock(clockFile(path.join(this.folder, 'clock.json')));
    const isOld = this.clock.olderThan(KEEP_DAYS);
    for (const file of files) {
      try {
        if (isOld(fs.statSync(file).mtimeMs)) fs.rmSync(file);
      } catch {
        // It harms nothing where it is.
      }
    }
  }

  pause(): void {
    this.clock?.close();
  }
}
