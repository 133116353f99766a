<!-- One press with all that judged it, or several over each other with the limits that they share. -->
<script setup lang="ts">
import { computed } from 'vue';
import type { CurvePoint } from '../../src/judging/press/curve';
import type { ShownResult } from '../../src/screen/messages';
import { useScreen } from '../link/screen';
import { force, joined, time } from '../shared/formats';
import VerdictTag from '../shared/VerdictTag.vue';
import { curvePlot, lineOf } from './curves';
import { limitLines } from './limits';
import { COLOURS } from './plot';
import PlotChart from './PlotChart.vue';

const props = defineProps<{ title: string; results: ShownResult[] }>();
const { words, say } = useScreen();

const only = computed(() => (props.results.length === 1 ? props.results[0] : undefined));
const drawn = computed(() =>
  props.results.flatMap((result, i) =>
    result.curve?.length ? { result, curve: result.curve, colour: COLOURS[i], i } : [],
  ),
);
const limits = computed(() => {
  const all = props.results.map(({ limits, unit }) => limitLines(words, limits, unit));
  return (all[0] ?? []).filter(({ text }) => all.every((lines) => lines.some((line) => line.text === text)));
});
const windows = computed(() => only.value?.limits?.windows ?? []);
const plot = computed(() =>
  curvePlot(
    drawn.value.map(({ curve, colour }) => lineOf(curve, colour)),
    only.value?.envelope ? [only.value.envelope] : [],
    { times: windows.value.map(({ from }) => from), forces: limits.value.map(({ value }) => value) },
  ),
);

/** Where the press went wrong. */
const mark = computed((): CurvePoint | undefined => {
  const { verdict, reason, violation, curve, peakAt, start = 0, peak } = only.value ?? {};
  if (verdict !== 'nok' || violation) return violation;
  return reason === 'too long' ? curve?.at(-1) : { time: (peakAt ?? start) - start, value: peak ?? 0 };
});

/** Each curve has its number at another share of its length, since their peaks often coincide. */
function placeOf(curve: CurvePoint[], i: number): { x: number; y: number } {
  const { time, value } = curve[Math.floor(((i + 1) * curve.length) / (props.results.length + 1))];
  return { x: time, y: value };
}

function captionOf(result: ShownResult): string {
  const { address = 4, verdict, setup, part, start, peak, unit } = result;
  // Every board answers at 4, so only a lone sensor is read there.
  const sensor = address > 4 && `#${address}`;
  return joined(
    setup && say('lamp.setup'),
    sensor,
    verdict === 'unknown' && words.reason(result),
    part,
    force(peak, unit),
    time(start),
  );
}
</script>

<template>
  <section class="sc-card sc-curve">
    <div class="sc-title">
      <h2>{{ title }}</h2>
      <span v-if="only" class="caption"><VerdictTag :result="only" /> {{ captionOf(only) }}</span>
    </div>
    <ol v-if="results.length > 1" class="legend">
      <li v-for="(result, i) in results" :key="i">
        <b :style="{ color: `var(${COLOURS[i]})` }">{{ i + 1 }}</b>
        {{ joined(result.part ?? time(result.start), words.verdict(result.verdict)) }}
      </li>
    </ol>
    <div v-if="drawn.length === 0" class="sc-empty">{{ say(results.length > 0 ? 'curve.missing' : 'curve.none') }}</div>
    <PlotChart v-else v-slot="{ at }" :plot="plot">
      <div
        v-for="({ from, to, low = -Infinity, high = Infinity }, i) in windows"
        :key="i"
        class="window"
        :style="at({ x: [from, to], y: [low, high] })"
      ></div>
      <div v-for="{ side, value, text } in limits" :key="side" class="limit" :class="side" :style="at({ y: value })">
        <span>{{ text }}</span>
      </div>
      <div
        v-if="only && mark"
        class="violation"
        :class="{ late: mark.time > plot.x.range[1] / 2 }"
        :style="at({ x: mark.time, y: mark.value })"
      >
        <span>{{ words.reason(only) }}</span>
      </div>
      <div
        v-for="{ curve, colour, i } in only ? [] : drawn"
        :key="`n${i}`"
        class="numbered"
        :style="at(placeOf(curve, i))"
      >
        <span :style="{ color: `var(${colour})` }">{{ i + 1 }}</span>
      </div>
    </PlotChart>
  </section>
</template>

<style>
.sc-curve {
  grid-area: curve;
}
.sc-curve .caption {
  min-width: 0;
  overflow-wrap: anywhere;
}
.sc-curve .caption .sc-tag {
  margin-right: 0.3em;
}
.sc-curve .sc-empty {
  min-height: 13em;
}
.sc-curve .legend {
  display: flex;
  flex-wrap: wrap;
  gap: 0 1.2em;
  list-style: none;
  font-size: 0.85em;
  overflow-wrap: anywhere;
}
.sc-curve .window {
  border: 1px solid var(--limit);
  background: #f5b83d18;
}
.sc-curve .violation {
  color: var(--nok-text);
}
.sc-curve .violation::before {
  content: '';
  position: absolute;
  inset: -0.6em;
  border: 0.18em solid;
  border-radius: 50%;
}
.sc-curve .violation span {
  top: 0.9em;
  left: -1.5em;
}
.sc-curve .violation.late span {
  right: -1.5em;
  left: auto;
}
.sc-curve .numbered span {
  border: 1px solid;
  transform: translate(-50%, -50%);
}
</style>
