<script setup lang="ts">
import { computed, shallowRef, watch } from 'vue';
import { useScreen } from '../link/screen';
import { fixed } from '../shared/formats';
import { useForces } from './forces';

const TRAIL = 40;
const AXES = ['x', 'y'] as const;

type Place = { x?: number; y?: number };

const { link, state, desk, words, say } = useScreen();
const forces = useForces(link);

// The plate stays drawn while the link is down.
const members = shallowRef<(Place & { topic: string })[]>([]);
watch(
  () => state.health?.sums[0]?.members,
  (all) => (members.value = all?.filter(({ x, y }) => x !== undefined || y !== undefined) ?? members.value),
  { immediate: true },
);
const sum = computed(() => forces.value.find(({ plate, isDead }) => plate && !isDead));
const centre = computed(() => (sum.value?.plate?.x === undefined ? undefined : sum.value.plate));
const trail = shallowRef<Place[]>([]);
watch(centre, (place) => place && (trail.value = [...trail.value, place].slice(-TRAIL)));

/** One scale for both axes, with y upwards. */
function at({ x = 0, y = 0 }: Place): string {
  const [xs, ys] = AXES.map((axis) => members.value.map((member) => member[axis] ?? 0));
  const size = Math.max(Math.max(...xs) - Math.min(...xs), Math.max(...ys) - Math.min(...ys)) || 1;
  const offset = (value: number, all: number[]): number =>
    (100 * (value - (Math.max(...all) + Math.min(...all)) / 2)) / size;
  return `translate(${50 + offset(x, xs)} ${50 - offset(y, ys)})`;
}

function forceOf(topic: string): string {
  const value = sum.value?.plate?.values[topic];
  return value === undefined ? '–' : `${fixed(value, 2)} ${sum.value?.unit}`;
}
</script>

<template>
  <section class="sc-card sc-centre">
    <div class="sc-row">
      <h2>{{ say('plate.title') }}</h2>
      <button :disabled="!state.health" @click="desk.give('tare')">{{ say('button.tare') }}</button>
    </div>
    <div v-if="members.length === 0" class="sc-empty">{{ state.health ? say('plate.none') : '' }}</div>
    <div v-else class="drawing">
      <svg viewBox="-17 -17 134 134">
        <rect class="plate" x="-8" y="-8" width="116" height="116" rx="3" />
        <path class="axes" d="M50 -8V108M-8 50H108" />
        <g
          v-for="member in members"
          :key="member.topic"
          class="member"
          :data-topic="member.topic"
          :transform="at(member)"
        >
          <circle r="15" />
          <text class="name" y="-4">{{ words.sensor(member.topic) }}</text>
          <text y="4.5">{{ forceOf(member.topic) }}</text>
        </g>
        <circle
          v-for="(place, i) in trail"
          :key="i"
          class="trail"
          r="1.2"
          :opacity="(0.5 * (i + 1)) / trail.length"
          :transform="at(place)"
        />
        <g v-if="centre" class="centre" :transform="at(centre)">
          <circle r="3" />
          <path d="M-7 0H7M0 -7V7" />
        </g>
      </svg>
    </div>
    <dl class="sc-figures">
      <div v-for="axis in AXES" :key="axis" :class="axis">
        <dt>{{ axis }}</dt>
        <dd>{{ centre ? `${fixed(centre[axis] ?? 0, 1)} mm` : '–' }}</dd>
      </div>
    </dl>
  </section>
</template>

<style>
.sc-centre {
  grid-area: plate;
}
.sc-centre .drawing {
  position: relative;
  flex: 1;
  min-height: 18em;
}
.sc-centre svg {
  position: absolute;
  width: 100%;
  height: 100%;
}
.sc-centre .plate {
  fill: var(--raised);
  stroke: var(--line);
  stroke-width: 0.5;
}
.sc-centre .axes {
  stroke: var(--line);
  stroke-width: 0.4;
}
.sc-centre .member circle {
  fill: var(--card);
  stroke: var(--dim);
  stroke-width: 0.5;
}
.sc-centre text {
  fill: var(--text);
  font-size: 7px;
  font-weight: 700;
  text-anchor: middle;
}
.sc-centre .name {
  fill: var(--dim);
  font-size: 4.6px;
  font-weight: 400;
}
.sc-centre .trail {
  fill: var(--blue);
}
.sc-centre .centre {
  fill: var(--blue);
  stroke: var(--blue);
  stroke-width: 0.7;
}
.sc-centre .sc-figures > div {
  flex: 1;
  text-align: center;
}
</style>
