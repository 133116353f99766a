<template>
  <div v-if="notice" class="st-notice" role="alert">
    <p>
      <b>{{ notice.title }}</b> {{ notice.text }}
    </p>
    <button @click="notice = undefined">Close</button>
  </div>
</template>

<script>
export default {
  data() {
    return {
      notice: undefined,
      titles: { tare: 'Tare refused.', part: 'Part refused.', recipe: 'Recipe refused.', teach: 'Teaching refused.' },
    };
  },
  mounted() {
    this.$socket.on(`msg-input:${this.id}`, (msg) => {
      const command = Object.keys(this.titles).find((field) => field in msg);
      this.notice = {
        title: this.titles[command] ?? 'That did not work.',
        text: msg.error.message.replace(/^\w*Error: /, ''),
      };
      clearTimeout(this.timer);
      this.timer = setTimeout(() => (this.notice = undefined), 20000);
    });
  },
};
</script>

<style>
.st-notice {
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
  box-shadow: 0 0 2em #000;
}
.st-notice p {
  flex: 1;
  min-width: 0;
  font-size: 1.1em;
  overflow-wrap: anywhere;
}
.st-notice button {
  padding: 0.7em 1em;
  border-radius: 0.35em;
  background: #000;
  color: #fff;
  font-weight: 700;
}
</style>
