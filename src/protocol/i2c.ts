export const READ = 1;
export const WRITE = 2;
export const END = 0xff;
export const MAX_READ = 32;

/** Tells a board where the next read starts. */
export function encodeI2cRead(location: number, count: number): Buffer {
  return Buffer.from([READ, location, count, END]);
}

export function encodeI2cWrite(location: number, data: Uint8Array): Buffer {
  return Buffer.from([WRITE, location, data.length, ...data, END]);
}
