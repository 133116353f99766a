/** How the simulated sketch writes a frame, in both versions of the protocol. */

export interface Entry {
  slot: number;
  address: number;
  index: number;
  output: number;
  /** Ticks since the record before. */
  gap: number;
  /** Frames since the board's last record, or 0 to give the whole index. */
  step: number;
}

export function firstRecord({ address, index, output, gap, step }: Entry): number[] {
  const bytes = [address * 2 + (gap >> 4), (gap % 16) * 16 + step * 4 + (output >> 8), output % 256];
  return step === 0 ? [...bytes, index >> 8, index % 256] : bytes;
}

/** `position` is the number of records before it in its packet. */
export function denseRecord({ slot, address, index, output, gap, step }: Entry, position: number): number[] {
  const high = output >> 8;
  const low = (output % 256) ^ position;
  if (step === 1 && slot < 16 && (gap === 2 || gap === 4) && high < 6) return [high * 32 + slot * 2 + (gap >> 2), low];
  const bytes = [0xc0 + (3 - step) * 16 + gap / 2, slot * 8 + high, low];
  return step === 0 ? [...bytes, address, index >> 8, index % 256] : bytes;
}
