/** Writes that leave a file whole or as it was. No file is held open, so any may be moved, and a stick may be pulled. */
import { open, rm } from 'node:fs/promises';
import { errnoOf } from '../../errors';

const HEAD_BYTES = 512;

/** False if the name is taken. */
export async function createFile(path: string, text: string): Promise<boolean> {
  const handle = await open(path, 'wx').catch((error) =>
    errnoOf(error) === 'EEXIST' ? undefined : Promise.reject(error),
  );
  if (!handle) return false;
  try {
    await handle.writeFile(text).finally(() => handle.close());
    return true;
  } catch (error) {
    await rm(path, { force: true }).catch(() => undefined);
    throw error;
  }
}

/** False if the file has gone, is locked, or is no longer `size` bytes long. */
export async function extendFile(path: string, size: number, bytes: Buffer): Promise<boolean> {
  const handle = await open(path, 'r+').catch(() => undefined);
  if (!handle) return false;
  let written = 0;
  try {
    if ((await handle.stat()).size !== size) return false;
    while (written < bytes.length)
      written += (await handle.write(bytes, written, bytes.length - written, size + written)).bytesWritten;
    return true;
  } catch (error) {
    // Should this fail too, the size no longer fits, and the torn row stays the file's last: readers leave that one out.
    if (written > 0) await handle.truncate(size).catch(() => undefined);
    throw error;
  } finally {
    await handle.close();
  }
}

/** Undefined if the file has gone. */
export async function readHead(path: string): Promise<{ text: string; size: number } | undefined> {
  const handle = await open(path, 'r').catch((error) =>
    errnoOf(error) === 'ENOENT' ? undefined : Promise.reject(error),
  );
  if (!handle) return undefined;
  try {
    const { buffer, bytesRead } = await handle.read(Buffer.alloc(HEAD_BYTES), 0, HEAD_BYTES, 0);
    return { text: buffer.toString('utf8', 0, bytesRead), size: (await handle.stat()).size };
  } finally {
    await handle.close();
  }
}
