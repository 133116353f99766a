import { once } from 'node:events';
import { BusHost, type JobOptions } from './acquisition/host/bus-host';
import type { Frame } from './acquisition/frame';
import { streamFrames, type StreamOptions } from './acquisition/host/frame-stream';
import { optionalAddress, parseAddress } from './options/addresses';
import { type BusOptions, parseBusOptions } from './options/bus';
import { input, isRecord } from './options/fields';
import { MAX_ADDRESS, type Settings, SHARED_ADDRESS } from './protocol/registers';
import { parseChanges, type SettingsChanges } from './settings/changes';
import type { ScanResult } from './settings/scan';

export interface WriteOptions extends JobOptions {
  /** Go ahead although the sensor reads as loaded. That load becomes its zero. */
  allowLoaded?: boolean;
}

export interface ScanOptions extends JobOptions {
  from?: number;
  to?: number;
}

export interface Sensor {
  readonly address: number;
  /** Every frame from now on, each once. It ends when the bus closes. */
  frames(options?: StreamOptions): AsyncGenerator<Frame, void>;
  /** One fresh read. */
  read(): Promise<Frame>;
  readSettings(options?: JobOptions): Promise<Settings>;
  /** Checks, writes and reads back. Any write zeroes the sensor. */
  writeSettings(changes: SettingsChanges, options?: WriteOptions): Promise<Settings>;
  /** Makes the board take its zero again, which costs a flash write. */
  tare(options?: WriteOptions): Promise<Settings>;
  /** The scaling for a standard sensor with `load` on it now. Both are in newtons. */
  suggestScaling(known: { load: number; fsr: number }, options?: JobOptions): Promise<{ scaling: number }>;
}

export interface Bus {
  sensor(address?: number | string): Sensor;
  scan(options?: ScanOptions): Promise<ScanResult>;
  close(): Promise<void>;
}

function createSensor(host: BusHost, address: number): Sensor {
  const cursor = host.cursor(address);
  const write = (changes: SettingsChanges | undefined, options: WriteOptions): Promise<Settings> =>
    host.write({ address, changes, allowLoaded: input.boolean('allowLoaded', options.allowLoaded ?? false) }, options);
  return {
    address,
    frames: (options = {}) => streamFrames(host, address, options),
    read: () => host.read(cursor),
    readSettings: (options = {}) => host.run({ action: 'read', address }, options),
    writeSettings: async (changes, options = {}) => write(parseChanges(changes), options),
    tare: async (options = {}) => write(undefined, options),
    async suggestScaling(known, options = {}) {
      if (!isRecord(known)) throw input.refuse('The known load', known, 'an object with load and fsr, in newtons');
      const load = input.number('load', known.load, { above: 0 });
      return host.run(
        { action: 'suggestScaling', address, load, fsr: input.number('fsr', known.fsr, { above: 0 }) },
        options,
      );
    },
  };
}

/** The public face of a bus. It checks every argument, so the nodes and the editor's routes use it too. */
export function createBus(host: BusHost): Bus {
  const sensors = new Map<number, Sensor>();
  return {
    sensor(given = SHARED_ADDRESS) {
      const address = parseAddress(input, 'address', given);
      if (!sensors.has(address)) sensors.set(address, createSensor(host, address));
      return sensors.get(address) as Sensor;
    },
    async scan(options = {}) {
      const from = optionalAddress(input, 'from', options.from) ?? SHARED_ADDRESS;
      const to = optionalAddress(input, 'to', options.to) ?? MAX_ADDRESS;
      if (from > to) throw input.refuse('from', from, `no more than to (${to})`);
      return host.run({ action: 'scan', from, to }, options);
    },
    close: () => host.close(),
  };
}

/** Resolves once the link is open. After that, a lost link is reopened until the bus is closed. */
export async function openBus(options: BusOptions = {}): Promise<Bus> {
  const host = new BusHost(parseBusOptions(options));
  host.hold();
  while (host.state === 'connecting') await once(host, 'state');
  const { fault } = host;
  if (!fault) return createBus(host);
  await host.close();
  throw fault;
}
