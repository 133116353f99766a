<template>
  <section class="st-panel st-results">
    <div class="st-row">
      <h2>
        Results
        <template v-if="rows.length > 0"
          >{{ 100 * pages.length + 1 }} – {{ 100 * pages.length + rows.length }}</template
        >
      </h2>
      <button class="st-button" :disabled="pages.length === 0" @click="turn(pages.slice(0, -1))">Newer</button>
      <button class="st-button" :disabled="rows.length < 100" @click="turn([...pages, rows.at(-1).id])">Older</button>
    </div>
    <div v-if="rows.length === 0" class="st-empty">No results match</div>
    <div v-else ref="scroller" class="scroller">
      <table class="st-table">
        <thead>
          <tr>
            <th>Time</th>
            <th v-if="several">Sensor</th>
            <th>Verdict</th>
            <th class="number">Peak</th>
            <th>Part</th>
            <th class="wide">Recipe</th>
            <th class="wide">Reason</th>
          </tr>
        </thead>
        <tbody>
          <tr
            v-for="row in rows"
            :key="row.id"
            :class="{ selected: row.id === selected }"
            tabindex="0"
            @click="pick(row)"
            @keydown.enter="pick(row)"
          >
            <td>
              <span class="st-dim date">{{ new Date(row.start).toLocaleDateString() }}</span>
              {{ new Date(row.start).toLocaleTimeString() }}
            </td>
            <td v-if="several">{{ row.address ?? row.topic }}</td>
            <td>
              <span class="st-tag" :class="row.verdict">{{ words[row.verdict] }}</span>
            </td>
            <td class="number">{{ row.peak === null ? '' : `${force(row.peak)} ${row.unit}` }}</td>
            <td class="text">{{ row.part }}</td>
            <td class="text wide">{{ row.recipe }}</td>
            <td class="wide">{{ row.reason }}</td>
          </tr>
        </tbody>
      </table>
    </div>
  </section>
</template>

<script>
export default {
  data() {
    return { rows: [], filter: {}, pages: [], selected: undefined, words: { ok: 'OK', nok: 'NOK', unknown: 'CHECK' } };
  },
  computed: {
    several() {
      return new Set(this.rows.map(({ topic }) => topic)).size > 1;
    },
  },
  methods: {
    force(value) {
      return value.toFixed(Math.abs(value) < 1 ? 3 : Math.abs(value) < 100 ? 2 : 1);
    },
    // `pages` holds the last id of each page that was turned.
    turn(pages) {
      this.send({
        action: 'find',
        payload: { ...this.filter, limit: 100, before: pages.at(-1) },
        filter: this.filter,
        pages,
      });
    },
    select({ id }) {
      this.selected = id;
      this.send({ action: 'get', payload: { id } });
    },
    pick(row) {
      this.select(row);
      document.querySelector('.st-curve')?.scrollIntoView({ block: 'nearest', behavior: 'smooth' });
    },
  },
  mounted() {
    this.$socket.on(`msg-input:${this.id}`, ({ payload, filter, pages }) => {
      if (!filter) return;
      Object.assign(this, { rows: payload, filter, pages });
      this.$refs.scroller?.scrollTo(0, 0);
      if (payload.length > 0) this.select(payload[0]);
    });
  },
};
</script>

<style>
.st-results {
  container-type: inline-size;
}
.st-results h2 {
  flex: 1;
}
.st-results .scroller {
  flex: 1 1 0;
  min-height: 17em;
  overflow: auto;
}
.st-results tbody tr {
  cursor: pointer;
}
.st-results tbody tr:hover {
  background: #ffffff0d;
}
.st-results tbody tr.selected {
  background: #1d3f66;
}
/* The curve of an earlier search belongs to none of this one's results. */
.st-page:has(.st-results .st-empty) .st-curve :is(.caption, .st-chart) {
  visibility: hidden;
}
@container (max-width: 34em) {
  .st-results .wide {
    display: none;
  }
  .st-results .date {
    display: block;
    font-size: 0.8em;
  }
  .st-results :is(td, th) {
    padding-inline: 0.3em;
  }
}
</style>
