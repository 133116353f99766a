import type { Station } from './station';

/** An accepted recipe has this long to show in a health message, before it is asked for again. */
const SHOW_MS = 1000;

type Asked = { number: number } & (
  { state: 'waiting' } | { state: 'accepted'; at: number } | { state: 'refused'; recipes: string }
);

/** Keeps in force the recipe whose number the PLC holds. */
export class RecipeRequest {
  private asked?: Asked;

  /** The number that all judges have, or 0. */
  inForce({ judges }: Station, wanted: number): number {
    const { asked } = this;
    if (
      asked?.state === 'waiting' ||
      (asked?.state === 'refused' && asked.number === wanted && judges[0]?.number === wanted)
    )
      return 0;
    const [first, ...others] = judges.map(({ number }) => number ?? 0);
    return others.every((number) => number === first) ? (first ?? 0) : 0;
  }

  /** True if the recipe is to be asked for now. One that was refused is asked for again only when the recipes have changed. */
  begin(station: Station, wanted: number, now: number): boolean {
    const { asked } = this;
    if (wanted === 0 || station.judges.length === 0 || asked?.state === 'waiting') return false;
    if (asked?.number === wanted) {
      if (asked.state === 'refused' && asked.recipes === station.recipes) return false;
      if (asked.state === 'accepted' && (now - asked.at < SHOW_MS || this.inForce(station, wanted) === wanted))
        return false;
    }
    this.asked = { number: wanted, state: 'waiting' };
    return true;
  }

  end(accepted: boolean, station: Station, now: number): void {
    const number = this.asked?.number ?? 0;
    this.asked = accepted
      ? { number, state: 'accepted', at: now }
      : { number, state: 'refused', recipes: station.recipes };
  }
}
