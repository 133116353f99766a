<template>
  <section class="st-panel st-trend">
    <div class="st-title">
      <h2>Trend of the peaks</h2>
      <span v-if="stats" class="st-dim"
        >All that match: {{ stats.ok }} OK · {{ stats.nok }} NOK · {{ stats.unknown }} CHECK</span
      >
    </div>
    <dl v-if="stats" class="st-figures">
      <div class="cpk">
        <dt>Cpk</dt>
        <dd>{{ stats.cpk?.toFixed(2) ?? '–' }}</dd>
      </div>
      <div>
        <dt>Ppk</dt>
        <dd>{{ stats.ppk?.toFixed(2) ?? '–' }}</dd>
      </div>
      <div v-for="(name, field) in { mean: 'Mean', sd: 'Std. dev.', min: 'Lowest', max: 'Highest' }">
        <dt>{{ name }}</dt>
        <dd>{{ stats[field] === null ? '–' : `${Number(stats[field].toPrecision(3))} ${stats.unit}` }}</dd>
      </div>
    </dl>
    <p v-if="stats?.note" class="st-dim">
      No Cpk: {{ stats.note }}.<template v-if="stats.note === 'the limits differ'"> Search for one recipe.</template>
    </p>
    <div v-if="rows.length === 0" class="st-empty">No peaks to show</div>
    <div v-else class="st-chart">
      <svg>
        <g v-for="tick in ticks">
          <line class="grid" x2="100%" :y1="y(tick) + '%'" :y2="y(tick) + '%'" />
          <text dx="-0.6em" dy="0.35em" :y="y(tick) + '%'" text-anchor="end">{{ tick }}</text>
        </g>
        <text y="100%" dy="1.5em">{{ timeOf(rows[0]) }}</text>
        <text x="100%" y="100%" dy="1.5em" text-anchor="end">{{ timeOf(rows.at(-1)) }}</text>
        <svg viewBox="0 0 100 100" preserveAspectRatio="none">
          <path v-for="side in ['low', 'high']" class="limit" :d="limit(side)" />
          <path class="trace" :d="'M' + rows.map(({ peak }, i) => `${x(i + 0.5)} ${y(peak)}`).join('L')" />
        </svg>
        <circle
          v-for="({ peak, verdict }, i) in rows"
          :class="verdict"
          :r="verdict === 'ok' ? '0.17em' : '0.27em'"
          :cx="x(i + 0.5) + '%'"
          :cy="y(peak) + '%'"
        />
      </svg>
    </div>
  </section>
</template>

<script>
export default {
  data() {
    return { rows: [], stats: undefined };
  },
  computed: {
    ticks() {
      const values = this.rows.flatMap(({ peak, limits }) => [peak, limits?.low ?? peak, limits?.high ?? peak]);
      const span = Math.max(...values) - Math.min(...values) || 1;
      const decade = 10 ** Math.floor(Math.log10(span / 4));
      const step = decade * [1, 2, 5, 10].find((factor) => 4 * decade * factor >= span);
      const first = Math.ceil(Math.min(...values) / step) - 1;
      return Array.from({ length: Math.floor(Math.max(...values) / step) + 2 - first }, (_, i) =>
        Number(((first + i) * step).toPrecision(6)),
      );
    },
  },
  methods: {
    x(place) {
      return (100 * place) / this.rows.length;
    },
    y(value) {
      return (100 * (this.ticks.at(-1) - value)) / (this.ticks.at(-1) - this.ticks[0]);
    },
    // Each result has the limits that it was judged by.
    limit(side) {
      const levels = this.rows.map(({ limits }) => limits?.[side]);
      return levels
        .map((level, i) =>
          level === undefined
            ? ''
            : `${levels[i - 1] === level ? 'L' : 'M'}${this.x(i)} ${this.y(level)}H${this.x(i + 1)}`,
        )
        .join('');
    },
    timeOf({ start }) {
      return new Date(start).toLocaleString(undefined, {
        month: 'short',
        day: 'numeric',
        hour: '2-digit',
        minute: '2-digit',
      });
    },
  },
  mounted() {
    this.$socket.on(`msg-input:${this.id}`, ({ action, payload }) => {
      if (action === 'stats') this.stats = payload;
      else this.rows = payload.filter(({ peak }) => peak !== null).reverse();
    });
  },
};
</script>

<style>
.st-trend .st-chart {
  min-height: 9em;
}
.st-trend .st-chart .trace {
  stroke-width: 1px;
  opacity: 0.6;
}
.st-trend circle {
  fill: var(--blue);
}
.st-trend circle.nok {
  fill: var(--nok-text);
}
.st-trend circle.unknown {
  fill: var(--amber);
}
</style>
