import 'uplot/dist/uPlot.min.css';
import uPlot from 'uplot';
import { FULL_SCALE_COUNTS } from '../../../src/protocol/registers';
import type { Trace } from './trace';

const WINDOW_S = 15;
const VALID_FILL = 'rgba(80, 170, 110, 0.14)';

function tableOf(trace: Trace, now: number, perCount: number): uPlot.AlignedData {
  const times: number[] = [];
  const values: (number | null)[] = [];
  for (const { timestamp, counts, afterGap } of trace.since(now - WINDOW_S * 1000)) {
    if (afterGap) {
      times.push((timestamp - 0.01 - now) / 1000);
      values.push(null);
    }
    times.push((timestamp - now) / 1000);
    values.push(counts * perCount);
  }
  return [times, values];
}

/** The strip chart. Its time runs on when frames stop, so a dead sensor's line scrolls away. */
export class Chart {
  private plot?: uPlot;
  private look = '';

  constructor(private readonly box: HTMLElement) {}

  /** In newtons when `fsr` is given. */
  draw(traces: Trace[], fsr: number | undefined): void {
    const style = getComputedStyle(this.box);
    const [text, grid] = ['--red-ui-secondary-text-color', '--red-ui-secondary-border-color'].map((name) =>
      style.getPropertyValue(name),
    );
    const look = JSON.stringify([
      traces.map(({ color }) => color),
      fsr,
      this.box.clientWidth,
      this.box.clientHeight,
      text,
    ]);
    if (look !== this.look) {
      this.look = look;
      this.plot?.destroy();
      this.plot = this.create(traces, fsr, { stroke: text, grid: { stroke: grid, width: 1 }, ticks: { show: false } });
    }
    const now = Math.max(...traces.map((trace) => trace.now));
    const tables = traces.map((trace) => tableOf(trace, now, fsr ? fsr / FULL_SCALE_COUNTS : 1));
    this.plot?.setData(tables.length > 0 ? uPlot.join(tables) : [[]]);
  }

  private create(traces: Trace[], fsr: number | undefined, axis: uPlot.Axis): uPlot {
    const full = fsr ?? FULL_SCALE_COUNTS;
    const shadeValidRange = (plot: uPlot): void => {
      const [top, bottom] = [full, 0].map((value) => plot.valToPos(value, 'y', true));
      plot.ctx.save();
      plot.ctx.fillStyle = VALID_FILL;
      plot.ctx.fillRect(plot.bbox.left, top, plot.bbox.width, bottom - top);
      plot.ctx.restore();
    };
    return new uPlot(
      {
        width: this.box.clientWidth,
        height: this.box.clientHeight,
        padding: [8, 12, 0, 0],
        legend: { show: false },
        cursor: { show: false },
        scales: {
          x: { time: false, range: [-WINDOW_S, 0] },
          y: { range: (_plot, min, max) => [Math.min(min ?? 0, 0) - full / 12, Math.max(max ?? 0, full) + full / 12] },
        },
        axes: [
          { ...axis, size: 26, values: (_plot, seconds) => seconds.map((second) => `${second} s`) },
          { ...axis, size: 42, label: fsr ? 'N' : 'counts', labelSize: 16 },
        ],
        series: [{}, ...traces.map(({ color }) => ({ stroke: color, width: 1.5, points: { show: false } }))],
        hooks: { drawClear: [shadeValidRange] },
      },
      [[], ...traces.map(() => [])],
      this.box,
    );
  }
}
