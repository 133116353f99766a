<template>
  <section class="st-panel st-shift">
    <div v-if="asking" class="st-row">
      <h2>Clear the counts?</h2>
      <button class="st-button st-main" @click="reset">Start</button>
      <button class="st-button" @click="asking = false">Cancel</button>
    </div>
    <div v-else class="st-row">
      <h2>This shift</h2>
      <button class="st-button" @click="asking = true">New shift</button>
    </div>
    <div class="st-counts">
      <div v-for="(word, verdict) in words" :class="[verdict, { none: !counts?.[verdict] }]">
        <b>{{ counts?.[verdict] ?? '–' }}</b>{{ word }}
      </div>
    </div>
    <ol class="st-recent" aria-label="Latest results">
      <li v-for="result in results.slice(0, counted)">
        <span class="st-dim">{{ new Date(result.start).toLocaleTimeString() }}</span>
        <span v-if="several" class="st-dim address">#{{ result.address }}</span>
        <span class="st-tag" :class="result.verdict">{{ words[result.verdict] }}</span>
        <span class="part">{{ result.part ?? result.reason }}</span>
        <span v-if="result.peak !== null">{{ force(result.peak) }} {{ result.unit }}</span>
      </li>
    </ol>
  </section>
</template>

<script>
export default {
  data() {
    return {
      counts: undefined,
      results: [],
      asking: false,
      rows: 12,
      words: { ok: 'OK', nok: 'NOK', unknown: 'CHECK' },
    };
  },
  computed: {
    counted() {
      return Object.values(this.counts ?? {}).reduce((sum, count) => sum + count, 0);
    },
    several() {
      return new Set(this.results.map(({ address }) => address)).size > 1;
    },
  },
  methods: {
    force(value) {
      return value.toFixed(Math.abs(value) < 1 ? 3 : Math.abs(value) < 100 ? 2 : 1);
    },
    reset() {
      this.asking = false;
      if (this.$socket.connected) this.send({ action: 'reset' });
    },
    load() {
      this.send({ action: 'find', payload: { limit: this.rows } });
    },
  },
  mounted() {
    this.$socket.on(`msg-input:${this.id}`, ({ payload, counts }) => {
      this.counts = counts;
      if (Array.isArray(payload)) this.results = payload;
      else if (payload?.verdict) this.results = [payload, ...this.results].slice(0, this.rows);
    });
    this.load();
  },
};
</script>

<style>
.st-shift h2 {
  flex: 1;
}
.st-counts {
  display: grid;
  grid-template-columns: repeat(3, 1fr);
  color: var(--dim);
  text-align: center;
}
.st-counts b {
  display: block;
  color: var(--text);
  font-size: 2.6em;
  line-height: 1.05;
}
.st-counts .nok:not(.none) b {
  color: var(--nok-text);
}
.st-counts .unknown:not(.none) b {
  color: var(--amber);
}
/* Rows that do not fit wrap out of sight whole. */
.st-recent {
  flex: 1 1 0;
  display: flex;
  flex-flow: column wrap;
  min-height: 10em;
  padding: 0;
  overflow: hidden;
}
.st-recent li {
  display: flex;
  align-items: center;
  gap: 0.6em;
  width: 100%;
  min-height: 1.95em;
  border-top: 1px solid var(--raised);
  white-space: nowrap;
}
.st-recent .address {
  min-width: 1.7em;
}
.st-recent .part {
  flex: 1;
  min-width: 0;
  line-height: 1.1;
  white-space: normal;
  overflow-wrap: anywhere;
}
</style>
