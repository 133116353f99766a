import { input } from '../options/fields';
import { FULL_SCALE_COUNTS, NOISE_COUNTS, rangeOf, settingOf, ZERO_RAW } from '../protocol/registers';
import type { BoardReader } from './board-reader';
import { refuseProtected } from './guards';

const READS = 32;

/** The scaling at which the load that is on the sensor now reads as its share of full scale. It writes nothing. */
export async function suggestScaling(
  reader: BoardReader,
  address: number,
  load: number,
  fsr: number,
): Promise<{ scaling: number }> {
  const page = await reader.settings(address);
  refuseProtected(page, ['scaling'], false);
  const current = settingOf(page, 'scaling');
  const counts = await reader.counts(address, READS);
  const mean = counts.reduce((sum, value) => sum + value) / READS;
  const spread = Math.max(...counts) - Math.min(...counts);

  if (counts.some((value) => rangeOf(value + ZERO_RAW) === 'saturated')) {
    throw input.error(
      `The output is saturated at scaling ${current}. Raise the scaling: take the load off, write ${Math.min(65_535, 2 * current)}, and ask again. Or use a lighter load.`,
    );
  }
  if (mean <= NOISE_COUNTS)
    throw input.error(`The sensor reads ${mean.toFixed(0)} counts, which is no load. Put the known load on it first.`);
  if (spread > Math.max(2 * NOISE_COUNTS, mean / 20))
    throw input.error(
      `The reading moved by ${spread} counts while it was measured. Let the load settle, and ask again.`,
    );

  const scaling = Math.round((current * mean * fsr) / (FULL_SCALE_COUNTS * load));
  if (scaling < 1 || scaling > 65_535)
    throw input.error(
      `That needs a scaling of ${scaling}, outside 1 to 65535. Check that load and fsr are both in newtons.`,
    );
  return { scaling };
}
