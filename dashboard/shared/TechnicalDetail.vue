<script setup lang="ts">
import { useScreen } from '../link/screen';

defineProps<{ detail?: string }>();
const { say } = useScreen();
</script>

<template>
  <details v-if="detail" class="sc-detail">
    <summary>{{ say('problem.details') }}</summary>
    <div lang="en">{{ detail }}</div>
  </details>
</template>

<style>
.sc-detail {
  max-width: 60em;
  font-size: 0.85em;
  overflow-wrap: anywhere;
}
.sc-detail summary {
  padding: 0.3em 0;
  cursor: pointer;
}
</style>
