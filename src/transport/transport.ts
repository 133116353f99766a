import type { SingleTactError } from '../errors';

export type ReadFault =
  /** Nothing answers at the address. */
  | 'absent'
  /** Something is there, but what it sent is no data. */
  | 'garbled'
  /** The request or its reply went missing, so nothing is known about the board. */
  | 'lost';

/** `time` is when the board was read, on the monotonic clock. */
export type Reading = { data: Buffer; time: number; fault?: undefined } | { fault: ReadFault };

/** What is between the host and the boards: our sketch, the vendor's sketch or USB sensor, or a sketch that prints lines. */
export type BridgeKind = 'streaming' | 'stock' | 'usb' | 'text';

export interface Subscriber {
  /** A frame that is new, and when it was read. */
  frame(frame: { address: number; index: number; raw: number; time: number }): void;
  /** Comes several times a second while the I2C bus works, with the watched addresses at which nothing answers. */
  status(absent: number[]): void;
}

/** A bridge that polls the boards itself. */
export interface Feed {
  subscribe(subscriber: Subscriber): void;
  /** Names all the addresses whose frames are wanted. */
  watch(addresses: number[]): void;
}

/** One connection to the boards' registers. It is single-use: once it is lost, every call rejects. */
export interface Transport {
  /** Left out for direct I2C. */
  readonly bridge?: BridgeKind;
  /** Present if frames need not be polled for. */
  readonly feed?: Feed;
  /** How many reads are worth having outstanding. More than that wait their turn, in order. */
  readonly depth: number;
  /** A read happens when it is asked for, with no queue or link in between. */
  readonly immediate: boolean;
  /** The host's timers are too coarse to pace polling, so each reply has to bring on the next request. */
  readonly pacedByReplies: boolean;
  /** Asking an absent address blocks every other board for a tenth of a second. */
  readonly slowWhenAbsent: boolean;
  /** Transfers that failed. A caller adds those that only it can tell are garbled. */
  errors: number;
  /** Resolves with the reason when the connection is lost or closed, once its port is free. */
  readonly ended: Promise<SingleTactError>;
  /** The time on the link: the monotonic clock, which only the simulator can lag behind. */
  now(): number;
  read(address: number, location: number, count: number): Promise<Reading>;
  /** Resolving proves nothing: only reading back does. */
  write(address: number, location: number, data: Uint8Array): Promise<void>;
  /** The addresses at which something may answer, where that is quicker to ask than to try each. */
  survey?(from: number, to: number): Promise<number[]>;
}

/** A two-way byte stream to a bridge. */
export interface ByteLink {
  /** `remedy` is given where the link knows better than to blame the cable. */
  listen(onData: (chunk: Buffer) => void, onEnd: (cause: string, remedy?: string) => void): void;
  now?(): number;
  write(bytes: Buffer): void;
  close(): Promise<void>;
}

/** Whatever connection is current. It throws while there is none. */
export interface TransportSource {
  transport(): Transport;
}
