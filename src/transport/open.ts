import { type BusConfig, describeBus, type I2cConfig } from '../options/bus';
import { BridgeTransport } from './bridge';
import { timersAreCoarse } from './event-loop';
import { recognise } from './recognise';
import { StreamingTransport } from './streaming/transport';
import type { ByteLink, Transport } from './transport';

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
): Promise<Transport> {
  const { streaming, link } = await recognise(unknown, name);
  return streaming ? StreamingTransport.open(link, name, i2cSpeed) : BridgeTransport.open(link, name, coarseTimers);
}

/** Each transport is loaded on first use, so one that cannot load leaves the others working. */
export async function openTransport(config: BusConfig): Promise<Transport> {
  if (config.transport === 'i2c') return (await import('./i2c.js')).I2cTransport.open(config.busNumber);
  const coarseTimers = await timersAreCoarse();
  return openBridge(await openByteLink(config, coarseTimers), describeBus(config), config.i2cSpeed, coarseTimers);
}
