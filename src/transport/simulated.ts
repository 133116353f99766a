import type { SimulatorConfig } from '../options/bus';
import { SimulatedBridge } from '../simulator/bridge';
import { createBoards } from '../simulator/setup';
import { I2cWire } from '../simulator/i2c-wire';
import { BridgePort } from '../simulator/port';
import type { ByteLink } from './transport';

/** The simulator behind the same byte stream as a real bridge, so that it exercises the same driver. */
export function openSimulated(config: SimulatorConfig, coarseTimers = false): ByteLink {
  const bridge = new SimulatedBridge(new I2cWire(createBoards(config)));
  let receive: (bytes: Buffer) => void = () => undefined;
  const port = new BridgePort(bridge, (bytes) => receive(bytes), 0, coarseTimers);
  return {
    listen(onData) {
      receive = onData;
    },
    now: () => port.now(),
    write(bytes) {
      port.write(bytes);
    },
    async close() {
      port.close();
    },
  };
}
