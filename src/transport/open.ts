import { type BusConfig, describeBus, type I2cConfig, type SerialConfig, type TcpConfig } from '../options/bus';
import { sleep } from '../time';
import { BridgeTransport } from './bridge';
import { timersAreCoarse } from './event-loop';
import { type Approach, PERSISTENT, recognise, Unanswered } from './recognise';
import { StreamingTransport } from './streaming/transport';
import { TextConnection } from './text/connection';
import type { Layout } from './text/parser';
import type { ByteLink, Transport } from './transport';

/** For a bridge that is running when its port opens. */
const BRIEF: Approach = { quietMs: 0, knocks: 2 };
/** A Mega's bootloader starts the sketch after 0.8 s of silence, but once it has had a byte it waits for 5 s. */
const QUIET: Approach = { quietMs: 2000, knocks: 12 };
/** Lets DTR fall, and a serial server free its port. */
const CLOSED_MS = 150;

async function openByteLink(config: Exclude<BusConfig, I2cConfig>, coarseTimers: boolean): Promise<ByteLink> {
  switch (config.transport) {
    case 'serial':
      return (await import('./serial.js')).openSerial(config);
    case 'tcp':
      return (await import('./tcp.js')).openTcp(config);
    case 'simulator':
      return (await import('./simulated.js')).openSimulated(config, coarseTimers);
  }
}

/** Speaks to whichever bridge is on the link. */
export async function openBridge(
  unknown: ByteLink,
  name: string,
  i2cSpeed: number,
  coarseTimers = false,
  approach = PERSISTENT,
): Promise<Transport> {
  const { streaming, link } = await recognise(unknown, name, approach);
  return streaming ? StreamingTransport.open(link, name, i2cSpeed) : BridgeTransport.open(link, name, coarseTimers);
}

/** Each transport is loaded on first use, so one that cannot load leaves the others working. */
export async function openTransport(config: BusConfig): Promise<Transport> {
  if (config.transport === 'i2c') return (await import('./i2c.js')).I2cTransport.open(config.busNumber);
  const coarseTimers = await timersAreCoarse();
  const attempt = async (approach: Approach): Promise<Transport> =>
    openBridge(await openByteLink(config, coarseTimers), describeBus(config), config.i2cSpeed, coarseTimers, approach);
  if (config.transport === 'simulator') return attempt(PERSISTENT);

  const reopen = (approach: Approach): Promise<Transport> => sleep(CLOSED_MS).then(() => attempt(approach));
  return (
    attempt(BRIEF)
      // Opening the port again resets an Arduino, whose bootloader then knows nothing of those knocks.
      .catch((error: unknown) => (error instanceof Unanswered ? reopen(QUIET) : Promise.reject(error)))
      // A serial server may drop a connection that is silent for so long.
      .catch((error: unknown) =>
        error instanceof Unanswered && !error.knocked ? reopen(PERSISTENT) : Promise.reject(error),
      )
  );
}

export async function openText(config: SerialConfig | TcpConfig, layout: Layout): Promise<TextConnection> {
  return TextConnection.open(await openByteLink(config, false), describeBus(config), layout);
}
