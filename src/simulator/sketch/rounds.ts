import { ABSENT, type Master, STUCK } from './master';
import type { Sender } from './sender';

const ABSENT_AFTER_MISSES = 3;
const NEWCOMER_SPACING = 8;

interface Watched {
  address: number;
  isNew: boolean;
  misses: number;
  lastIndex?: number;
}

function isAbsent({ misses }: Watched): boolean {
  return misses >= ABSENT_AFTER_MISSES;
}

/** The simulated sketch's polling: each board in turn, and at most one absent address a round. */
export class Rounds {
  garbled = 0;
  private boards: Watched[] = [];
  private next = 0;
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

  watch(addresses: number[]): void {
    const stays = ({ address }: Watched): boolean => addresses.includes(address);
    const added = addresses.filter((address) => !this.boards.some((board) => board.address === address));
    for (const board of this.boards) if (!stays(board)) this.master.forget(board.address);
    this.next = this.boards.slice(0, this.next).filter(stays).length;
    this.boards = [...this.boards.filter(stays), ...added.map((address) => ({ address, isNew: true, misses: 0 }))];
  }

  /** True when that ends a round. */
  pollNext(): boolean {
    const { boards } = this;
    while (this.next < boards.length && !this.isDue(this.next)) this.next++;
    if (this.next < boards.length) this.poll(boards[this.next++]);
    if (this.next < boards.length) return false;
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

  private poll(board: Watched): void {
    const data = this.master.read(board.address, 128, 6);
    if (data === STUCK) return;
    this.pollsUntilNewcomer = board.isNew ? NEWCOMER_SPACING : this.pollsUntilNewcomer - 1;
    if (data === ABSENT) board.misses += board.isNew ? ABSENT_AFTER_MISSES : 1;
    board.isNew = false;
    if (typeof data === 'number') return;
    board.misses = 0;
    const index = data.readUInt16BE(0);
    const output = data.readUInt16BE(4);
    if (output > 1023 || data.readUIntBE(0, 6) === 0) {
      this.garbled++;
      this.master.forget(board.address);
    } else if (index !== board.lastIndex) {
      this.sender.frame(board.address, index, output, board.lastIndex);
      board.lastIndex = index;
    }
  }
}
