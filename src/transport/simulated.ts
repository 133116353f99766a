import type { SimulatorConfig } from '../options/bus';
import { SimulatedBridge } from '../simulator/bridge';
import { createBoards } from '../simulator/setup';
import { I2cWire } from '../simulator/i2c-wire';
import { BridgePort } from '../simulator/port';
import { SketchPort } from '../simulator/sketch/port';
import { SimulatedSketch } from '../simulator/sketch/sketch';
import type { ByteLink } from './transport';

/** The simulator behind the same byte stream as a real bridge, so that it exercises the same driver. */
export function openSimulated(config: SimulatorConfig, coarseTimers = false): ByteLink {
  const wire = new I2cWire(createBoards(config));
  let receive: (bytes: Buffer) => void = () => undefined;
  const emit = (bytes: Buffer): void => receive(bytes);
  const port =
    config.bridge === 'stock'
      ? new BridgePort(new SimulatedBridge(wire), emit, 0, coarseTimers)
      : new SketchPort(new SimulatedSketch(wire), emit);
  return {
    listen(onData) {
      receive = onData;
    },
    now: port instanceof BridgePort ? () => port.now() : undefined,
    write(bytes) {
      port.write(bytes);
    },
    async close() {
      port.close();
    },
  };
}
