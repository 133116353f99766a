import type { Duplex } from 'node:stream';
import type { ByteLink } from './transport';

export type Io = Pick<ByteLink, 'listen' | 'write'>;

/** `closed` is the cause to give when the stream closes without an error. */
export function streamIo(stream: Duplex, closed: string): Io {
  return {
    listen(onData, onEnd) {
      stream.on('data', onData);
      stream.on('error', (error) => onEnd(error.message));
      stream.on('close', () => onEnd(closed));
    },
    write(bytes) {
      stream.write(bytes);
    },
  };
}
