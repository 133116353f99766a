import { messageOf, SingleTactError, withCode } from '../errors';
import {
  decodeSettings,
  NOISE_COUNTS,
  PAGE_LENGTH,
  type Settings,
  settingOf,
  SHARED_ADDRESS,
} from '../protocol/registers';
import { monotonic, sleep } from '../time';
import type { TransportSource } from '../transport/transport';
import type { BoardReader } from './board-reader';
import { type Census, sharedError } from './census';
import { applyChanges, differences, type Packet, packetsFor, samePage, type SettingsChanges } from './changes';
import { refuseCompany, refuseLoaded, refuseProtected, refuseTakenAddress } from './guards';
import type { Progress } from './scan';

/** A write takes about 50 ms to reach flash. */
const FLASH_MS = 80;
/** How long a write that is half done waits for its board or its link to come back. */
const FINISH_MS = 10_000;

export interface WriteRequest {
  address: number;
  /** Left out for a tare. */
  changes?: SettingsChanges;
  allowLoaded: boolean;
  /** Why flash may not be written now. A write that changes nothing still succeeds. */
  refusal?: string;
}

export interface WriteContext {
  link: TransportSource;
  reader: BoardReader;
  census: Census;
  progress: Progress;
  /** Runs the part that touches flash, while nothing else reads the board at any of these addresses. */
  whileWriting<T>(aliases: number[], write: () => Promise<T>): Promise<T>;
}

function notVerified(detail: string): SingleTactError {
  return new SingleTactError(
    'WRITE_NOT_VERIFIED',
    `${detail} Check the board's pin connections and power, read its settings, and write again.`,
  );
}

/** Checks a write or a tare, makes it, and proves it by reading back. */
export async function writeSettings(context: WriteContext, request: WriteRequest): Promise<Settings> {
  const { link, reader, census } = context;
  const { address, changes, allowLoaded } = request;
  if (address === SHARED_ADDRESS && (await census.isShared(0))) throw sharedError();

  const before = await reader.settings(address);
  census.saw(address);
  const after = applyChanges(before, changes ?? {});
  const changed = differences(before, after);
  if (changes && changed.length === 0) return decodeSettings(before);
  refuseProtected(before, changed, link.transport().bridge === 'usb');
  if (request.refusal) throw new SingleTactError('BUSY', request.refusal);

  if (changed.includes('address')) {
    await refuseTakenAddress(reader, after[0]);
    if (address === SHARED_ADDRESS || after[0] === SHARED_ADDRESS)
      await refuseCompany(reader, census, context.progress);
  }
  // A scan takes long enough for somebody to swap the board.
  if (!samePage(before, await reader.settings(address)))
    throw notVerified("The board's settings changed while they were being checked, so nothing was written.");
  if (!allowLoaded) await refuseLoaded(reader, address);

  const aliases = [...new Set([address, before[0], after[0], SHARED_ADDRESS])];
  return context.whileWriting(aliases, async () => {
    const result = await sendAll(context, address, before, packetsFor(before, after));
    if (changed.includes('address')) census.forget(before[0]);
    census.saw(after[0]);
    if (!changes) await proveTare(reader, address, before, result);
    return decodeSettings(result);
  });
}

/**
 * Old firmware takes settings that are not neighbours in separate packets. Once the first is in, stopping would leave
 * a mixture, so the rest outwait a fault and may be sent a second time.
 */
async function sendAll(context: WriteContext, address: number, before: Buffer, packets: Packet[]): Promise<Buffer> {
  const patientUntil = packets.length > 1 ? monotonic() + FINISH_MS : 0;
  let current = before;
  for (const [position, packet] of packets.entries()) {
    const expected = Buffer.from(current.subarray(0, PAGE_LENGTH));
    expected.set(packet.data, packet.location);
    try {
      let found = await send(context, address, packet, current, expected, patientUntil);
      if (position > 0 && samePage(found, current))
        found = await send(context, address, packet, current, expected, patientUntil);
      if (!samePage(expected, found)) throw notVerified(describeMismatch(expected, found));
      current = found;
    } catch (error) {
      const done = position > 0 ? ` Its ${differences(before, current).join(' and ')} had been written already.` : '';
      throw new SingleTactError(withCode(error, 'WRITE_NOT_VERIFIED').code, messageOf(error) + done);
    }
  }
  return current;
}

/** Sends one packet, and returns the registers that the board then holds. */
async function send(
  { link, reader }: WriteContext,
  address: number,
  packet: Packet,
  current: Buffer,
  expected: Buffer,
  patientUntil: number,
): Promise<Buffer> {
  try {
    await link.transport().write(address, packet.location, packet.data);
  } catch {
    // The packet may have arrived before the link went. Reading back tells, or reports the link.
  }
  for (;;) {
    await sleep(FLASH_MS);
    try {
      if (expected[0] === current[0]) return await reader.settings(address);
      return await reader.settings(expected[0]).catch(() => reader.settings(address));
    } catch (error) {
      if (monotonic() < patientUntil) continue;
      const unknown = 'The board holds either its old settings or the new ones.';
      if (withCode(error, 'LINK_LOST').code === 'SENSOR_ABSENT')
        throw notVerified(`The board did not answer after the write. ${unknown}`);
      throw new SingleTactError(
        'LINK_LOST',
        `${messageOf(error)} That happened during a write. ${unknown} Read them when the link is back.`,
      );
    }
  }
}

function describeMismatch(expected: Buffer, found: Buffer): string {
  const wrong = differences(expected, found).map(
    (name) => `${name} ${settingOf(found, name)} instead of ${settingOf(expected, name)}`,
  );
  return `The board reads back ${wrong.join(', ') || 'other registers than were written'}.`;
}

/** A tare changes no setting. Its proof is a new baseline, or an output that is at zero anyway. */
async function proveTare(reader: BoardReader, address: number, before: Buffer, after: Buffer): Promise<void> {
  if (decodeSettings(before).baseline !== decodeSettings(after).baseline) return;
  const median = (await reader.counts(address, 5)).sort((a, b) => a - b)[2];
  if (Math.abs(median) > NOISE_COUNTS / 2) throw notVerified(`The board still reads ${median} counts after the tare.`);
}
