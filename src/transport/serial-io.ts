import { readSync, writeSync } from 'node:fs';
import type { SerialPort } from 'serialport';
import { errnoOf, messageOf } from '../errors';
import type { ByteLink } from './transport';

type Io = Pick<ByteLink, 'listen' | 'write'>;

/** What serialport's binding has on Linux and macOS. */
interface UnixPort {
  fd: number | null;
  poller: { once(event: 'readable', callback: (error: Error | null) => void): unknown };
}

const TRY_AGAIN = ['EAGAIN', 'EINTR'];

/**
 * serialport's stream takes three trips through the thread pool for each request and reply, which doubles the cost of
 * polling and delays the next request. Its descriptor never blocks, so it can be used on the spot.
 */
function directIo(port: UnixPort): Io {
  const buffer = Buffer.alloc(4096);
  let end: (cause: string) => void = () => undefined;
  const attempt = (transfer: (fd: number) => number): number | undefined => {
    try {
      return port.fd === null ? undefined : transfer(port.fd);
    } catch (error) {
      if (!TRY_AGAIN.includes(errnoOf(error))) queueMicrotask(() => end(errnoOf(error) || messageOf(error)));
      return undefined;
    }
  };
  return {
    listen(onData, onEnd) {
      end = onEnd;
      const read = (error: Error | null): void => {
        const count = error ? 0 : attempt((fd) => readSync(fd, buffer));
        if (count === 0) return onEnd('the port closed');
        if (port.fd !== null) port.poller.once('readable', read);
        if (count) onData(Buffer.from(buffer.subarray(0, count)));
      };
      port.poller.once('readable', read);
    },
    write(bytes) {
      // Bytes that a stuck device does not take are dropped. Their request times out, like any that is lost.
      attempt((fd) => writeSync(fd, bytes));
    },
  };
}

/** Windows has no descriptor to poll. */
function streamIo(port: SerialPort): Io {
  return {
    listen(onData, onEnd) {
      port.on('data', onData);
      port.on('error', (error) => onEnd(error.message));
      port.on('close', () => onEnd('the port closed'));
    },
    write(bytes) {
      port.write(bytes);
    },
  };
}

export function ioOf(port: SerialPort): Io {
  return port.port && 'poller' in port.port ? directIo(port.port) : streamIo(port);
}
