<script setup lang="ts">
import { computed, onUnmounted, ref, watch } from 'vue';
import { ORDERS } from '../../src/screen/orders';
import { useScreen } from '../link/screen';

/** A dialog that was left open must not wait for the next passer-by with a PIN in it. */
const OPEN_MS = 60_000;

const { state, desk, words, say } = useScreen();
const dialog = ref<HTMLDialogElement>();
const name = ref('');
const pin = ref('');
let timer: number | undefined;

const asking = computed(() => desk.state.asking);
const needsPin = computed(() => state.welcome?.hasPin && asking.value && ORDERS[asking.value.order] === 'pin');
const question = computed(() => {
  const { order, value } = asking.value ?? {};
  return words.find(`ask.${order}`, { recipe: value ?? say('controls.default') }) ?? words.find(`button.${order}`);
});

watch(
  asking,
  (order) => {
    name.value = pin.value = '';
    clearTimeout(timer);
    if (!order) return dialog.value?.close();
    dialog.value?.showModal();
    timer = window.setTimeout(() => desk.ask(undefined), OPEN_MS);
  },
  { flush: 'post' },
);
onUnmounted(() => clearTimeout(timer));

async function confirm(): Promise<void> {
  const given = pin.value;
  pin.value = '';
  await desk.confirm(name.value, given);
}
</script>

<template>
  <dialog ref="dialog" class="sc-dialog" @cancel="desk.ask(undefined)">
    <!-- A scanner's Enter must confirm nothing, unless a PIN guards it. -->
    <form v-if="asking" @submit.prevent="confirm" @keydown.enter="!needsPin && $event.preventDefault()">
      <h3>{{ question }}</h3>
      <label v-if="!state.welcome?.user" class="sc-field">
        <span class="sc-label">{{ say('ask.name') }}</span>
        <input v-model="name" :required="state.welcome?.hasPin" maxlength="64" autocomplete="off" />
      </label>
      <label v-if="needsPin" class="sc-field">
        <span class="sc-label">{{ say('ask.pin') }}</span>
        <input v-model="pin" type="password" required autocomplete="one-time-code" />
      </label>
      <p v-if="desk.state.objection" role="alert">{{ words.cause(desk.state.objection) }}</p>
      <div class="sc-row">
        <button type="button" @click="desk.ask(undefined)">{{ say('button.cancel') }}</button>
        <button class="sc-main" :disabled="desk.state.isSending">{{ say('button.confirm') }}</button>
      </div>
    </form>
  </dialog>
</template>

<style>
.sc-dialog {
  width: min(26em, 94vw);
  margin: auto;
  padding: 1.2em;
  border: 1px solid var(--line);
  border-radius: 0.5em;
  background: var(--card);
  color: inherit;
  font-size: 1.1em;
}
.sc-dialog::backdrop {
  background: #0008;
}
.sc-dialog form {
  display: grid;
  gap: 0.9em;
}
.sc-dialog p {
  color: var(--nok-text);
  font-weight: 700;
}
.sc-dialog button {
  flex: 1;
}
</style>
