<script setup lang="ts">
import { computed } from 'vue';
import { useScreen } from '../link/screen';
import TechnicalDetail from './TechnicalDetail.vue';

const { desk, words, say } = useScreen();
const notice = computed(() => desk.state.notice);
</script>

<template>
  <div v-if="notice" class="sc-notice" role="alert">
    <div>
      <p>
        <b>{{ words.find(`refused.${notice.order}`) ?? say('refused.other') }}</b> {{ words.cause(notice) }}
      </p>
      <TechnicalDetail :detail="notice.detail" />
    </div>
    <button @click="desk.dismiss()">{{ say('button.close') }}</button>
  </div>
</template>

<style>
.sc-notice {
  position: fixed;
  z-index: 2000;
  inset: auto 0.6em 0.6em;
  display: flex;
  align-items: center;
  gap: 1em;
  max-width: 60em;
  margin: auto;
  padding: 0.8em 1em;
  border-radius: 0.5em;
  background: var(--amber);
  color: #000;
  box-shadow: 0 0 2em #0009;
}
.sc-notice > div {
  flex: 1;
  min-width: 0;
}
.sc-notice p {
  font-size: 1.1em;
}
.sc-page .sc-notice button {
  border: 0;
  background: #000;
  color: #fff;
}
</style>
