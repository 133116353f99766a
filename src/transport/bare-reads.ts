import { SHARED_ADDRESS } from '../protocol/registers';

/** Three frames of a board as it leaves the factory. */
const STALE_MS = 12;
/** A slow board can make a frame between a bare read and the asked one by chance, but not this often in a row. */
const PROOFS = 3;

interface Board {
  /** Its last request was for the frame. */
  aimed: boolean;
  /** The frame that it last gave, and since when. */
  frame: Buffer;
  since: number;
  /** How often in a row asking has brought a frame that a bare read did not. */
  proofs: number;
}

/** Knows which boards give their frame to a read without a request, which takes 7 bytes instead of 12. */
export class BareReads {
  private readonly boards = new Map<number, Board>();

  serves(address: number): boolean {
    const board = this.boards.get(address);
    return board !== undefined && board.aimed && board.proofs < PROOFS;
  }

  /** A board that serves no bare reads may repeat its last answer to them, for good. */
  isStale(address: number, frame: Buffer, time: number): boolean {
    const board = this.boards.get(address);
    return board !== undefined && time - board.since >= STALE_MS && frame.equals(board.frame);
  }

  /** `wasStale` says that it was asked for because a bare read had just given a stale one. */
  gave(address: number, frame: Buffer, time: number, wasStale = false): void {
    const board = this.boards.get(address);
    if (!board) return void this.boards.set(address, { aimed: true, frame, since: time, proofs: 0 });
    const isNew = !frame.equals(board.frame);
    if (wasStale) board.proofs = isNew ? board.proofs + 1 : 0;
    else if (isNew && this.serves(address)) board.proofs = 0;
    if (isNew || wasStale) board.since = time;
    board.frame = frame;
    board.aimed = true;
  }

  /** Any request but that for the frame moves a board's aim. Address 4 is every board's second name. */
  asked(address: number, forFrame: boolean): void {
    const reached = address === SHARED_ADDRESS ? [...this.boards.keys()] : [address, SHARED_ADDRESS];
    for (const each of forFrame ? [address] : reached) this.loseAim(each);
  }

  loseAim(address: number): void {
    const board = this.boards.get(address);
    if (board) board.aimed = false;
  }
}
