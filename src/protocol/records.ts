/** The frames in a packet of our sketch, in both versions of its protocol. firmware/README.md has the tables. */

export interface Identity {
  address: number;
  index: number;
}

export interface FrameRecord {
  /** What a board's records share: a number that the sketch has given it, or in version 1 its address. */
  slot: number;
  raw: number;
  /** Since the packet's own time. */
  ticks: number;
  /** A record says which frame of which board it is, or how many frames it is beyond its slot's last. */
  whole?: Identity;
  step: number;
}

/** A first byte below this is that of a two-byte record. */
const NOT_SHORT = 0xc0;

/** Version 1. Undefined unless the bytes are one or more whole records. */
export function decodeRecords(bytes: Buffer): FrameRecord[] | undefined {
  const records: FrameRecord[] = [];
  let ticks = 0;
  let at = 0;
  while (at + 3 <= bytes.length) {
    const bits = bytes.readUIntBE(at, 3);
    const address = bits >> 17;
    const step = (bits >> 10) & 3;
    const end = at + (step === 0 ? 5 : 3);
    if (end > bytes.length) break;
    ticks += (bits >> 12) & 31;
    const whole = step === 0 ? { address, index: bytes.readUInt16BE(at + 3) } : undefined;
    records.push({ slot: address, raw: bits & 1023, ticks, whole, step });
    at = end;
  }
  return at === bytes.length && records.length > 0 ? records : undefined;
}

/** The fields that come before the output's low byte, and how many bytes they take. */
function leadOf(first: number, second: number): Record<'length' | 'step' | 'slot' | 'gap' | 'high', number> {
  return first < NOT_SHORT
    ? { length: 1, step: 1, slot: (first >> 1) & 15, gap: first & 1 ? 4 : 2, high: first >> 5 }
    : { length: 2, step: 3 - ((first >> 4) & 3), slot: second >> 3, gap: 2 * (first & 15), high: second & 7 };
}

/** Version 2. */
export function decodeDenseRecords(bytes: Buffer): FrameRecord[] | undefined {
  const records: FrameRecord[] = [];
  let ticks = 0;
  let at = 0;
  while (at < bytes.length) {
    const { length, step, slot, gap, high } = leadOf(bytes[at], bytes[at + 1]);
    const low = at + length;
    at = low + (step === 0 ? 4 : 1);
    if (at > bytes.length) return undefined;
    ticks += gap;
    const whole = step === 0 ? { address: bytes[low + 1] & 127, index: bytes.readUInt16BE(low + 2) } : undefined;
    records.push({ slot, raw: (high << 8) | ((bytes[low] ^ records.length) & 255), ticks, whole, step });
  }
  return records.length > 0 ? records : undefined;
}
