import { once } from 'node:events';
import { connect } from 'node:net';
import { errnoOf, messageOf, SingleTactError } from '../errors';
import type { TcpConfig } from '../options/bus';
import { streamIo } from './stream-io';
import type { ByteLink } from './transport';

const CONNECT_MS = 4000;

export async function openTcp({ host, port }: TcpConfig): Promise<ByteLink> {
  const socket = connect({ host, port, noDelay: true });
  try {
    await once(socket, 'connect', { signal: AbortSignal.timeout(CONNECT_MS) });
  } catch (error) {
    socket.destroy();
    const cause = errnoOf(error) === 'ABORT_ERR' ? 'no answer' : errnoOf(error) || messageOf(error);
    throw new SingleTactError('LINK_UNAVAILABLE', `Cannot connect to ${host}:${port} (${cause}). `
      + 'Check the host and port, and that the serial server is running in raw TCP mode.');
  }
  return {
    ...streamIo(socket, 'the connection closed'),
    async close() {
      socket.destroy();
    },
  };
}
