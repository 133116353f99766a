<script setup lang="ts">
import { computed } from 'vue';
import type { ShownHealth, ShownResult } from '../../src/screen/messages';
import { useScreen } from '../link/screen';
import { force, joined, time } from '../shared/formats';

const props = defineProps<{ sensor: ShownHealth['lamps'][number]; several: boolean }>();
const { words, say } = useScreen();

const result = computed((): ShownResult | undefined => props.sensor.result);
const advice = computed(() => !props.several && words.find(`advice.${props.sensor.lamp}`));
const details = computed(() => {
  const { part, recipe, start } = result.value ?? {};
  return joined(part && say('lamp.part', { part }), !props.several && recipe, !props.several && time(start));
});
</script>

<template>
  <div class="sc-lamp" :class="sensor.lamp" :data-topic="sensor.topic">
    <h3 v-if="several">{{ words.sensor(sensor.topic) }}</h3>
    <b>{{ words.verdict(sensor.lamp) || words.find(`lamp.${sensor.lamp}`) }}</b>
    <template v-if="result">
      <p>
        <strong>{{ force(result.peak, result.unit, several ? Math.max(1, result.peak ?? 1) : undefined) }}</strong>
        {{ words.reason(result) }}
      </p>
      <small>{{ details }}</small>
      <small v-if="advice">{{ advice }}</small>
      <mark v-if="result.attempt">{{ words.again(result) }}</mark>
    </template>
    <component :is="result ? 'small' : 'p'" v-if="sensor.part !== undefined">{{
      say('lamp.next', { part: sensor.part })
    }}</component>
    <p v-else-if="sensor.lamp === 'waiting' && !several">{{ say('lamp.waiting.advice') }}</p>
  </div>
</template>
