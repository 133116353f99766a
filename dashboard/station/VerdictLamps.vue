<!-- The first state that applies shows, so a verdict needs every doubt before it to be ruled out. -->
<script setup lang="ts">
import { computed } from 'vue';
import type { ShownProblem, ShownResult } from '../../src/screen/messages';
import { useScreen } from '../link/screen';
import { force, joined, time } from '../shared/formats';
import TechnicalDetail from '../shared/TechnicalDetail.vue';
import VerdictTag from '../shared/VerdictTag.vue';
import SensorLamp from './SensorLamp.vue';
import './lamps.css';

/** These have a lamp or a button of their own. */
const SHOWN_ELSEWHERE = ['taring', 'setup', 'locked'];

const { state, desk, words, say } = useScreen();

const health = computed(() => (state.welcome?.fault ? undefined : state.health));
const several = computed(() => (health.value?.lamps.length ?? 0) > 1);
const teaching = computed(() => health.value?.judging.find(({ teaching }) => teaching)?.teaching);
const problems = computed(() => health.value?.problems.filter(({ code }) => !SHOWN_ELSEWHERE.includes(code)) ?? []);
const blocker = computed(
  (): ShownProblem => state.welcome?.fault ?? problems.value[0] ?? { code: 'other', detail: '' },
);

/** One strip for all that the operator would be told in the same words. */
const warnings = computed(() => {
  const details = new Map<string, string[]>();
  for (const problem of health.value?.ready ? problems.value : [])
    details.set(words.problem(problem), [...(details.get(words.problem(problem)) ?? []), problem.detail]);
  return [...details].map(([text, all]) => ({ text, detail: all.join(' ') }));
});

/** The latest failure that no lamp shows any more. */
const failure = computed(() => {
  const { lamps = [], locked } = health.value ?? {};
  const hidden = lamps.flatMap(({ topic, failure, result }) =>
    failure && (locked || failure.start !== result?.start) ? { ...failure, topic } : [],
  );
  return hidden.sort((a, b) => b.start - a.start)[0] as ShownResult | undefined;
});

function describe(result: ShownResult): string {
  const { topic, part, peak, unit, start } = result;
  return joined(
    several.value && words.sensor(topic),
    words.reason(result),
    force(peak, unit),
    part && say('lamp.part', { part }),
    time(start),
  );
}
</script>

<template>
  <section class="sc-verdict" aria-live="polite">
    <div v-if="state.link === 'outdated' || (state.link === 'lost' && !state.welcome?.fault)" class="sc-lamp alarm">
      <b>{{ say(`lamp.${state.link}`) }}</b>
      <p>{{ say(`lamp.${state.link}.advice`) }}</p>
    </div>
    <div v-else-if="!health && !state.welcome?.fault" class="sc-lamp">
      <b>{{ say('lamp.connecting') }}</b>
    </div>
    <div v-else-if="health?.locked" class="sc-lamp locked">
      <b
        ><svg viewBox="0 0 20 24">
          <path d="M5 11V7a5 5 0 0 1 10 0v4" />
          <rect y="10" width="20" height="14" rx="2" /></svg
        >{{ say('lamp.locked') }}</b
      >
      <small v-if="failure"
        ><strong>{{ words.verdict(failure.verdict) }}</strong> {{ describe(failure) }}</small
      >
      <mark v-if="failure?.attempt">{{ words.again(failure) }}</mark>
      <small>{{ say('lamp.locked.advice') }}</small>
      <button @click="desk.give('acknowledge')">{{ say('button.acknowledge') }}</button>
    </div>
    <div v-else-if="!health?.ready" class="sc-lamp alarm">
      <b>{{ say('lamp.not ready') }}</b>
      <p>{{ words.problem(blocker) }}</p>
      <TechnicalDetail :detail="blocker.detail" />
    </div>
    <div v-else-if="health.setup" class="sc-lamp setup">
      <b>{{ say(teaching ? 'lamp.teaching' : 'lamp.setup') }}</b>
      <p v-if="teaching">{{ say('lamp.teaching.advice', { done: teaching.done, presses: teaching.presses }) }}</p>
      <small>{{ say('lamp.setup.advice') }}</small>
      <mark v-if="teaching?.varies">{{ say('lamp.teaching.varies', { advised: teaching.advised }) }}</mark>
    </div>
    <template v-else>
      <div v-if="several" class="sc-lamp all" :class="health.lamp">
        <b>{{
          health.lamp === 'ok' ? say('lamp.all') : words.verdict(health.lamp) || words.find(`lamp.${health.lamp}`)
        }}</b>
      </div>
      <div class="sc-lamps" :class="{ several }">
        <SensorLamp v-for="(sensor, i) in health.lamps" :key="i" :sensor="sensor" :several="several" />
      </div>
      <p v-if="failure" class="sc-strip sc-failure">
        <VerdictTag :result="failure" /> <span>{{ say('lamp.failure') }}: {{ describe(failure) }}</span>
      </p>
    </template>
    <div v-for="{ text, detail } in warnings" :key="text" class="sc-strip sc-warning">
      <svg viewBox="0 0 24 22"><path d="M12 0 24 22H0zm-1.2 8v7h2.4V8zm0 9v2.4h2.4V17z" fill-rule="evenodd" /></svg>
      <span>{{ text }}</span>
      <TechnicalDetail :detail="detail" />
    </div>
  </section>
</template>
