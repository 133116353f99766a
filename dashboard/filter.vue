<template>
  <form class="st-panel st-filter" @submit.prevent="search">
    <label class="st-field time"
      ><span class="st-label">From</span><input v-model="from" type="datetime-local"
    /></label>
    <label class="st-field time"><span class="st-label">To</span><input v-model="to" type="datetime-local" /></label>
    <div class="st-field">
      <label class="st-label" for="st-verdict">Verdict</label>
      <select id="st-verdict" v-model="verdict" @change="search">
        <option value="">All</option>
        <option value="ok">OK</option>
        <option value="nok">NOK</option>
        <option value="unknown">CHECK</option>
      </select>
    </div>
    <label class="st-field"
      ><span class="st-label">Part</span><input v-model="part" placeholder="All" autocapitalize="off"
    /></label>
    <label class="st-field"
      ><span class="st-label">Recipe</span
      ><input v-model="recipe" placeholder="All" list="st-recipes" autocapitalize="off"
    /></label>
    <label v-if="topics.length > 1" class="st-field"
      ><span class="st-label">Sensor</span
      ><input v-model="topic" placeholder="All" list="st-topics" autocapitalize="off"
    /></label>
    <div class="st-row">
      <button class="st-button st-main">Search</button>
      <button class="st-button" type="button" @click="download">Download CSV</button>
    </div>
    <datalist id="st-recipes"><option v-for="name in recipes" :value="name"></option></datalist>
    <datalist id="st-topics"><option v-for="name in topics" :value="name"></option></datalist>
  </form>
</template>

<script>
export default {
  data() {
    return { from: '', to: '', verdict: '', part: '', recipe: '', topic: '', recipes: [], topics: [] };
  },
  computed: {
    // The times are the browser's, and the last minute is included whole.
    filter() {
      const { from, to, verdict, part, recipe, topic } = this;
      return { from: from && Date.parse(from), to: to && Date.parse(to) + 59999, verdict, part, recipe, topic };
    },
  },
  methods: {
    search() {
      this.send({ action: 'find', payload: { ...this.filter, limit: 100 }, filter: this.filter, pages: [] });
      this.send({ action: 'stats', payload: this.filter });
    },
    download() {
      this.downloading = true;
      this.send({ action: 'export', payload: this.filter });
    },
    save({ payload, station }) {
      const link = document.createElement('a');
      link.href = URL.createObjectURL(new Blob([payload], { type: 'text/csv' }));
      link.download = `${station} results.csv`;
      link.click();
      setTimeout(() => URL.revokeObjectURL(link.href), 60000);
      this.downloading = false;
    },
    offer(rows) {
      this.recipes = [...new Set([...this.recipes, ...rows.flatMap(({ recipe }) => recipe ?? [])])].sort();
      this.topics = [...new Set([...this.topics, ...rows.map(({ topic }) => topic)])].sort();
    },
  },
  mounted() {
    this.$socket.on(`msg-input:${this.id}`, (msg) => {
      if (msg.action === 'find') this.offer(msg.payload);
      else if (this.downloading) this.save(msg);
    });
    this.search();
  },
};
</script>

<style>
.st-filter {
  flex-flow: row wrap;
  align-items: end;
}
.st-filter .st-field {
  flex: 1 1 6em;
}
.st-filter .time {
  flex: 1 1 13.5em;
}
.st-filter .st-row,
.st-filter button {
  flex: 1 1 auto;
}
</style>
