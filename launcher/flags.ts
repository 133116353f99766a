import { parseArgs } from 'node:util';
import { FSR_RULE } from '../src/measurement/force';
import { parseAddress, parseAddresses } from '../src/options/addresses';
import { parseBusOptions, PORT_RULE } from '../src/options/bus';
import { property } from '../src/options/fields';
import { parseStationName } from '../src/station/options';

export const USAGE = `Usage: npm start -- [flags]

The station keeps what these set until another flag changes it:
  --name TEXT         the station's name, on screens and in topics (at first station1)
  --serial PORT       a USB sensor or an Arduino, such as /dev/ttyACM0
  --i2c NUMBER        boards on /dev/i2c-NUMBER
  --tcp HOST:PORT     an Arduino behind a serial server
  --simulator         no hardware (at first)
  --fsr NEWTONS       the sensor's full scale range, needed with a real sensor
  --address NUMBER    the board's address (at first 4), or several, such as 8-11
  --broker URL        mqtt://HOST:PORT, mqtts://HOST:PORT, or embedded (at first)
  --upgrade           replace a station of version 0.1.0 with today's, and keep a copy

For this run only:
  --port NUMBER       the port of the editor and the dashboard (1880, or a free one)
  --dir FOLDER        where flows, tares and results are kept (.station)`;

const TEXT_FLAGS = ['name', 'serial', 'i2c', 'tcp', 'fsr', 'address', 'broker', 'port', 'dir'] as const;
const SWITCHES = ['simulator', 'upgrade', 'help'] as const;

type Given = Partial<Record<(typeof TEXT_FLAGS)[number], string> & Record<(typeof SWITCHES)[number], boolean>>;

export interface Flags extends Pick<Given, 'help' | 'upgrade' | 'name' | 'address' | 'broker' | 'dir'> {
  /** Properties of the bus node. */
  bus?: Record<string, string>;
  fsr?: number;
  port?: number;
}

function busOf({ serial, i2c, tcp, simulator, fsr }: Given): Flags['bus'] {
  const [, host, port] = /^\[?(.*?)\]?(?::(\d*))?$/.exec(tcp ?? '') ?? [];
  const [bus, another] = [
    serial !== undefined && { transport: 'serial', path: serial, usbSerialNumber: '' },
    i2c !== undefined && { transport: 'i2c', busNumber: i2c },
    tcp !== undefined && { transport: 'tcp', host, port },
    simulator && { transport: 'simulator' },
  ].filter(Boolean) as Flags['bus'][];
  if (another) throw new Error('Give only one of --serial, --i2c, --tcp and --simulator.');
  if (bus) parseBusOptions(bus);
  if (bus && !simulator && fsr === undefined)
    throw new Error("A board does not store its sensor's range. Add --fsr with the newtons on its packaging.");
  return bus;
}

function brokerOf(text?: string): string | undefined {
  if (text === undefined || text === 'embedded') return text;
  const address = text.includes('://') ? text : `mqtt://${text}`;
  const url = URL.canParse(address) ? new URL(address) : undefined;
  if (!url?.hostname || !['mqtt:', 'mqtts:'].includes(url.protocol))
    throw property.refuse('--broker', text, 'mqtt://HOST:PORT, mqtts://HOST:PORT or embedded');
  if (url.username || url.password)
    throw new Error(
      'Leave the user and password out of --broker, and enter them in the publish node in the editor, which encrypts them.',
    );
  return `${url.protocol}//${url.hostname}:${url.port || (url.protocol === 'mqtts:' ? 8883 : 1883)}`;
}

function addressesOf(text: string): string {
  return /\d\s*[-,]/.test(text)
    ? parseAddresses('--address', text).join(', ')
    : String(parseAddress(property, '--address', text));
}

function nameOf(text: string): string {
  if (text.trim() === '') throw property.refuse('--name', text, 'a name, such as "Press 3"');
  return parseStationName(text);
}

export function parseFlags(args: string[]): Flags {
  const options = Object.fromEntries([
    ...TEXT_FLAGS.map((name) => [name, { type: 'string' }]),
    ...SWITCHES.map((name) => [name, { type: 'boolean' }]),
  ]);
  const values = parseArgs({ args, options }).values as Given;
  return {
    help: values.help,
    upgrade: values.upgrade,
    name: values.name === undefined ? undefined : nameOf(values.name),
    bus: busOf(values),
    fsr: values.fsr === undefined ? undefined : property.number('--fsr', values.fsr, FSR_RULE),
    address: values.address === undefined ? undefined : addressesOf(values.address),
    broker: brokerOf(values.broker),
    port: property.optionalNumber('--port', values.port, PORT_RULE),
    dir: values.dir,
  };
}
