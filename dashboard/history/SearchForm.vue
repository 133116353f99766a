<script setup lang="ts">
import { computed, reactive, ref, watch } from 'vue';
import type { Search } from '../../src/screen/messages';
import { Refused } from '../link/link';
import { useScreen } from '../link/screen';
import type { HistorySearch } from './search';

const MONTH_MS = 30 * 86_400_000;

const props = defineProps<{ search: HistorySearch }>();
const { state, desk, words, say } = useScreen();
const form = reactive({ from: '', to: '', verdict: '', part: '', recipe: '', topic: '' });
const recipes = ref<string[]>([]);
const topics = ref<string[]>([]);

/** The times are the browser's, and the last minute is included whole. */
const filter = computed((): Search => ({
  from: form.from && Date.parse(form.from),
  to: form.to && Date.parse(form.to) + 59_999,
  ...(form.verdict === 'setup' ? { setup: true } : { verdict: form.verdict }),
  partStartsWith: form.part,
  recipe: form.recipe,
  topic: form.topic,
}));

function withFilter(use: (filter: Search) => unknown): void {
  if (form.from && form.to && form.from > form.to) desk.notify(new Refused({ code: 'times' }));
  else use(filter.value);
}

const submit = (): void => withFilter((filter) => props.search.search(filter));
const download = (): void => withFilter((filter) => props.search.download(filter));

function lastMonth(): void {
  const from = new Date(Date.now() - MONTH_MS);
  form.from = `${new Date(from.getTime() - 60_000 * from.getTimezoneOffset()).toISOString().slice(0, 10)}T00:00`;
  form.to = '';
  submit();
}

const merged = (known: string[], more: string[]): string[] => [...new Set([...known, ...more])].sort();
watch(
  () => props.search.found.rows,
  (rows) => {
    recipes.value = merged(recipes.value, [
      ...(state.health?.judging[0]?.recipes ?? []),
      ...rows.flatMap(({ recipe }) => recipe ?? []),
    ]);
    topics.value = merged(
      topics.value,
      rows.map(({ topic }) => topic),
    );
  },
);
// The first search waits until the node is there to answer it.
watch(() => state.welcome !== undefined, submit);
</script>

<template>
  <form class="sc-card sc-filter" @submit.prevent="submit">
    <label class="sc-field time">
      <span class="sc-label">{{ say('field.from') }}</span><input v-model="form.from" type="datetime-local" />
    </label>
    <label class="sc-field time">
      <span class="sc-label">{{ say('field.to') }}</span><input v-model="form.to" type="datetime-local" />
    </label>
    <div class="sc-field">
      <label class="sc-label" for="sc-verdict">{{ say('field.verdict') }}</label>
      <select id="sc-verdict" v-model="form.verdict" @change="submit">
        <option value="">{{ say('history.all') }}</option>
        <option v-for="verdict in ['ok', 'nok', 'unknown']" :key="verdict" :value="verdict">
          {{ words.verdict(verdict) }}
        </option>
        <option value="setup">{{ say('history.setup') }}</option>
      </select>
    </div>
    <label class="sc-field">
      <span class="sc-label">{{ say('field.part') }}</span>
      <input v-model="form.part" :placeholder="say('history.starts')" autocapitalize="off" />
    </label>
    <label class="sc-field">
      <span class="sc-label">{{ say('field.recipe') }}</span>
      <input v-model="form.recipe" :placeholder="say('history.all')" list="sc-recipes" autocapitalize="off" />
    </label>
    <label v-if="topics.length > 1" class="sc-field">
      <span class="sc-label">{{ say('field.sensor') }}</span>
      <input v-model="form.topic" :placeholder="say('history.all')" list="sc-topics" autocapitalize="off" />
    </label>
    <div class="sc-row">
      <button class="sc-main">{{ say('button.search') }}</button>
      <button type="button" @click="lastMonth">{{ say('button.month') }}</button>
      <button type="button" @click="download">{{ say('button.download') }}</button>
    </div>
    <datalist id="sc-recipes"><option v-for="name in recipes" :key="name" :value="name"></option></datalist>
    <datalist id="sc-topics"><option v-for="name in topics" :key="name" :value="name"></option></datalist>
  </form>
</template>

<style>
.sc-filter {
  grid-area: filter;
  flex-flow: row wrap;
  align-items: end;
}
.sc-filter .sc-field {
  flex: 1 1 6.5em;
}
.sc-filter .time {
  flex: 1 1 13.5em;
}
.sc-filter .sc-row {
  flex-wrap: wrap;
}
.sc-page .sc-filter button {
  padding: 0 0.6em;
}
.sc-filter :is(.sc-row, button) {
  flex: 1 1 auto;
}
</style>
