/** What the PLC is told. */
import type { CycleResult } from '../judging/result';

export const STATUS_BITS = ['ready', 'busy', 'ok', 'nok', 'unknown', 'locked', 'overrun', 'setup'] as const;
export const WORD_ORDERS = ['high', 'low'] as const;
export const WORD_WRAP = 0x10000;

export type WordOrder = (typeof WORD_ORDERS)[number];

/** Why the handshake itself cannot pass a part. */
export type HandshakeDoubt = 'not ready' | 'no answer' | 'signals changed' | 'setup' | 'other';
export type Reason = CycleResult['reason'] | HandshakeDoubt;

/** PLC programs rely on these numbers. Add to them, and never change one. */
export const REASON_NUMBERS: Record<Reason, number> = {
  'within limits': 1,
  'peak too low': 10,
  'peak too high': 11,
  'too short': 12,
  'too long': 13,
  'outside window': 14,
  'outside envelope': 15,
  'double hit': 16,
  'frames missed': 30,
  'readings stopped': 31,
  'start not seen': 32,
  'clock was set': 33,
  'zero moved': 34,
  'zero off': 35,
  'over range': 36,
  saturated: 37,
  'no response': 38,
  'no press': 50,
  'no part': 51,
  'part late': 52,
  'no recipe': 53,
  'not taught': 54,
  locked: 55,
  'cycle aborted': 56,
  'not ready': 70,
  'no answer': 71,
  'signals changed': 72,
  setup: 73,
  other: 99,
};

export interface Status extends Record<(typeof STATUS_BITS)[number], boolean> {
  recipe: number;
  heartbeat: number;
  count: number;
  reason: number;
  peak: number;
}

/** Not ready, and no verdict. */
export const ALL_ZERO: Status = {
  ready: false,
  busy: false,
  ok: false,
  nok: false,
  unknown: false,
  locked: false,
  overrun: false,
  setup: false,
  recipe: 0,
  heartbeat: 0,
  count: 0,
  reason: 0,
  peak: 0,
};

export function wordsOf(status: Status, order: WordOrder): number[] {
  const float = new DataView(new ArrayBuffer(4));
  float.setFloat32(0, status.peak);
  const halves = [float.getUint16(0), float.getUint16(2)];
  const bits = STATUS_BITS.reduce((word, name, bit) => word | (Number(status[name]) << bit), 0);
  return [
    bits,
    status.recipe,
    status.heartbeat,
    status.count,
    status.reason,
    ...(order === 'high' ? halves : halves.reverse()),
  ];
}

/** Each word with its high byte first. */
export function bytesOf(words: number[]): Uint8Array {
  return Uint8Array.from(words.flatMap((word) => [word >> 8, word & 0xff]));
}
