<script setup lang="ts">
import { computed, onMounted, onUnmounted, ref, shallowRef, watchEffect } from 'vue';
import type { ShownHealth } from '../../src/screen/messages';
import { useScreen } from '../link/screen';
import { number } from '../shared/formats';

const { state, desk, say } = useScreen();
const field = ref<HTMLInputElement>();
const part = ref('');

// The limits stay in sight while the link is down.
const health = shallowRef<ShownHealth>();
watchEffect(() => (health.value = state.health ?? health.value));
const judging = computed(() => health.value?.judging ?? []);
const has = (wanted: string): boolean => health.value?.problems.some(({ code }) => code === wanted) ?? false;
const teaching = computed(() => judging.value.find(({ teaching }) => teaching)?.teaching);
const isSetUp = computed(() => health.value?.setup && !teaching.value);

const choices = computed(() => (judging.value.length > 0 ? [null, ...judging.value[0].recipes] : []));
const recipeName = computed(() =>
  has('no recipe')
    ? say('controls.choose')
    : [...new Set(judging.value.map(({ recipe }) => recipe ?? say('controls.default')))].join(', '),
);
/** Blank for a recipe that is not in the list, or where the sensors differ. */
const chosen = computed(() => {
  const index = choices.value.findIndex((name) => judging.value.every(({ recipe }) => recipe === (name ?? undefined)));
  return index < 0 || has('no recipe') ? '' : String(index);
});

function range(low: number | undefined, high: number | undefined, unit: string): string {
  if (low === undefined) return high === undefined ? say('controls.any') : `≤ ${number(high)} ${unit}`;
  return high === undefined ? `≥ ${number(low)} ${unit}` : `${number(low)} – ${number(high)} ${unit}`;
}

const figures = computed(() => {
  const sensors = has('no recipe') ? [] : judging.value;
  const each = (describe: (sensor: (typeof sensors)[number]) => string): string =>
    [...new Set(sensors.map(describe))].join(' / ') || '–';
  const seconds = (ms?: number): number | undefined => (ms === undefined ? ms : ms / 1000);
  const { done, presses } = teaching.value ?? {};
  return [
    [say('field.peak'), each(({ limits, unit }) => range(limits.low, limits.high, unit))],
    [say('controls.trigger'), each(({ limits, unit }) => `${number(limits.trigger)} ${unit}`)],
    [
      say('controls.duration'),
      each(({ limits }) => range(seconds(limits.minDuration), seconds(limits.maxDuration), 's')),
    ],
    [
      say('controls.envelope'),
      teaching.value
        ? say('controls.teaching', { done, presses })
        : each(({ taught }) => say(taught ? 'controls.taught' : 'controls.none')),
    ],
    ...(sensors[0]?.limits.windows ?? []).map(({ from, to, low, high }) => [
      range(from, to, 'ms'),
      range(low, high, sensors[0].unit),
    ]),
  ];
});

function announce(): void {
  if (part.value.trim() !== '') desk.give('part', part.value);
  part.value = '';
}

/** The list shows what the monitor holds, never what was merely asked for. */
function choose({ target }: Event): void {
  const list = target as HTMLSelectElement;
  desk.give('recipe', choices.value[Number(list.value)]);
  list.value = chosen.value;
}

/** A scanner is a keyboard. Its text must not change the recipe, nor its Enter press the last button again. */
function catchScan({ key, target, ctrlKey, metaKey, altKey }: KeyboardEvent): void {
  const isTyping = (target as Element).matches('input, textarea');
  if (/^\S$/u.test(key) && !ctrlKey && !metaKey && !altKey && !isTyping) field.value?.focus();
}

/** Some scanners end with Tab. */
function endScan(event: KeyboardEvent): void {
  if (part.value.trim() === '') return;
  event.preventDefault();
  announce();
}

onMounted(() => document.addEventListener('keydown', catchScan));
onUnmounted(() => document.removeEventListener('keydown', catchScan));
</script>

<template>
  <fieldset class="sc-card sc-controls" :disabled="!state.health">
    <form class="sc-field" @submit.prevent="announce">
      <label class="sc-label" for="sc-part">{{ say('controls.part') }}</label>
      <div class="sc-row">
        <input
          id="sc-part"
          ref="field"
          v-model="part"
          :placeholder="say('controls.scan')"
          autocomplete="off"
          autocapitalize="off"
          spellcheck="false"
          @keydown.tab.exact="endScan"
        />
        <button class="sc-main">{{ say('button.enter') }}</button>
      </div>
    </form>
    <div class="sc-field">
      <label class="sc-label" for="sc-recipe">{{ say('field.recipe') }}</label>
      <select id="sc-recipe" :value="chosen" @change="choose">
        <option value="" hidden>{{ recipeName }}</option>
        <option v-for="(name, i) in choices" :key="i" :value="i">{{ name ?? say('controls.default') }}</option>
      </select>
    </div>
    <dl class="sc-figures sc-limits">
      <div v-for="([name, value], i) in figures" :key="i">
        <dt>{{ name }}</dt>
        <dd>{{ value }}</dd>
      </div>
    </dl>
    <div class="sc-row sc-actions">
      <button @click="desk.give('tare')">{{ say(has('taring') ? 'button.taring' : 'button.tare') }}</button>
      <button v-if="teaching" class="sc-main" @click="desk.give('stop teaching')">
        {{ say('button.stop teaching') }}
      </button>
      <template v-else>
        <button @click="desk.give('teach')">{{ say('button.teach') }}</button>
        <button :disabled="!judging.some(({ taught }) => taught) && !has('not taught')" @click="desk.give('forget')">
          {{ say('button.forget') }}
        </button>
        <button :class="{ 'sc-main': isSetUp }" @click="desk.give(isSetUp ? 'end setup' : 'setup')">
          {{ say(isSetUp ? 'button.end setup' : 'button.setup') }}
        </button>
      </template>
    </div>
  </fieldset>
</template>

<style>
.sc-controls {
  grid-area: controls;
  justify-content: space-between;
  gap: 0.5em;
  border: 0;
}
.sc-controls :is(.sc-row, select) {
  font-size: 1.1em;
}
.sc-controls input {
  flex: 1;
}
.sc-actions {
  flex-wrap: wrap;
  gap: 0.35em;
}
.sc-page .sc-actions button {
  flex: 1 1 auto;
  padding: 0 0.4em;
}
.sc-controls .sc-limits {
  display: grid;
  grid-template-columns: 1fr 1fr;
  column-gap: 1em;
}
</style>
