import { MAX_ADDRESS, SHARED_ADDRESS } from '../protocol/registers';
import { type FieldReader, isBlank, property, toNumber, unbuffered } from './fields';

export const ADDRESS_RULE = { min: SHARED_ADDRESS, max: MAX_ADDRESS, integer: true };

/** One address. Unlike other numbers, `8,0` is a list here and never the decimal 8.0. */
export function parseAddress(reader: FieldReader, field: string, value: unknown): number {
  const text = unbuffered(value);
  if (typeof text === 'string' && text.includes(','))
    throw reader.refuse(field, value, 'a single address from 4 to 127');
  return reader.number(field, value, ADDRESS_RULE);
}

export function optionalAddress(reader: FieldReader, field: string, value: unknown): number | undefined {
  return isBlank(value) ? undefined : parseAddress(reader, field, value);
}

/** `8`, `0x08`, `8, 9` or `8-11`, without repeats. Blank means the factory address. */
export function parseAddresses(field: string, value: unknown): number[] {
  if (isBlank(value)) return [SHARED_ADDRESS];
  const refusal = property.refuse(field, value, 'addresses from 4 to 127, such as 8, 0x08, "8, 9" or 8-11');
  const text = typeof value === 'number' || Array.isArray(value) ? String(value) : value;
  if (typeof text !== 'string' || text.length > 2000) throw refusal;

  const addresses = new Set<number>();
  for (const part of text
    .replace(/\s*[-–]\s*/g, '-')
    .split(/[\s,;]+/)
    .filter(Boolean)) {
    const ends = part.split('-').map(toNumber);
    const [first, last = first] = ends;
    if (ends.length > 2 || !ends.every(Number.isInteger)) throw refusal;
    if (first < SHARED_ADDRESS || last > MAX_ADDRESS || first > last) throw refusal;
    for (let address = first; address <= last; address++) addresses.add(address);
  }
  if (addresses.size === 0) throw refusal;
  return [...addresses];
}
