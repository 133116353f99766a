import { property } from '../options/fields';

export const ACTIONS = ['store', 'find', 'get', 'stats', 'export', 'reset'] as const;
export type Action = (typeof ACTIONS)[number];

/** Escaped, the longest name still fits a file name of 255 bytes. */
const NAME_LIMIT = 64;
const ROOT_LIMIT = 200;
export const RETENTION_RULE = { min: 1 };

export interface Retention {
  keepDays: number;
  maxMegabytes: number;
}

export interface StationOptions extends Retention {
  name: string;
  folder?: string;
}

export interface BrokerAddress {
  protocol: 'mqtt' | 'mqtts';
  host: string;
  port: number;
}

export function parseStationName(value: unknown): string {
  const name = property.optionalText('name', value) ?? 'station1';
  if (name.length > NAME_LIMIT || /\p{C}/u.test(name))
    throw property.refuse('name', value, `printable text of at most ${NAME_LIMIT} characters`);
  return name;
}

export function parseStationOptions(given: Record<string, unknown>): StationOptions {
  return {
    name: parseStationName(given.name),
    folder: property.optionalText('folder', given.folder),
    keepDays: property.optionalNumber('keepDays', given.keepDays, RETENTION_RULE) ?? 365,
    maxMegabytes: property.optionalNumber('maxMegabytes', given.maxMegabytes, RETENTION_RULE) ?? 1024,
  };
}

export function parseBrokerUrl(value: unknown): BrokerAddress {
  // The message must not repeat the text, since that holds a password.
  if (String(value).includes('@'))
    throw property.error(
      'url holds a user or a password, which would be saved with the flow. Enter them in their own fields.',
    );
  const text = property.optionalText('url', value) ?? '';
  const [, scheme, name, ipv6, digits] =
    /^(mqtts?):\/\/(?:([\p{L}\d._-]+)|\[([\da-f:.]+)\])(?::(\d{1,5}))?\/?$/iu.exec(text) ?? [];
  const protocol = scheme?.toLowerCase() === 'mqtts' ? 'mqtts' : 'mqtt';
  const port = Number(digits ?? (protocol === 'mqtts' ? 8883 : 1883));
  if (!scheme || port < 1 || port > 65535)
    throw property.refuse('url', value, 'like mqtt://broker.example or mqtts://broker.example:8883');
  return { protocol, host: name ?? ipv6, port };
}

export function parseRoot(value: unknown): string {
  const root = (property.optionalText('root', value) ?? 'singletact').replace(/\/$/, '');
  if (root === '' || root.length > ROOT_LIMIT || /^\$|[+#\p{C}]/u.test(root)) {
    throw property.refuse(
      'root',
      value,
      `a topic of at most ${ROOT_LIMIT} characters, without + or #, and with no $ at its start`,
    );
  }
  return root;
}
