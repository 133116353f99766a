import { type BusConfig, describeBus } from '../options/bus';
import { BridgeTransport } from './bridge';
import type { Transport } from './transport';

/** Each transport is loaded on first use, so one that cannot load leaves the others working. */
export async function openTransport(config: BusConfig): Promise<Transport> {
  const name = describeBus(config);
  switch (config.transport) {
    case 'i2c':
      return (await import('./i2c.js')).I2cTransport.open(config.busNumber);
    case 'serial':
      return BridgeTransport.open(await (await import('./serial.js')).openSerial(config), name);
    case 'tcp':
      return BridgeTransport.open(await (await import('./tcp.js')).openTcp(config), name);
    case 'simulator':
      return BridgeTransport.open((await import('./simulated.js')).openSimulated(config), name);
  }
}
