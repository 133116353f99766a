<!-- The last press; or, from the start of a teaching to the first press after it, the taught ones and their band. -->
<script setup lang="ts">
import { computed } from 'vue';
import { curvePlot, lineOf } from '../charts/curves';
import PlotChart from '../charts/PlotChart.vue';
import PressCurves from '../charts/PressCurves.vue';
import { useScreen } from '../link/screen';

const { state, say } = useScreen();

const curves = computed(() => state.lessons.flatMap(({ curves }) => curves));
const isTeaching = computed(() => state.health?.judging.some(({ teaching }) => teaching));
const showsLesson = computed(
  () => isTeaching.value || (curves.value.length > 0 && state.press?.setup && !state.health?.setup),
);
const plot = computed(() =>
  curvePlot(
    curves.value.map(({ points, odd }) =>
      odd ? lineOf(points, '--orange', 'dashed') : lineOf(points, '--blue', 'thin'),
    ),
    state.lessons.flatMap(({ band }) => (band?.length ? [band] : [])),
    {},
  ),
);
const results = computed(() => (state.press ? [state.press] : []));
</script>

<template>
  <section v-if="showsLesson" class="sc-card sc-curve sc-lesson">
    <div class="sc-title">
      <h2>{{ say('curve.taught') }}</h2>
      <span v-if="curves.some(({ odd }) => odd)" class="sc-dim">{{ say('curve.odd') }}</span>
    </div>
    <PlotChart v-if="curves.length > 0" :plot="plot" />
    <div v-else class="sc-empty">{{ say('curve.none') }}</div>
  </section>
  <PressCurves v-else :title="say('curve.last')" :results="results" />
</template>
