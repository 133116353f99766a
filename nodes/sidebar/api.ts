import type { LinkState } from '../../src/acquisition/host/bus-host';
import type { Frame } from '../../src/acquisition/frame';
import type { Failure } from '../../src/acquisition/messages';
import type { BridgeKind } from '../../src/transport/transport';

/** What the admin routes send to the editor. */

export interface BusSummary {
  id: string;
  name: string;
  state: LinkState | 'invalid';
  simulated: boolean;
  bridge?: BridgeKind;
  /** What to do if frames are being missed. */
  overloadAdvice: string;
  failure?: Failure;
  /** Failed transfers. */
  errors: number;
  /** The bridge gets one request at a time, because it lost pipelined ones. */
  unpipelined: boolean;
  /** `streamed` addresses are polled for a flow. The rest were found by a scan. */
  sensors: { address: number; streamed: boolean; failure?: Failure; warning?: string }[];
  /** Present while a scan or a write that needs one is running. */
  progress?: { done: number; total: number };
}

export interface FramePage {
  /** Pass this as `after` to get what follows. */
  next: string;
  frames: Frame[];
  /** Frames since `after` have been dropped already. */
  overrun: boolean;
}
