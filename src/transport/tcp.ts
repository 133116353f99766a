import { once } from 'node:events';
import { connect } from 'node:net';
import { errnoOf, messageOf, SingleTactError } from '../errors';
import type { TcpConfig } from '../options/bus';
import type { ByteLink } from './transport';

const CONNECT_MS = 4000;
/** Serial servers drop a connection that is idle, ser2net after as little as a second. */
const KEEP_OPEN_MS = 300;
/** Between requests a bridge skips this byte. */
const FILLER = Buffer.of(0);

const ANOTHER_CLIENT =
  'If this repeats, another client, such as a second Node-RED, is probably taking the port: let only one use it. ' +
  'Otherwise check the serial server, its device and the network. It is reopened automatically.';
const USE_RAW = 'Set the port to raw TCP: in ser2net, "accepter: tcp,PORT" without "telnet".';

/** A telnet server opens with IAC, then WILL, WONT, DO or DONT, then an option. */
function isTelnet([escape, verb, option]: Buffer): boolean {
  return escape === 0xff && verb >= 0xfb && verb <= 0xfe && option < 50;
}

export async function openTcp({ host, port }: TcpConfig): Promise<ByteLink> {
  const socket = connect({ host, port, noDelay: true });
  try {
    await once(socket, 'connect', { signal: AbortSignal.timeout(CONNECT_MS) });
  } catch (error) {
    socket.destroy();
    const cause = errnoOf(error) === 'ABORT_ERR' ? 'no answer' : errnoOf(error) || messageOf(error);
    throw new SingleTactError(
      'LINK_UNAVAILABLE',
      `Cannot connect to ${host}:${port} (${cause}). ` +
        'Check the host and port, and that the serial server is running in raw TCP mode.',
    );
  }
  let idle = false;
  let keepOpen: NodeJS.Timeout | undefined;
  const fill = (): void => {
    if (idle) socket.write(FILLER);
    idle = true;
  };
  return {
    listen(onData, onEnd) {
      socket.once('data', (first) => isTelnet(first) && onEnd('it speaks telnet, which alters the bytes', USE_RAW));
      socket.on('data', onData);
      socket.on('error', (error) => onEnd(error.message, ANOTHER_CLIENT));
      socket.on('close', () => onEnd('the server closed the connection', ANOTHER_CLIENT));
    },
    write(bytes) {
      // Not before the first request: a bootloader, or a sketch that only prints, must be left in peace.
      keepOpen ??= setInterval(fill, KEEP_OPEN_MS);
      idle = false;
      socket.write(bytes);
    },
    async close() {
      clearInterval(keepOpen);
      socket.destroy();
    },
  };
}
