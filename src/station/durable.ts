/** Changes to files that outlast a power cut. */
import fs from 'node:fs';
import { dirname } from 'node:path';

export function sync(path: string, flags = 'r+'): void {
  const descriptor = fs.openSync(path, flags);
  try {
    fs.fsyncSync(descriptor);
  } finally {
    fs.closeSync(descriptor);
  }
}

/** A file's name is in its folder, which the file's own sync leaves out. */
export function syncFolder(folder: string): void {
  try {
    sync(folder, 'r');
  } catch {
    // Windows and some file systems cannot sync a folder.
  }
}

export function makeFolder(folder: string): void {
  const first = fs.mkdirSync(folder, { recursive: true });
  for (let made = folder; first && made.length >= first.length; made = dirname(made)) syncFolder(dirname(made));
}

export function rename(from: string, to: string): void {
  fs.renameSync(from, to);
  syncFolder(dirname(to));
}

export function writeSynced(file: string, text: string): void {
  makeFolder(dirname(file));
  fs.writeFileSync(file, text);
  sync(file);
}

/** The file is always whole: the old text, or the new. */
export function replace(file: string, text: string): void {
  writeSynced(`${file}.tmp`, text);
  rename(`${file}.tmp`, file);
}
