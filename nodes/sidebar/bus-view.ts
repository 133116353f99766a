import { toError, toFailure } from '../../src/acquisition/messages';
import type { WriteOptions } from '../../src/bus';
import { describeBus } from '../../src/options/bus';
import { input } from '../../src/options/fields';
import type { Settings } from '../../src/protocol/registers';
import type { SettingsChanges } from '../../src/settings/changes';
import type { Progress, ScanResult } from '../../src/settings/scan';
import type { BusNode, Connection } from '../bus/bus-node';
import { overloadAdvice } from '../shared/overload';
import type { BusSummary, FramePage } from './api';
import { LiveFeed } from './live-feed';

/** A deployed bus as the editor sees it. Its writes take the same guarded path as those of a config node. */
export class BusView {
  private readonly feed?: LiveFeed;
  private found = new Set<number>();
  private progress?: BusSummary['progress'];

  constructor(private readonly node: BusNode) {
    if (!(node.connection instanceof Error)) this.feed = new LiveFeed(node.connection.host);
  }

  private get connection(): Connection {
    if (this.node.connection instanceof Error) throw this.node.connection;
    return this.node.connection;
  }

  summary(): BusSummary {
    const { id, name, connection } = this.node;
    if (connection instanceof Error) {
      return {
        id,
        name: name || id,
        state: 'invalid',
        simulated: false,
        overloadAdvice: '',
        failure: toFailure(connection),
        errors: 0,
        unpipelined: false,
        sensors: [],
      };
    }
    const { host, simulated } = connection;
    const sensors = [...new Set([...host.listened, ...this.found])]
      .sort((a, b) => a - b)
      .map((address) => {
        const { listeners, fault, warning } = host.channel(address);
        return {
          address,
          streamed: listeners.size > Number(this.feed?.watches(address)),
          failure: fault && toFailure(fault),
          warning,
        };
      })
      .filter(({ address, streamed }) => streamed || this.found.has(address));
    return {
      id,
      name: name || describeBus(host.config),
      state: host.state,
      simulated,
      bridge: host.bridge,
      overloadAdvice: overloadAdvice(host),
      failure: host.trouble && toFailure(host.trouble),
      errors: host.health.errors,
      unpipelined: host.config.transport !== 'i2c' && host.health.depth === 1,
      sensors,
      progress: this.progress,
    };
  }

  /** Only listed sensors can be watched: polling an empty address would cost the flows their frames. */
  frames(addresses: number[], after: string): FramePage {
    const listed = this.summary().sensors.map(({ address }) => address);
    return (
      this.feed?.fetch(
        addresses.filter((address) => listed.includes(address)),
        after,
      ) ?? { next: '', frames: [], overrun: false }
    );
  }

  readSettings(address: string): Promise<Settings> {
    const sensor = this.connection.bus.sensor(address);
    const listed = this.summary().sensors.find((candidate) => candidate.address === sensor.address);
    if (!listed) throw input.error(`No sensor is known at address ${sensor.address}. Scan the bus first.`);
    if (listed.failure) throw toError(listed.failure);
    return sensor.readSettings();
  }

  async scan(): Promise<ScanResult> {
    const boards = await this.withProgress((onProgress) => this.connection.bus.scan({ onProgress }));
    this.found = new Set(boards.map(({ address }) => address));
    return boards;
  }

  tare(address: string, options: WriteOptions): Promise<Settings> {
    return this.connection.bus.sensor(address).tare(options);
  }

  async write(address: string, changes: SettingsChanges, options: WriteOptions): Promise<Settings> {
    const sensor = this.connection.bus.sensor(address);
    const settings = await this.withProgress((onProgress) => sensor.writeSettings(changes, { ...options, onProgress }));
    if (changes.address !== undefined) {
      this.found.delete(sensor.address);
      this.feed?.release(sensor.address);
      this.found.add(settings.address);
    }
    return settings;
  }

  close(): void {
    this.feed?.close();
  }

  private withProgress<T>(run: (onProgress: Progress) => Promise<T>): Promise<T> {
    return run((done, total) => (this.progress = { done, total })).finally(() => (this.progress = undefined));
  }
}
