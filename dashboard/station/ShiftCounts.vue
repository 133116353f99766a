<script setup lang="ts">
import { computed } from 'vue';
import { useScreen } from '../link/screen';
import { force, number, time } from '../shared/formats';
import VerdictTag from '../shared/VerdictTag.vue';

const VERDICTS = ['ok', 'nok', 'unknown'] as const;

const { state, desk, words, say } = useScreen();
const counts = computed(() => state.shift?.counts);
const recent = computed(() => {
  const counted = VERDICTS.reduce((sum, verdict) => sum + (counts.value?.[verdict] ?? 0), 0);
  return state.shift?.recent.slice(0, counted) ?? [];
});
const several = computed(() => new Set(recent.value.map(({ address }) => address)).size > 1);
</script>

<template>
  <section class="sc-card sc-shift">
    <div class="sc-row">
      <h2>{{ say('shift.title') }}</h2>
      <button :disabled="!state.health || !counts" @click="desk.give('shift')">{{ say('button.shift') }}</button>
    </div>
    <div class="sc-counts">
      <div v-for="verdict in VERDICTS" :key="verdict" :class="[verdict, { none: !counts?.[verdict] }]">
        <b>{{ counts ? number(counts[verdict]) : '–' }}</b>{{ words.verdict(verdict) }}
      </div>
    </div>
    <ol class="sc-recent">
      <li v-for="(result, i) in recent" :key="i">
        <span class="sc-dim">{{ time(result.start) }}</span>
        <span v-if="several" class="sc-dim address">{{ result.address ? `#${result.address}` : '' }}</span>
        <VerdictTag :result="result" />
        <span class="part">
          {{ result.part ?? words.reason(result) }}
          <i v-if="result.attempt" class="sc-dim">{{ say('history.attempt', { attempt: result.attempt }) }}</i>
        </span>
        <span>{{ force(result.peak, result.unit) }}</span>
      </li>
    </ol>
  </section>
</template>

<style>
.sc-shift {
  grid-area: shift;
}
.sc-counts {
  display: grid;
  grid-template-columns: repeat(3, 1fr);
  color: var(--dim);
  text-align: center;
}
.sc-counts b {
  display: block;
  color: var(--text);
  font-size: 2.6em;
  line-height: 1.05;
}
.sc-counts .nok:not(.none) b {
  color: var(--nok-text);
}
.sc-counts .unknown:not(.none) b {
  color: var(--limit);
}
/* Rows that do not fit wrap out of sight whole. */
.sc-recent {
  flex: 1 1 0;
  display: flex;
  flex-flow: column wrap;
  min-height: 10em;
  padding: 0;
  overflow: hidden;
}
.sc-recent li {
  display: flex;
  align-items: center;
  gap: 0.6em;
  width: 100%;
  min-height: 1.95em;
  border-top: 1px solid var(--raised);
  white-space: nowrap;
}
.sc-recent .address {
  min-width: 1.7em;
}
.sc-recent .part {
  flex: 1;
  min-width: 0;
  line-height: 1.1;
  white-space: normal;
  overflow-wrap: anywhere;
}
</style>
