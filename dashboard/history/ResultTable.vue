<script setup lang="ts">
import { computed, ref, watch } from 'vue';
import { useScreen } from '../link/screen';
import { date, force, joined, number, time } from '../shared/formats';
import VerdictTag from '../shared/VerdictTag.vue';
import { describeEvent } from './events';
import { COMPARE_LIMIT, type HistorySearch, PAGE_ROWS } from './search';

const props = defineProps<{ search: HistorySearch }>();
const { words, say } = useScreen();
const { found } = props.search;
const scroller = ref<HTMLElement>();

const several = computed(() => new Set(found.rows.map(({ topic }) => topic)).size > 1);
const places = computed(() => {
  const before = PAGE_ROWS * found.turned.length;
  return found.rows.length > 0 ? `${number(before + 1)} – ${number(before + found.rows.length)}` : '';
});
watch(
  () => found.rows,
  () => scroller.value?.scrollTo(0, 0),
);

function select(id: number): void {
  props.search.pick([id]);
  document.querySelector('.sc-curve')?.scrollIntoView({ block: 'nearest', behavior: 'smooth' });
}
</script>

<template>
  <section class="sc-card sc-results">
    <div class="sc-row">
      <div class="tabs" role="tablist">
        <button role="tab" :aria-selected="found.tab === 'results'" @click="search.showTab('results')">
          {{ say('history.results') }} {{ places }}
        </button>
        <button role="tab" :aria-selected="found.tab === 'events'" @click="search.showTab('events')">
          {{ say('history.events') }}
        </button>
      </div>
      <template v-if="found.tab === 'results' && (found.turned.length > 0 || found.rows.length === PAGE_ROWS)">
        <button :disabled="found.turned.length === 0" @click="search.turn(found.turned.slice(0, -1))">
          {{ say('button.newer') }}
        </button>
        <button
          :disabled="found.rows.length < PAGE_ROWS"
          @click="search.turn([...found.turned, found.rows[PAGE_ROWS - 1].id])"
        >
          {{ say('button.older') }}
        </button>
      </template>
    </div>
    <template v-if="found.tab === 'events'">
      <div v-if="found.events.length === 0" class="sc-empty">{{ say('history.no events') }}</div>
      <div v-else class="scroller">
        <table class="sc-events">
          <thead>
            <tr>
              <th>{{ say('field.time') }}</th>
              <th>{{ say('field.change') }}</th>
              <th>{{ say('field.by') }}</th>
            </tr>
          </thead>
          <tbody>
            <tr v-for="event in found.events" :key="event.id">
              <td>
                <span class="sc-dim date">{{ date(event.time) }}</span> {{ time(event.time) }}
              </td>
              <td class="text">
                {{ joined(describeEvent(words, event), several && event.topic && words.sensor(event.topic)) }}
              </td>
              <td class="text">{{ event.by }}</td>
            </tr>
          </tbody>
        </table>
      </div>
    </template>
    <div v-else-if="found.rows.length === 0" class="sc-empty">{{ found.trend ? say('history.no results') : '…' }}</div>
    <div v-else ref="scroller" class="scroller">
      <table>
        <thead>
          <tr>
            <th :aria-label="say('history.compare')"></th>
            <th>{{ say('field.time') }}</th>
            <th v-if="several">{{ say('field.sensor') }}</th>
            <th>{{ say('field.verdict') }}</th>
            <th class="number">{{ say('field.peak') }}</th>
            <th>{{ say('field.part') }}</th>
            <th class="wide">{{ say('field.recipe') }}</th>
            <th class="wide">{{ say('field.reason') }}</th>
          </tr>
        </thead>
        <tbody>
          <tr
            v-for="row in found.rows"
            :key="row.id"
            :class="{ selected: found.picked.includes(row.id) }"
            tabindex="0"
            @click="select(row.id)"
            @keydown.enter="select(row.id)"
          >
            <td class="tick" @click.stop>
              <input
                type="checkbox"
                :title="say('history.compare')"
                :checked="found.picked.includes(row.id)"
                :disabled="found.picked.length >= COMPARE_LIMIT && !found.picked.includes(row.id)"
                @change="search.toggle(row.id)"
              />
            </td>
            <td>
              <span class="sc-dim date">{{ date(row.start) }}</span> {{ time(row.start) }}
            </td>
            <td v-if="several">{{ row.address ?? words.sensor(row.topic) }}</td>
            <td><VerdictTag :result="row" /></td>
            <td class="number">{{ force(row.peak, row.unit) }}</td>
            <td class="text">
              {{ row.part }}
              <i v-if="row.attempt" class="sc-dim">{{ say('history.attempt', { attempt: row.attempt }) }}</i>
            </td>
            <td class="text wide">{{ row.recipe }}</td>
            <td class="reason wide">{{ row.verdict === 'ok' ? '' : words.reason(row) }}</td>
          </tr>
        </tbody>
      </table>
    </div>
  </section>
</template>

<style>
.sc-results {
  grid-area: table;
  container-type: inline-size;
}
.sc-results .sc-row {
  flex-wrap: wrap;
}
.sc-results .tabs {
  flex: 1;
  display: flex;
}
.sc-page .sc-results .tabs button {
  padding: 0 0.7em;
  border: 0;
  border-bottom: 0.2em solid transparent;
  border-radius: 0;
  background: none;
  color: var(--dim);
}
.sc-page .sc-results .tabs [aria-selected='true'] {
  border-color: var(--blue);
  color: var(--text);
}
.sc-results .scroller {
  flex: 1 1 0;
  min-height: 17em;
  overflow: auto;
}
.sc-results table {
  width: 100%;
  border-collapse: collapse;
  font-size: 0.92em;
}
.sc-results :is(td, th) {
  padding: 0.35em 0.4em;
  border-top: 1px solid var(--raised);
  text-align: left;
  white-space: nowrap;
}
.sc-results th {
  position: sticky;
  top: 0;
  z-index: 1;
  border: 0;
  background: var(--card);
  color: var(--dim);
  font-size: 0.9em;
}
.sc-results .number {
  padding-right: 0.8em;
  text-align: right;
}
.sc-results :is(.text, .reason) {
  white-space: normal;
}
.sc-results .text {
  min-width: 5em;
  overflow-wrap: anywhere;
}
.sc-page .sc-results .tick input {
  display: block;
  width: 1.2em;
  height: 1.2em;
  accent-color: var(--action);
}
.sc-results tr[tabindex] {
  cursor: pointer;
}
.sc-results tr[tabindex]:not(.selected):hover {
  background: var(--raised);
}
.sc-results tbody tr.selected {
  background: var(--picked);
}
@container (max-width: 42em) {
  .sc-results .date {
    display: block;
    font-size: 0.8em;
  }
}
@container (max-width: 24em) {
  .sc-results .tabs {
    flex-basis: 100%;
  }
  .sc-results .sc-row > button {
    flex: 1;
  }
  .sc-results table {
    font-size: 0.82em;
  }
  .sc-results .text {
    min-width: 3em;
  }
}
@container (max-width: 32em) {
  .sc-results .wide {
    display: none;
  }
  .sc-results :is(td, th) {
    padding-inline: 0.25em;
  }
}
</style>
