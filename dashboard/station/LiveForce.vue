<script setup lang="ts">
import { computed } from 'vue';
import { COLOURS, type Line, type Plot, rangeOf } from '../charts/plot';
import PlotChart from '../charts/PlotChart.vue';
import { useScreen } from '../link/screen';
import { force, number, time } from '../shared/formats';
import { type Force, SHOWN_MS, useForces } from './forces';

/** A longer time without a reading breaks the line. */
const GAP_MS = 300;

const { link, say } = useScreen();
const forces = useForces(link);

const colourOf = (i: number): string => COLOURS[i % COLOURS.length];

function lineOf({ points, now }: Force, i: number): Line {
  const steps = points.flatMap(([at, value], place): [number, number | null][] => {
    const isAfterGap = place > 0 && at - points[place - 1][0] >= GAP_MS;
    return [...(isAfterGap ? [[at - 1, null] as [number, null]] : []), [at, value]];
  });
  return { x: steps.map(([at]) => (at - now) / 1000), y: steps.map(([, value]) => value), colour: colourOf(i) };
}

const top = computed(() => {
  const values = forces.value.flatMap(({ fullScale = 1, points }) => [fullScale, ...points.map(([, value]) => value)]);
  const most = Math.max(0, rangeOf(values, 0)[1]) || 1;
  const decade = 10 ** Math.floor(Math.log10(most));
  return decade * Math.ceil(most / decade);
});
const plot = computed((): Plot => ({
  x: { range: [-SHOWN_MS / 1000, 0], label: (seconds) => (seconds ? `−${number(-seconds)} s` : say('live.now')) },
  y: { range: [-0.02 * top.value, top.value], label: number, room: 2.4 },
  lines: forces.value.map(lineOf),
}));
const taredAt = computed(() => Math.max(0, ...forces.value.map(({ taredAt = 0 }) => taredAt)));
</script>

<template>
  <section class="sc-card sc-live">
    <div class="sc-title">
      <h2>{{ say('live.title') }}</h2>
      <span v-if="taredAt" class="sc-dim">{{ say('live.tared', { time: time(taredAt) }) }}</span>
    </div>
    <div class="sc-forces" :class="{ several: forces.length > 1 }">
      <b v-if="forces.length === 0" class="dead">{{ say('live.none') }}</b>
      <b v-for="({ topic, value, unit, isDead }, i) in forces" :key="topic" :class="{ dead: isDead }"
        ><small v-if="forces.length > 1" :style="{ color: `var(${colourOf(i)})` }">{{ topic.split('/').at(-1) }}</small
        >{{ isDead ? say('live.none') : force(value, unit, top < 4 ? 0 : 2.5 * top) }}</b
      >
    </div>
    <PlotChart :plot="plot" />
  </section>
</template>

<style>
.sc-live {
  grid-area: live;
}
.sc-forces {
  font-size: 3em;
  line-height: 1;
  text-align: right;
}
.sc-forces.several {
  display: grid;
  grid-template-columns: repeat(auto-fit, minmax(3.8em, 1fr));
  gap: 0.3em;
  font-size: 1.05em;
}
.sc-forces small {
  display: block;
  margin-bottom: 0.2em;
  font-size: 0.75em;
}
.sc-forces .dead {
  color: var(--nok-text);
}
.sc-live .sc-chart {
  min-height: 10em;
}
</style>
