import type { BusHost } from '../../src/acquisition/host/bus-host';

const LASTING_SECONDS = 5;

/** The remedy for a bus that keeps missing frames. */
export function overloadAdvice({ bridge, config }: BusHost): string {
  if (bridge === 'text') {
    return (
      'The sketch prints fewer lines than its board makes frames, about 265 a second, so a peak can fall between two lines. ' +
      'That does for watching a force. To judge presses, take the delay out of the sketch, or upload firmware/SingleTactBridge and set the protocol to auto.'
    );
  }
  if (bridge === 'stock') {
    const remedy =
      config.transport === 'simulator'
        ? 'Set the bus to simulate the streaming sketch'
        : "Upload this package's streaming sketch, firmware/SingleTactBridge";
    return `The stock bridge carries three sensors at most, and needs a host that never pauses. ${remedy}, which carries sixteen: see docs/firmware.md.`;
  }
  if (bridge !== 'streaming') return "Put fewer sensors on its bus, or lighten this machine's load.";
  const slow = 'i2cSpeed' in config && config.i2cSpeed === 100;
  return `${slow ? "Set the bus's I2C speed to 400 kHz, or put" : 'Put'} fewer sensors on this bridge. If transfers fail, check its cable and the I2C wires.`;
}

/** Warns once of a stock bridge that goes on losing frames. Call what it returns once a second. */
export function overloadWarner(host: BusHost, warn: (text: string) => void): (losing: boolean) => void {
  let seconds = 0;
  return (losing) => {
    if (seconds === LASTING_SECONDS) return;
    seconds = losing && host.bridge === 'stock' ? seconds + 1 : 0;
    if (seconds === LASTING_SECONDS) warn(`Over 5% of the frames are being lost. ${overloadAdvice(host)}`);
  };
}
