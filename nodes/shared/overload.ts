import type { BusHost } from '../../src/acquisition/host/bus-host';
import { monotonic } from '../../src/time';

const LASTING_SECONDS = 5;
/** A rate that has not been renewed for this long is that of an address which nobody reads any more. */
const RATE_LASTS_MS = 2500;
/** In frames a second, where frames begin to be lost: the vendor's sketch, and I2C at 100 and at 400 kHz. */
const CAPACITY = { stock: 470, slow: 1200, fast: 3000 };
/** More frames than this cannot have come over a wire at 100 kHz. */
const MOST_AT_100_KHZ = 1600;
/** Accumulator 5, the highest, gives 140. */
const SLOWEST_RATE = 150;
const LOST_SHARE = 0.01;

/** One address, in frames a second: those delivered, and those that its board makes. */
export interface Traffic {
  address: number;
  rate: number;
  boardRate: number;
  /** Over 5% are lost. */
  losing: boolean;
}

/** `label` fits a status, even that of the simulator. */
export interface Overload {
  label: string;
  advice: string;
}

type Link = Pick<BusHost, 'bridge' | 'config'>;

/** Several in nodes may share a bus, and each knows only its own addresses. */
const trafficOn = new WeakMap<Link, Map<number, Traffic & { at: number }>>();

const ACCUMULATOR = 'write accumulator 5 to uncalibrated boards, which slows them to 140 frames a second';

function ourSketch({ config }: Link): string {
  return config.transport === 'simulator'
    ? 'Set the bus to simulate the streaming sketch'
    : "Upload this package's streaming sketch, firmware/SingleTactBridge";
}

/** What a link carries, and the first thing to do when that is too little. Linux does not tell an adapter's speed. */
function limitOf(link: Link, carried: number): { capacity: number; label?: string; remedy?: string } {
  const { bridge, config } = link;
  if (bridge === 'usb') return { capacity: CAPACITY.stock };
  if (bridge === 'stock') return { capacity: CAPACITY.stock, label: 'our sketch', remedy: ourSketch(link) };
  const isSlow = 'i2cSpeed' in config ? config.i2cSpeed === 100 : carried < MOST_AT_100_KHZ;
  if (!isSlow) return { capacity: CAPACITY.fast };
  const remedy =
    'i2cSpeed' in config
      ? "Set the bus's I2C speed to 400 kHz"
      : 'Run the adapter at 400 kHz (on a Raspberry Pi, dtparam=i2c_arm_baudrate=400000 in config.txt)';
  return { capacity: CAPACITY.slow, label: '400 kHz', remedy };
}

/** Set while a bus loses frames because its boards, at their measured rates, make more than it can carry. */
export function overloadOf(link: Link): Overload | undefined {
  const boards = [...(trafficOn.get(link)?.values() ?? [])].filter(({ at }) => monotonic() - at < RATE_LASTS_MS);
  const made = boards.reduce((sum, { boardRate }) => sum + boardRate, 0);
  const carried = boards.reduce((sum, { rate }) => sum + rate, 0);
  const { capacity, label, remedy } = limitOf(link, carried);
  if (link.bridge === 'text' || made <= capacity || carried >= made * (1 - LOST_SHARE)) return undefined;

  const canSlow = boards.some(({ boardRate }) => boardRate > SLOWEST_RATE);
  const remedies = [remedy, canSlow && ACCUMULATOR, boards.length > 1 && 'put fewer boards on this bus'].filter(
    Boolean,
  );
  const steps = remedies.join('; or ');
  return {
    label: `full→${label ?? (canSlow ? 'accum. 5' : 'split bus')}`,
    advice:
      `The bus is full: its boards make ${Math.round(made)} frames a second, and it carries ${Math.round(carried)}. ` +
      `${steps.charAt(0).toUpperCase()}${steps.slice(1)}. See docs/guides/hardware.md.`,
  };
}

/** The remedy for a bus that keeps missing frames. */
export function overloadAdvice(link: Link): string {
  const { bridge } = link;
  if (bridge === 'text') {
    return (
      'The sketch prints fewer lines than its board makes frames, about 265 a second, so a peak can fall between two lines. ' +
      'That does for watching a force. To judge presses, take the delay out of the sketch, or upload firmware/SingleTactBridge and set the protocol to auto.'
    );
  }
  const overload = overloadOf(link);
  if (overload) return overload.advice;
  if (bridge === 'stock')
    return `The stock bridge needs a host that never pauses, and every board in its place. ${ourSketch(link)}, which needs neither: see docs/guides/hardware.md.`;
  if (bridge === 'streaming') return "If transfers fail, check the bridge's cable and the I2C wires.";
  return "Lighten this machine's load, or put fewer sensors on its bus.";
}

/** Takes in an in node's rates, and warns once of a bus that goes on losing frames. Call what it returns once a second. */
export function overloadWarner(link: Link, warn: (text: string) => void): (sensors: Traffic[]) => void {
  const traffic = trafficOn.get(link) ?? new Map<number, Traffic & { at: number }>();
  trafficOn.set(link, traffic);
  let seconds = 0;
  return (sensors) => {
    for (const { address, rate, boardRate, losing } of sensors)
      if (rate > 0) traffic.set(address, { address, rate, boardRate, losing, at: monotonic() });
    if (seconds === LASTING_SECONDS) return;
    const losing = sensors.every((sensor) => sensor.losing);
    seconds = overloadOf(link) || (losing && link.bridge === 'stock') ? seconds + 1 : 0;
    if (seconds === LASTING_SECONDS)
      warn(`${losing ? 'Over 5%' : 'Some'} of the frames are being lost. ${overloadAdvice(link)}`);
  };
}
