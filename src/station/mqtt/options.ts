import { property } from '../../options/fields';

const ROOT_LIMIT = 200;
const CLIENT_ID_LIMIT = 256;
const PORTS = { mqtt: 1883, mqtts: 8883, ws: 80, wss: 443 };
const URL_FORM = /^(mqtts?|wss?):\/\/(?:([\p{L}\d._-]+)|\[([\da-f:.]+)\])(?::(\d{1,5}))?(\/[!"$-~]{0,2000})?$/iu;

export interface BrokerAddress {
  protocol: keyof typeof PORTS;
  host: string;
  port: number;
  /** Of a WebSocket. */
  path?: string;
}

export function isEncrypted({ protocol }: BrokerAddress): boolean {
  return protocol === 'mqtts' || protocol === 'wss';
}

/** Without the path, which may hold a token. */
export function originOf({ protocol, host, port }: BrokerAddress): string {
  return `${protocol}://${host.includes(':') ? `[${host}]` : host}:${port}`;
}

export function parseBrokerUrl(value: unknown): BrokerAddress {
  // The message must not repeat the text, since that holds a password.
  if (String(value).includes('@'))
    throw property.error(
      'url holds a user or a password, which would be saved with the flow. Enter them in their own fields.',
    );
  const [, scheme, name, ipv6, digits, path = '/'] = URL_FORM.exec(property.optionalText('url', value) ?? '') ?? [];
  const protocol = scheme?.toLowerCase() as BrokerAddress['protocol'] | undefined;
  const isWebSocket = protocol === 'ws' || protocol === 'wss';
  const port = Number(digits ?? (protocol && PORTS[protocol]));
  if (!protocol || port < 1 || port > 65535 || (path !== '/' && !isWebSocket))
    throw property.refuse(
      'url',
      value,
      'like mqtt://broker.example, mqtts://broker.example:8883 or wss://broker.example/mqtt',
    );
  return { protocol, host: name ?? ipv6, port, ...(isWebSocket && { path }) };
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

export function parseClientId(value: unknown): string | undefined {
  const id = property.optionalText('clientId', value);
  if (id !== undefined && (id.length > CLIENT_ID_LIMIT || /\p{C}/u.test(id)))
    throw property.refuse('clientId', value, `printable text of at most ${CLIENT_ID_LIMIT} characters`);
  return id;
}
