import { FrameReader } from './bare';
import { ABSENT, type Master, STUCK } from './master';
import type { Sender } from './sender';

const ABSENT_AFTER_MISSES = 3;
const NEWCOMER_SPACING = 8;
const FEWEST_TO_REORDER = 11;
const MOST_PLACES = 12;

interface Watched {
  address: number;
  isNew: boolean;
  misses: number;
  reader: FrameReader;
  lastIndex?: number;
  /** Its last read brought a new frame. */
  wasFresh?: boolean;
  /** What the host knows it by, once it has had a record. */
  slot?: number;
}

function isAbsent({ misses }: Watched): boolean {
  return misses >= ABSENT_AFTER_MISSES;
}

/** The simulated sketch's polling: each board in turn, and at most one absent address a round. */
export class Rounds {
  garbled = 0;
  private boards: Watched[] = [];
  private wanted = '';
  private slotsTaken = 0;
  private next = 0;
  /** How many places beyond the next is the last board that was read too early. */
  private lastEarly = 0;
  private absentToTry = 0;
  private pollsUntilNewcomer = 0;

  constructor(
    private readonly master: Master,
    private readonly sender: Sender,
  ) {}

  get empty(): boolean {
    return this.boards.length === 0;
  }

  get absent(): number[] {
    return this.boards.filter(isAbsent).map(({ address }) => address);
  }

  /** `version` is the newest that the host reads. */
  watch(addresses: number[], version = 0): void {
    const wanted = [version, ...addresses].join();
    if (wanted === this.wanted) return;
    this.wanted = wanted;
    const stays = ({ address }: Watched): boolean => addresses.includes(address);
    const added = addresses.filter((address) => !this.boards.some((board) => board.address === address));
    for (const board of this.boards) if (!stays(board)) this.master.forget(board.address);
    this.next = this.boards.slice(0, this.next).filter(stays).length;
    this.boards = [
      ...this.boards.filter(stays),
      ...added.map((address) => ({ address, isNew: true, misses: 0, reader: new FrameReader(this.master, address) })),
    ];
    for (const board of this.boards) board.slot = undefined;
    this.slotsTaken = this.lastEarly = 0;
    this.sender.restart(version);
  }

  /** True when that ends a round. */
  pollNext(): boolean {
    const { boards } = this;
    while (this.next < boards.length && !this.isDue(this.next)) this.pass();
    if (this.next < boards.length) {
      const board = boards[this.next];
      const { wasFresh } = board;
      if (this.poll(board)) this.requeue(wasFresh);
      else this.pass();
    }
    if (this.next < boards.length) return false;
    this.sender.sendIfDue();
    this.next = 0;
    if (++this.absentToTry >= boards.length) this.absentToTry = 0;
    this.pollsUntilNewcomer = 0;
    return true;
  }

  private isDue(position: number): boolean {
    const board = this.boards[position];
    if (board.isNew) return this.pollsUntilNewcomer <= 0;
    return !isAbsent(board) || position === this.absentToTry;
  }

  private pass(): void {
    this.next++;
    if (this.lastEarly > 0) this.lastEarly--;
  }

  /** A board that was read too early comes again after half a round, but only once, and overtakes no other such. */
  private requeue(wasFresh?: boolean): void {
    const { boards } = this;
    const places = Math.max(boards.length >> 1, this.lastEarly);
    if (!wasFresh || boards.length < FEWEST_TO_REORDER || places > MOST_PLACES || places >= boards.length - 1) {
      this.next++;
      this.lastEarly = boards.length - 1;
      return;
    }
    this.lastEarly = places;
    const board = boards[this.next];
    let at = this.next;
    for (let left = places; left > 0; left--) {
      const following = (at + 1) % boards.length;
      boards[at] = boards[following];
      at = following;
    }
    boards[at] = board;
  }

  /** True if it gave its last frame again. */
  private poll(board: Watched): boolean {
    board.wasFresh = false;
    const { address, isNew } = board;
    const frame = board.reader.read(board.lastIndex);
    if (frame === STUCK) return false;
    this.pollsUntilNewcomer = isNew ? NEWCOMER_SPACING : this.pollsUntilNewcomer - 1;
    board.isNew = false;
    if (frame === ABSENT) {
      board.misses += isNew ? ABSENT_AFTER_MISSES : 1;
      if (isAbsent(board)) board.reader = new FrameReader(this.master, address);
      return false;
    }
    board.misses = 0;
    if (typeof frame === 'number' || frame.output > this.sender.maxOutput) {
      this.garbled++;
      return false;
    }
    if (frame.index === board.lastIndex) return true;
    const previousIndex = board.slot === undefined ? undefined : board.lastIndex;
    this.sender.frame((board.slot ??= this.slotsTaken++), address, frame, previousIndex);
    board.lastIndex = frame.index;
    board.wasFresh = true;
    return false;
  }
}
