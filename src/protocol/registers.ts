/** The factory address. Every board answers it as well as its own. */
export const SHARED_ADDRESS = 4;
export const MAX_ADDRESS = 127;

export const FRAME_LOCATION = 128;
export const FRAME_LENGTH = 6;
export const INDEX_WRAP = 65_536;

export const ZERO_RAW = 255;
/** The ten bits of the manual, to which only a calibrated board keeps. */
export const MAX_CLAMPED_RAW = 1023;
/** An uncalibrated board climbs to this, and then wraps to 0. */
export const WRAP_RAW = 1310;
/** Eleven bits. More is taken for damage on the wire. */
export const MAX_RAW = 2047;
/** A calibrated board stops one short of the ten bits. */
export const CLAMP_RAW = 1022;
export const FULL_SCALE_COUNTS = 512;
/** An unloaded sensor wanders by up to 5 counts, so only twice that means a force. */
export const NOISE_COUNTS = 10;

/** Registers 0-15: what a tare or a checksummed write covers. */
export const PAGE_LENGTH = 16;
export const DELIMITER_LOCATION = 14;
export const CHECKSUM_LOCATION = 15;
/** Enough registers to reach the baseline at 41-42. */
export const SETTINGS_LENGTH = 43;

/** The settings that may be written: first register, and size in bytes. */
export const WRITABLE = {
  address: [0, 1],
  serialNumber: [1, 2],
  accumulator: [5, 1],
  referenceGain: [6, 1],
  dischargeTime: [8, 1],
  outputCurrent: [9, 1],
  scaling: [10, 2],
} as const;

export type SettingName = keyof typeof WRITABLE;

export interface Settings extends Record<SettingName, number> {
  factorySerialNumber: number;
  firmwareRevision: number;
  calibrated: boolean;
  baseline: number;
  /** Only present when the calibration is corrupt. It gives the remedy. */
  warning?: string;
}

export type Range = 'valid' | 'tension' | 'over' | 'saturated';

export interface BoardFrame {
  index: number;
  raw: number;
}

/** Undefined for what no working board sends: an output above 11 bits, or the zeros of a line held low. */
export function decodeFrame(data: Uint8Array): BoardFrame | undefined {
  const raw = word(data, 4);
  if (raw > MAX_RAW || data.every((byte) => byte === 0)) return undefined;
  return { index: word(data, 0), raw };
}

/** How far the frame index went from one value to another, across its wrap. */
export function indexDistance(from: number, to: number): number {
  return (to - from + INDEX_WRAP) % INDEX_WRAP;
}

/** The high byte of an index can be one frame old, which shows only where the low byte has just rolled over. */
export function mayBeTorn(index: number): boolean {
  return index % 256 === 0;
}

export function untorn(index: number): number {
  return (index + 256) % INDEX_WRAP;
}

/** Whether this may be one of the outputs with which a board climbs to its zero after a start: 0, 192, 224, 240, 248. */
export function mayBeRamp({ index, raw }: BoardFrame): boolean {
  return index <= 4 && raw < ZERO_RAW - NOISE_COUNTS / 2;
}

export function rangeOf(raw: number): Range {
  if (raw <= 0 || raw >= CLAMP_RAW) return 'saturated';
  if (raw - ZERO_RAW < -NOISE_COUNTS) return 'tension';
  return raw - ZERO_RAW > FULL_SCALE_COUNTS ? 'over' : 'valid';
}

function word(data: Uint8Array, location: number): number {
  return (data[location] << 8) | data[location + 1];
}

export function settingOf(page: Uint8Array, name: SettingName): number {
  const [location, size] = WRITABLE[name];
  return size === 1 ? page[location] : word(page, location);
}

/** The flag has a meaning only from firmware revision 1. */
export function isCalibrated(page: Uint8Array): boolean {
  return page[7] >= 1 && page[13] === 1;
}

export function isChecksummed(page: Uint8Array): boolean {
  return page[7] >= 2 && page[7] <= 254;
}

export function checksumOf(page: Uint8Array): number {
  return page.subarray(0, CHECKSUM_LOCATION).reduce((sum, byte) => sum + byte, 0) & 0xff;
}

export function calibrationWarning(page: Uint8Array): string | undefined {
  if (!isCalibrated(page) || settingOf(page, 'referenceGain') !== 0) return undefined;
  return (
    `The calibration of the board at address ${page[0]} is corrupt (its reference gain is 0), so its readings cannot be trusted. ` +
    'The vendor advises a power cycle: switch the board off and on, with the sensor unloaded.'
  );
}

export function decodeSettings(registers: Uint8Array): Settings {
  const warning = calibrationWarning(registers);
  return {
    address: settingOf(registers, 'address'),
    serialNumber: settingOf(registers, 'serialNumber'),
    factorySerialNumber: word(registers, 3),
    firmwareRevision: registers[7],
    calibrated: isCalibrated(registers),
    scaling: settingOf(registers, 'scaling'),
    baseline: word(registers, 41),
    accumulator: settingOf(registers, 'accumulator'),
    referenceGain: settingOf(registers, 'referenceGain'),
    dischargeTime: settingOf(registers, 'dischargeTime'),
    outputCurrent: settingOf(registers, 'outputCurrent'),
    ...(warning && { warning }),
  };
}
