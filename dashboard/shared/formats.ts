/** Numbers and times as the browser's language writes them. Each format is made once, since that is slow. */
const decimal = (digits: number): Intl.NumberFormat =>
  new Intl.NumberFormat(undefined, { minimumFractionDigits: digits, maximumFractionDigits: digits });
const dated = (options: Intl.DateTimeFormatOptions): ((time?: number) => string) => {
  const format = new Intl.DateTimeFormat(undefined, options);
  return (time) => (time === undefined ? '' : format.format(time));
};

const DECIMALS = [0, 1, 2, 3].map(decimal);
const PLAIN = new Intl.NumberFormat(undefined, { maximumSignificantDigits: 7 });
const PERCENT = new Intl.NumberFormat(undefined, { style: 'percent', maximumFractionDigits: 2 });

export const number = (value: number): string => PLAIN.format(value + 0);
export const percent = (share: number): string => PERCENT.format(share);
export const time = dated({ timeStyle: 'medium' });
export const minute = dated({ timeStyle: 'short' });
export const date = dated({ dateStyle: 'short' });
export const day = dated({ month: 'short', day: 'numeric' });

export function fixed(value: number, digits: number): string {
  return DECIMALS[digits].format(Number(value.toFixed(digits)) + 0);
}

/** With as many decimals as suit a force of `size`. */
export function force(value: number | null | undefined, unit = '', size = Math.abs(value ?? 0)): string {
  return typeof value === 'number' ? `${fixed(value, size < 1 ? 3 : size < 100 ? 2 : 1)} ${unit}` : '';
}

export function joined(...parts: (string | false | null | undefined)[]): string {
  return parts.filter(Boolean).join(' · ');
}
