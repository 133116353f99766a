<script setup lang="ts">
import { computed } from 'vue';
import type { Statistics } from '../../src/station/statistics';
import type { Trend } from '../../src/station/trend';
import { limitLines } from '../charts/limits';
import { type Plot, rangeOf } from '../charts/plot';
import PlotChart from '../charts/PlotChart.vue';
import { useScreen } from '../link/screen';
import { fixed, number } from '../shared/formats';

const props = defineProps<{ trend?: Trend; stats?: Statistics }>();
const { words, say } = useScreen();

const limits = computed(() => (props.trend?.note ? [] : limitLines(words, props.trend?.limits, props.trend?.unit)));
const plot = computed((): Plot | undefined => {
  if (!props.trend?.histogram) return undefined;
  const { from, width, counts } = props.trend.histogram;
  const edges = [from, from + counts.length * width, ...limits.value.map(({ value }) => value)];
  return {
    x: { range: rangeOf(edges, 0.08), label: number, room: 2.8 },
    y: { range: [0, 1.3 * Math.max(1, ...counts)], label: number, isWhole: true },
    lines: [{ x: counts.map((_, i) => from + (i + 0.5) * width), y: counts, colour: '--blue', style: 'bars' }],
  };
});

const figures = computed(() =>
  (['cpk', 'ppk', 'mean', 'sd', 'min', 'max'] as const).map((name) => {
    const value = props.stats?.[name] ?? undefined;
    if (value === undefined) return { name, text: '–' };
    const isIndex = name === 'cpk' || name === 'ppk';
    return { name, text: isIndex ? fixed(value, 2) : `${number(Number(value.toPrecision(3)))} ${props.stats?.unit}` };
  }),
);
</script>

<template>
  <section class="sc-card sc-histogram">
    <h2>{{ say('history.histogram') }}</h2>
    <dl class="sc-figures">
      <div v-for="{ name, text } in figures" :key="name" :class="name">
        <dt>{{ say(`figure.${name}`) }}</dt>
        <dd>{{ text }}</dd>
      </div>
    </dl>
    <p v-if="stats?.note" class="sc-dim">
      {{ words.find(`note.${stats.note}`) ?? say('note.other', { note: stats.note }) }}
    </p>
    <PlotChart v-if="plot" v-slot="{ at }" :plot="plot">
      <div v-for="{ side, value, text } in limits" :key="side" class="bound" :class="side" :style="at({ x: value })">
        <span>{{ text }}</span>
      </div>
    </PlotChart>
    <div v-else class="sc-empty">{{ trend ? say('history.no peaks') : '…' }}</div>
  </section>
</template>

<style>
.sc-histogram {
  grid-area: histogram;
  gap: 0.4em;
}
.sc-histogram .sc-figures {
  display: grid;
  grid-template-columns: repeat(3, auto);
  gap: 0.2em 0.6em;
  font-size: 0.88em;
}
.sc-histogram p {
  font-size: 0.85em;
}
.sc-histogram .bound {
  border-left: 0.1em dashed var(--limit);
  color: var(--limit);
}
.sc-histogram .bound.min span {
  top: 0.5em;
  transform: translateX(-15%);
}
.sc-histogram .bound.max span {
  top: -0.7em;
  transform: translateX(-70%);
}
</style>
