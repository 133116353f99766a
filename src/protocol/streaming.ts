/** What the host and our sketch say to each other. firmware/README.md has the tables. */
import { DELIMITER, encodePacket } from './packets';
import { decodeDenseRecords, decodeRecords, type FrameRecord } from './records';
import { SHARED_ADDRESS } from './registers';

/** What every sketch of ours says in its hello. */
export const PROTOCOL_VERSION = 1;
/** What a watch request offers. A sketch that does not know it stays with the first. */
const NEWEST_VERSION = 2;
/** An ordinary read of settings to a stock bridge. Our sketch answers it with a hello. No other host uses this id with this count. */
export const KNOCK = { address: SHARED_ADDRESS, id: 0xb7, location: 0, count: 15 };
/** How many addresses one scan request tries. */
export const SCAN_LENGTH = 8;

const REQUEST_TYPES = { read: 0x01, write: 0x02, watch: 0x05, scan: 0x06 };
const REQUEST_KINDS = Object.keys(REQUEST_TYPES) as RequestKind[];
const REPLY = 0x80;
const HELLO = 0x90;
const FRAMES = 0x91;
const DENSE_FRAMES = 0x92;
const HEAD_LENGTH = 6;
const SET_LENGTH = 16;
const RESULTS = ['done', 'absent', 'garbled', 'stuck'] as const;
const HELD_LINES = [undefined, 'SDA', 'SCL'] as const;

export type RequestKind = keyof typeof REQUEST_TYPES;
export type I2cResult = (typeof RESULTS)[number];

interface Head {
  /** Rises by one with each packet, and wraps at 256. */
  sequence: number;
  /** The sketch's clock, in 0.1 ms. */
  ticks: number;
}

export interface BridgeStatus {
  /** The I2C line that is low, and could not be freed. */
  held?: 'SDA' | 'SCL';
  /** Counters that wrap, at 256 and at 65,536: a stuck bus freed; reads and requests that were damaged. */
  cleared: number;
  errors: number;
  absent: number[];
}

export type HelloPacket = Head & { kind: 'hello'; version: number };
export type FramesPacket = Head & { kind: 'frames'; records: FrameRecord[] };
export type StatusPacket = Head & { kind: 'watch'; id: number; status: BridgeStatus };
export type ResultPacket = Head & { kind: 'read' | 'write' | 'scan'; id: number; result: I2cResult; data: Buffer };
export type Packet = HelloPacket | FramesPacket | StatusPacket | ResultPacket;

/** The delimiter in front parts it from any noise before. */
export function encodeRequest(kind: RequestKind, id: number, body: number[]): Buffer {
  return Buffer.concat([Buffer.of(DELIMITER), encodePacket([REQUEST_TYPES[kind], id, ...body])]);
}

/** The version travels in the bits of the addresses 0 to 3, which no board has and the first sketch ignores. */
export function watchBody(kilohertz: number, addresses: number[], version = NEWEST_VERSION): number[] {
  const set = new Array<number>(SET_LENGTH).fill(0);
  set[0] = version;
  for (const address of addresses) set[address >> 3] |= 1 << (address & 7);
  return [kilohertz / 100, ...set];
}

/** The lowest bit of the first byte stands for address `first`. */
export function addressesIn(set: Uint8Array, first = 0): number[] {
  const addresses: number[] = [];
  for (let bit = 0; bit < 8 * set.length; bit++) {
    if (set[bit >> 3] & (1 << (bit & 7))) addresses.push(first + bit);
  }
  return addresses;
}

/** Undefined for what the sketch does not send, such as an echo of the host's own request. */
export function decodePacket(bytes: Buffer): Packet | undefined {
  if (bytes.length <= HEAD_LENGTH) return undefined;
  const [type, sequence] = bytes;
  const ticks = bytes.readUInt32BE(2);
  const body = bytes.subarray(HEAD_LENGTH);
  if (type === HELLO) return { kind: 'hello', sequence, ticks, version: body[0] };
  if (type === FRAMES || type === DENSE_FRAMES) {
    const records = type === FRAMES ? decodeRecords(body) : decodeDenseRecords(body);
    return records && { kind: 'frames', sequence, ticks, records };
  }

  const kind = REQUEST_KINDS.find((candidate) => REQUEST_TYPES[candidate] + REPLY === type);
  const [id, outcome] = body;
  if (kind === 'watch') {
    if (body.length !== 5 + SET_LENGTH) return undefined;
    const status = {
      held: HELD_LINES[outcome],
      cleared: body[2],
      errors: body.readUInt16BE(3),
      absent: addressesIn(body.subarray(5)),
    };
    return { kind, sequence, ticks, id, status };
  }
  return kind && RESULTS[outcome] && { kind, sequence, ticks, id, result: RESULTS[outcome], data: body.subarray(2) };
}
