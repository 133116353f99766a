import { type Event, toError } from '../messages';
import { Channel, type Listener } from './channel';
import { WallClock } from './wall-clock';

/** A bus's channels, one for each address that anybody has used. */
export class Channels {
  readonly clock = new WallClock();
  private readonly byAddress = new Map<number, Channel>();

  get listened(): number[] {
    return [...this.byAddress.values()].filter(({ listeners }) => listeners.size > 0).map(({ address }) => address);
  }

  get listeners(): Listener[] {
    return [...this.byAddress.values()].flatMap(({ listeners }) => [...listeners.values()]);
  }

  get(address: number): Channel {
    const channel = this.byAddress.get(address) ?? new Channel(address, this.clock);
    this.byAddress.set(address, channel);
    return channel;
  }

  markWritten(addresses: number[]): void {
    for (const address of addresses) this.get(address).writes++;
  }

  /** Passes on a board's fault or warning, unless its listeners know it already. */
  tell(event: Extract<Event, { type: 'fault' | 'warning' }>): void {
    const channel = this.get(event.address);
    if (channel.listeners.size === 0) return;
    if (event.type === 'fault' && channel.fault?.code !== event.failure.code) {
      const fault = toError(event.failure);
      channel.fault = fault;
      channel.listeners.forEach((listener) => listener.fault(fault));
    } else if (event.type === 'warning' && channel.warning !== event.text) {
      channel.warning = event.text;
      channel.listeners.forEach((listener) => listener.warning?.(event.text));
    }
  }
}
