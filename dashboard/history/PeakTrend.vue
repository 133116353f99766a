<!-- Peaks above and yield below, with the events across both. -->
<script setup lang="ts">
import { computed } from 'vue';
import type { StoredEvent } from '../../src/station/events';
import type { Trend } from '../../src/station/trend';
import { limitLines } from '../charts/limits';
import { type Axis, type Plot, rangeOf } from '../charts/plot';
import PlotChart from '../charts/PlotChart.vue';
import { useScreen } from '../link/screen';
import { date, day, joined, minute, number, percent, time } from '../shared/formats';
import { describeEvent } from './events';

/** A yield needs several parts, so spans are pooled into this many steps. */
const YIELD_STEPS = 30;
const DAY_MS = 86_400_000;

type Span = Trend['spans'][number];

const props = defineProps<{ trend?: Trend; events: StoredEvent[] }>();
defineEmits<{ event: [] }>();
const { words, say } = useScreen();

const spans = computed(() => props.trend?.spans ?? []);
const middleOf = (pool: Span[]): number => (pool[0].from + pool[pool.length - 1].to) / 2;
const limits = computed(() => (props.trend?.note ? [] : limitLines(words, props.trend?.limits, props.trend?.unit)));

function labelOf(at: number, step: number): string {
  if (step >= DAY_MS || new Date(at).setHours(0, 0, 0, 0) === at) return day(at);
  return step >= 60_000 ? minute(at) : time(at);
}

const axis = computed((): Axis => {
  const [from, to] = rangeOf(
    spans.value.flatMap(({ from, to }) => [from, to]),
    0,
  );
  const room = Math.max(5000, 0.04 * (to - from));
  return { range: [from - room, to + room], label: labelOf, room: 6, isTime: true };
});
const marked = computed(() =>
  props.events.filter(({ time }) => time >= axis.value.range[0] && time <= axis.value.range[1]),
);

const peaks = computed((): Plot => {
  const filled = spans.value.filter(({ mean }) => mean !== null);
  const x = filled.map((span) => middleOf([span]));
  const [low, mean, high] = (['min', 'mean', 'max'] as const).map((figure) =>
    filled.map((span) => span[figure] as number),
  );
  return {
    x: { ...axis.value, label: () => '' },
    y: { range: rangeOf([...low, ...high, ...limits.value.map(({ value }) => value)], 0.2), label: number, room: 1.5 },
    lines: [{ x, y: mean, colour: '--blue', style: 'dots' }],
    bands: [{ x, low, high }],
  };
});

const yields = computed((): Plot => {
  const size = Math.ceil(spans.value.length / YIELD_STEPS);
  const pools = spans.value.flatMap((_, i) => (i % size === 0 ? [spans.value.slice(i, i + size)] : []));
  const points = pools.flatMap((pool) => {
    const all = pool.reduce((sum, { ok, nok, unknown }) => sum + ok + nok + unknown, 0);
    return all > 0 ? { x: middleOf(pool), y: pool.reduce((sum, { ok }) => sum + ok, 0) / all } : [];
  });
  const y = points.map((point) => point.y);
  return {
    x: axis.value,
    y: {
      range: rangeOf([0.98, 1, ...y], 0.1),
      label: (share) => (share > 1 || share < 0 ? '' : percent(share)),
      room: 1.2,
    },
    lines: [{ x: points.map(({ x }) => x), y, colour: '--violet', style: 'dots' }],
  };
});

const counts = computed(() => {
  const { trend } = props;
  return (
    trend &&
    joined(
      ...(['ok', 'nok', 'unknown'] as const).map((verdict) => `${number(trend[verdict])} ${words.verdict(verdict)}`),
    )
  );
});
const titleOf = (event: StoredEvent): string =>
  joined(describeEvent(words, event), event.by, `${date(event.time)} ${time(event.time)}`);
</script>

<template>
  <section class="sc-card sc-trend">
    <div class="sc-title">
      <h2>{{ say('history.trend') }}</h2>
      <span class="sc-dim">{{ counts }}</span>
    </div>
    <div v-if="spans.length === 0" class="sc-empty">{{ trend ? say('history.no peaks') : '…' }}</div>
    <template v-else>
      <PlotChart v-slot="{ at }" class="peaks" :plot="peaks">
        <div v-for="event in marked" :key="event.id" class="event" :style="at({ x: event.time })">
          <button :title="titleOf(event)" @click="$emit('event')"></button>
        </div>
        <div v-for="{ side, value, text } in limits" :key="side" class="limit" :class="side" :style="at({ y: value })">
          <span>{{ text }}</span>
        </div>
      </PlotChart>
      <h2 class="yield">
        {{ say('history.yield') }} <b>{{ percent(trend?.yield ?? 0) }}</b>
      </h2>
      <PlotChart v-slot="{ at }" class="yields" :plot="yields">
        <div v-for="event in marked" :key="event.id" class="event" :style="at({ x: event.time })"></div>
      </PlotChart>
    </template>
  </section>
</template>

<style>
.sc-trend {
  grid-area: trend;
  gap: 0.2em;
}
.sc-trend .peaks {
  flex: 1.7;
  margin: 0.3em 0 -1.4em;
}
.sc-trend .sc-chart.yields {
  min-height: 6em;
}
.sc-trend .yield b {
  color: var(--text);
  font-size: 1.2em;
}
.sc-trend .event {
  border-left: 1px dotted var(--dim);
}
.sc-page .sc-trend .event button {
  position: absolute;
  top: -0.35em;
  left: -0.38em;
  width: 0.7em;
  height: 0.7em;
  padding: 0;
  border: 1px solid var(--card);
  border-radius: 0;
  background: var(--text);
  transform: rotate(45deg);
}
</style>
