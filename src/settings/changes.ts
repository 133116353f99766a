import { ADDRESS_RULE, parseAddress } from '../options/addresses';
import { input, isRecord, type NumberRule } from '../options/fields';
import {
  CHECKSUM_LOCATION,
  checksumOf,
  isChecksummed,
  PAGE_LENGTH,
  type SettingName,
  settingOf,
  WRITABLE,
} from '../protocol/registers';

export type SettingsChanges = Partial<Record<SettingName, number>>;

export interface Packet {
  location: number;
  data: Buffer;
}

const BYTE = { min: 0, max: 255, integer: true };

export const SETTING_RULES: Record<SettingName, NumberRule> = {
  address: ADDRESS_RULE,
  serialNumber: { min: 0, max: 65_535, integer: true },
  accumulator: BYTE,
  referenceGain: BYTE,
  dischargeTime: BYTE,
  outputCurrent: BYTE,
  scaling: { min: 1, max: 65_535, integer: true },
};

export const SETTING_NAMES = Object.keys(WRITABLE) as SettingName[];

export function parseChanges(changes: unknown): SettingsChanges {
  const wanted = `an object with any of ${SETTING_NAMES.join(', ')}`;
  if (!isRecord(changes)) throw input.refuse('What to write', changes, wanted);
  const parsed: SettingsChanges = {};
  for (const [key, value] of Object.entries(changes)) {
    const name = SETTING_NAMES.find((candidate) => candidate === key);
    if (!name) throw input.refuse('A setting to write', key, `one of ${SETTING_NAMES.join(', ')}`);
    if (value !== undefined)
      parsed[name] =
        name === 'address' ? parseAddress(input, name, value) : input.number(name, value, SETTING_RULES[name]);
  }
  if (Object.keys(parsed).length === 0) throw input.error(`There is nothing to write. Give ${wanted}.`);
  return parsed;
}

/** What may undo these changes later. */
export function caveatsOf({ referenceGain, scaling }: SettingsChanges): string[] {
  const caveats: string[] = [];
  if (referenceGain !== undefined)
    caveats.push(
      'Newer firmware sets the reference gain itself, so this value may not last. Read the settings after a power cycle.',
    );
  if (scaling !== undefined && scaling < 100)
    caveats.push(
      "The vendor's app resets a scaling under 100 to 100. Check the scaling after the board has been used with that app.",
    );
  return caveats;
}

export function applyChanges(page: Buffer, changes: SettingsChanges): Buffer {
  const changed = Buffer.from(page.subarray(0, PAGE_LENGTH));
  for (const name of SETTING_NAMES) {
    const [location, size] = WRITABLE[name];
    if (changes[name] !== undefined) changed.writeUIntBE(changes[name], location, size);
  }
  return changed;
}

export function differences(a: Buffer, b: Buffer): SettingName[] {
  return SETTING_NAMES.filter((name) => settingOf(a, name) !== settingOf(b, name));
}

/** Whether two pages hold the same. On checksummed firmware the last byte is not a setting. */
export function samePage(a: Buffer, b: Buffer): boolean {
  const length = isChecksummed(a) ? CHECKSUM_LOCATION : PAGE_LENGTH;
  return a.subarray(0, length).equals(b.subarray(0, length));
}

/** The packets that turn one page into another. With no difference, the rewrite that makes a board zero itself. */
export function packetsFor(before: Buffer, after: Buffer): Packet[] {
  const changed = differences(before, after);
  if (isChecksummed(before))
    return [{ location: 0, data: Buffer.from([...after.subarray(0, CHECKSUM_LOCATION), checksumOf(after)]) }];
  if (changed.length === 0) return [{ location: 0, data: after }];

  const runs: [start: number, end: number][] = [];
  for (const [location, size] of changed.map((name) => WRITABLE[name])) {
    const run = runs.at(-1);
    if (run?.[1] === location) run[1] += size;
    else runs.push([location, location + size]);
  }
  // The address goes last, so that the board stays where it is until the rest is in place.
  return runs.reverse().map(([start, end]) => ({ location: start, data: after.subarray(start, end) }));
}
