import type { CalibrationPoint } from '../../../src/measurement/calibration';
import { FULL_SCALE_COUNTS } from '../../../src/protocol/registers';

const [WIDTH, HEIGHT] = [480, 200];
const AREA = { left: 52, right: WIDTH - 14, top: 24, bottom: HEIGHT - 34 };

export interface Plotted {
  points: CalibrationPoint[];
  /** Without it there is no nominal line. */
  fsr?: number;
  /** A capture that is not in the table. */
  mark?: CalibrationPoint;
}

interface Axis {
  ticks: number[];
  place(value: number): number;
}

/** From zero or below to the largest value, with ticks at round numbers. */
function axis(values: number[], from: number, to: number): Axis {
  const min = Math.min(0, ...values);
  const span = Math.max(0, ...values) - min || 1;
  const decade = 10 ** Math.floor(Math.log10(span / 6));
  const step = decade * ([1, 2, 5].find((factor) => span / (factor * decade) <= 6) ?? 10);
  const first = Math.ceil(min / step);
  const length = Math.floor((min + span) / step + 1e-9) - first + 1;
  return {
    ticks: Array.from({ length }, (_, i) => Number(((first + i) * step).toPrecision(6))),
    place: (value) => from + ((value - min) / span) * (to - from),
  };
}

/** The table's points against the nominal line. Only numbers go into its markup. */
export function drawPlot(box: JQuery, { points, fsr, mark }: Plotted): void {
  if (points.length === 0 && !mark) return void box.empty();
  const nominal = fsr
    ? [
        { counts: 0, newtons: 0 },
        { counts: FULL_SCALE_COUNTS, newtons: fsr },
      ]
    : [];
  const all = [...points, ...nominal, ...(mark ? [mark] : [])];
  const x = axis([FULL_SCALE_COUNTS, ...all.map(({ counts }) => counts)], AREA.left, AREA.right);
  const y = axis(
    all.map(({ newtons }) => newtons),
    AREA.bottom,
    AREA.top,
  );

  const path = (kind: string, steps: string): string => `<path class="singletact-${kind}" d="M${steps}"/>`;
  const line = (kind: string, along: CalibrationPoint[]): string =>
    path(kind, along.map(({ counts, newtons }) => `${x.place(counts)} ${y.place(newtons)}`).join('L'));
  const text = (left: number, top: number, anchor: string, label: string | number): string =>
    `<text x="${left}" y="${top}" text-anchor="${anchor}">${label}</text>`;
  const dot = (kind: string, radius: number, { counts, newtons }: CalibrationPoint): string =>
    `<circle class="singletact-${kind}" cx="${x.place(counts)}" cy="${y.place(newtons)}" r="${radius}"><title>${counts} counts, ${newtons} N</title></circle>`;

  const parts = [
    ...x.ticks.map(
      (tick) =>
        path('grid', `${x.place(tick)} ${AREA.top}V${AREA.bottom}`) +
        text(x.place(tick), AREA.bottom + 16, 'middle', tick),
    ),
    ...y.ticks.map(
      (tick) =>
        path('grid', `${AREA.left} ${y.place(tick)}H${AREA.right}`) +
        text(AREA.left - 8, y.place(tick) + 4, 'end', tick),
    ),
    text((AREA.left + AREA.right) / 2, HEIGHT - 3, 'middle', 'counts'),
    text(AREA.left - 8, 12, 'end', 'N'),
  ];
  if (fsr) parts.push(line('nominal', nominal), path('nominal', '150 8h24'), text(180, 12, 'start', 'nominal'));
  if (points.length > 0)
    parts.push(
      line('curve', points),
      ...points.map((point) => dot('dot', 3.5, point)),
      path('curve', '70 8h24'),
      text(100, 12, 'start', 'table'),
    );
  if (mark)
    parts.push(
      dot('mark', 5, mark),
      '<circle class="singletact-mark" cx="250" cy="8" r="4"/>',
      text(260, 12, 'start', mark.newtons === 0 ? 'unloaded' : 'checked'),
    );
  box.html(
    `<svg viewBox="0 0 ${WIDTH} ${HEIGHT}" role="img" aria-label="The table's points against the nominal line">${parts.join('')}</svg>`,
  );
}
