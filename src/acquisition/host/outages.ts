import { SingleTactError } from '../../errors';

/** A link that has lasted this long is sound again. */
const SOUND_MS = 5000;
/** An outage that lasts this long is news, even on a link that keeps dropping. It allows for an UNO's reset. */
const LASTING_MS = 3500;

/** Groups a link's outages into spells, so that one which keeps dropping is one fault. */
export class Outages {
  /** Set from the second outage of a spell until the link is sound again. */
  dropping?: SingleTactError;

  private told = new WeakSet<object>();
  private onProbation = false;
  private timer?: NodeJS.Timeout;

  /** `report` tells of the fault those who have not heard of it. `changed` is called when `dropping` clears. */
  constructor(
    private readonly name: string,
    private readonly report: () => void,
    private readonly changed: () => void,
  ) {}

  /** True once in each spell for each listener. */
  isNewsTo(listener: object): boolean {
    if (this.told.has(listener)) return false;
    this.told.add(listener);
    return true;
  }

  began(): void {
    clearTimeout(this.timer);
    if (!this.onProbation) return this.newSpell();
    this.dropping ??= new SingleTactError(
      'LINK_LOST',
      `The link to ${this.name} keeps dropping. ` +
        'Check that no other client uses the port, and check the cable and the power.',
    );
    this.timer = setTimeout(() => this.newSpell(), LASTING_MS);
    this.report();
  }

  /** The link is open again after it was lost. */
  ended(): void {
    clearTimeout(this.timer);
    this.onProbation = true;
    this.timer = setTimeout(() => {
      this.reset();
      this.changed();
    }, SOUND_MS);
  }

  reset(): void {
    clearTimeout(this.timer);
    this.onProbation = false;
    this.dropping = undefined;
  }

  private newSpell(): void {
    this.reset();
    this.told = new WeakSet();
    this.report();
  }
}
