<script setup lang="ts">
import type { Trend } from '../../src/station/trend';
import { useScreen } from '../link/screen';
import { number } from '../shared/formats';
import VerdictTag from '../shared/VerdictTag.vue';

defineProps<{ reasons: Trend['reasons'] }>();
const { words, say } = useScreen();
</script>

<template>
  <section class="sc-card sc-reasons">
    <h2>{{ say('history.reasons') }}</h2>
    <div v-if="reasons.length === 0" class="sc-empty">{{ say('history.no failures') }}</div>
    <ol v-else>
      <li v-for="(row, i) in reasons" :key="i">
        <VerdictTag :result="row" />
        <span class="reason">{{ words.reason(row) }}</span>
        <b>{{ number(row.count) }}</b>
        <div class="bar" :style="{ width: `${(100 * row.count) / reasons[0].count}%` }"></div>
      </li>
    </ol>
  </section>
</template>

<style>
.sc-reasons {
  grid-area: reasons;
}
.sc-reasons ol {
  flex: 1 1 0;
  min-height: 9em;
  overflow: auto;
}
.sc-reasons li {
  display: grid;
  grid-template-columns: auto 1fr auto;
  align-items: center;
  gap: 0.25em 0.5em;
  margin-bottom: 0.6em;
}
.sc-reasons .bar {
  grid-column: 1 / -1;
  min-width: 2px;
  height: 0.35em;
  border-radius: 0.2em;
  background: var(--blue);
}
</style>
