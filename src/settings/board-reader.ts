import { SingleTactError } from '../errors';
import {
  type BoardFrame,
  decodeFrame,
  DELIMITER_LOCATION,
  FRAME_LENGTH,
  FRAME_LOCATION,
  indexDistance,
  mayBeRamp,
  mayBeTorn,
  PAGE_LENGTH,
  SETTINGS_LENGTH,
  SHARED_ADDRESS,
  untorn,
  ZERO_RAW,
} from '../protocol/registers';
import { sleep } from '../time';
import type { TransportSource } from '../transport/transport';

const ATTEMPTS = 6;
const BASELINE_BLOCK = 40;
/** A frame at the slowest setting. */
const FRAME_PERIOD_MS = 7;
const RAMP_MS = 5 * FRAME_PERIOD_MS;

export function absentError(address: number): SingleTactError {
  return new SingleTactError(
    'SENSOR_ABSENT',
    `No board answers at address ${address}. ` +
      'Check its power, its SDA and SCL wires and its address. A new board has address 4, and a scan lists the boards present.',
  );
}

function unreadable(address: number): SingleTactError {
  return new SingleTactError(
    'SENSOR_ABSENT',
    `What answers at address ${address} gives no consistent SingleTact data. ` +
      'Check the wiring and pull-ups, and that no other device has this address.',
  );
}

/** Single reads made dependable: passing faults are retried, and lasting ones become errors. */
export class BoardReader {
  /** `heldOutput` gives what stands in for a board's output while that has wrapped. */
  constructor(
    private readonly link: TransportSource,
    private readonly heldOutput: (address: number) => number | undefined = () => undefined,
  ) {}

  /**
   * The bytes, or what stands in their way. `absences` is how often the address must go unanswered; on a bridge
   * each time costs 105 ms.
   */
  async tryRead(
    address: number,
    location: number,
    count: number,
    absences = 2,
  ): Promise<{ data: Buffer; time: number } | 'absent' | 'garbled'> {
    const transport = this.link.transport();
    const seen = { absent: 0, garbled: 0, lost: 0 };
    while (seen.garbled < ATTEMPTS) {
      const reading = await transport.read(address, location, count);
      if (!reading.fault) return reading;
      seen[reading.fault]++;
      if (seen.absent >= (transport.slowWhenAbsent ? absences : absences + 1)) return 'absent';
      if (seen.lost >= 2 * ATTEMPTS)
        throw new SingleTactError(
          'LINK_LOST',
          'The bridge keeps losing requests. Check the cable, and that no other program uses the port.',
        );
    }
    return 'garbled';
  }

  /** The addresses at which something may answer, if the link can tell that quickly. */
  async survey(from: number, to: number): Promise<number[] | undefined> {
    return this.link.transport().survey?.(from, to);
  }

  /** The frame that the board has now, unless it has only just started. */
  async frame(address: number): Promise<BoardFrame & { time: number }> {
    let frame = await this.frameAsSent(address);
    if (mayBeRamp(frame)) {
      await sleep(RAMP_MS);
      frame = await this.frameAsSent(address);
    }
    const index = mayBeTorn(frame.index) ? await this.settleIndex(address, frame.index) : frame.index;
    return { index, raw: this.heldOutput(address) ?? frame.raw, time: frame.time };
  }

  /** The counts of this many reads, about a frame apart. */
  async counts(address: number, reads: number): Promise<number[]> {
    const counts: number[] = [];
    while (counts.length < reads) {
      if (counts.length > 0) await sleep(FRAME_PERIOD_MS);
      counts.push((await this.frame(address)).raw - ZERO_RAW);
    }
    return counts;
  }

  /**
   * The settings page and the baseline, once two passes agree. Reading the baseline between two reads of the page
   * also means that a stale reply cannot pass for the second.
   */
  async settings(address: number): Promise<Buffer> {
    let previous: Buffer | undefined;
    for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
      const registers = Buffer.alloc(SETTINGS_LENGTH);
      registers.set((await this.read(address, 0, PAGE_LENGTH)).data);
      registers.set((await this.read(address, BASELINE_BLOCK, SETTINGS_LENGTH - BASELINE_BLOCK)).data, BASELINE_BLOCK);
      const plausible =
        registers[DELIMITER_LOCATION] === 0xff && (address === SHARED_ADDRESS || registers[0] === address);
      if (plausible && previous?.equals(registers)) return registers;
      previous = registers;
    }
    throw unreadable(address);
  }

  private async frameAsSent(address: number): Promise<BoardFrame & { time: number }> {
    for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
      const { data, time } = await this.read(address, FRAME_LOCATION, FRAME_LENGTH);
      const frame = decodeFrame(data);
      if (frame) return { ...frame, time };
    }
    throw unreadable(address);
  }

  /** A later frame shows whether an index was torn. */
  private async settleIndex(address: number, index: number): Promise<number> {
    for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
      const later = (await this.frameAsSent(address)).index;
      if (later !== index) return indexDistance(untorn(index), later) < 256 ? untorn(index) : index;
      await sleep(FRAME_PERIOD_MS / 2);
    }
    return index;
  }

  private async read(address: number, location: number, count: number): Promise<{ data: Buffer; time: number }> {
    const result = await this.tryRead(address, location, count);
    if (result === 'absent') throw absentError(address);
    if (result === 'garbled') throw unreadable(address);
    return result;
  }
}
