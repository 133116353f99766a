<script setup lang="ts">
import type { ShownResult } from '../../src/screen/messages';
import { useScreen } from '../link/screen';

defineProps<{ result: Pick<ShownResult, 'verdict'> }>();
const { words } = useScreen();
</script>

<template>
  <span class="sc-tag" :class="result.verdict">{{ words.verdict(result.verdict) }}</span>
</template>

<style>
.sc-tag {
  display: inline-block;
  flex: none;
  min-width: 4.4em;
  padding: 0.1em 0.4em;
  border-radius: 0.25em;
  background: var(--raised);
  font-size: 0.85em;
  font-weight: 700;
  text-align: center;
}
.sc-tag.nok {
  background: var(--nok);
  color: #fff;
}
.sc-tag.unknown {
  background: var(--amber);
  color: #000;
}
</style>
