<!-- uPlot draws the axes and lines. What has words on it lies over them in the slot, where `at` places it. -->
<script setup lang="ts">
import uPlot from 'uplot';
import { onBeforeUnmount, onMounted, ref, watch } from 'vue';
import { dataOf, MARGINS, optionsOf, type Plot, type Range } from './plot';

const props = defineProps<{ plot: Plot }>();
const canvas = ref<HTMLElement>();
const inset = MARGINS.map((margin) => `${margin}em`).join(' ');
let chart: uPlot | undefined;
let built = '';

function draw(): void {
  const element = canvas.value;
  if (!element?.clientWidth) return;
  const { x, lines, bands = [] } = props.plot;
  const { color, fontSize } = getComputedStyle(element);
  // uPlot keeps the labels of a range that stays, also when the words have changed.
  const looks = [x.label(x.range[1], 0), ...lines.map(({ colour, style }) => colour + style)];
  const build = [element.clientWidth, element.clientHeight, color, fontSize, bands.length, ...looks].join();
  if (chart && build === built) return chart.setData(dataOf(props.plot));
  chart?.destroy();
  chart = new uPlot(
    optionsOf(() => props.plot, element),
    dataOf(props.plot),
    element,
  );
  built = build;
}

const shareOf = (value: number, [low, high]: Range): number =>
  Math.max(0, Math.min(100, (100 * (value - low)) / (high - low)));

/** The style of a point or a box. An axis that is left out is spanned whole. */
function at({ x, y }: { x?: number | Range; y?: number | Range }): Record<string, string> {
  const [left, right] = x === undefined ? [0, 100] : [x, x].flat().map((value) => shareOf(value, props.plot.x.range));
  const [bottom, top] = y === undefined ? [0, 100] : [y, y].flat().map((value) => shareOf(value, props.plot.y.range));
  return { inset: `${100 - top}% ${100 - right}% ${bottom}% ${left}%` };
}

const observer = new ResizeObserver(draw);
watch(() => props.plot, draw, { flush: 'post' });
onMounted(() => observer.observe(canvas.value as HTMLElement));
onBeforeUnmount(() => {
  observer.disconnect();
  chart?.destroy();
});
</script>

<template>
  <div class="sc-chart" :data-lines="plot.lines.length" :data-bands="plot.bands?.length ?? 0">
    <div ref="canvas" class="canvas"></div>
    <div class="marks" :style="{ inset }"><slot :at="at"></slot></div>
  </div>
</template>

<style>
.sc-chart {
  position: relative;
  flex: 1;
  min-height: 13em;
}
.sc-chart .canvas {
  position: absolute;
  inset: 0;
  overflow: hidden;
}
.sc-chart .marks,
.sc-chart .marks > *,
.sc-chart .marks span {
  position: absolute;
}
.sc-chart .marks span {
  padding: 0 0.2em;
  border-radius: 0.2em;
  background: var(--card);
  font-size: 0.85em;
  font-weight: 700;
  line-height: 1.1;
  white-space: nowrap;
}
.sc-chart .limit {
  border-top: 0.1em dashed var(--limit);
  color: var(--limit);
}
.sc-chart .limit span {
  right: 0;
}
.sc-chart .limit.min span {
  top: 0.15em;
}
.sc-chart .limit.max span {
  bottom: 0.25em;
}
</style>
