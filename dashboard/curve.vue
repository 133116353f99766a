<template>
  <section class="st-panel st-curve">
    <div class="st-title">
      <h2>{{ $store.state.ui.groups[props.group].name }}</h2>
      <span v-if="result" class="caption"
        ><span class="st-tag" :class="result.verdict">{{ words[result.verdict] }}</span> {{ caption }}</span
      >
    </div>
    <div v-if="!result?.curve" class="st-empty">{{ result ? 'This result has no curve' : 'No press to show yet' }}</div>
    <div v-else class="st-chart">
      <svg>
        <g v-for="tick in yTicks">
          <line class="grid" x2="100%" :y1="y(tick) + '%'" :y2="y(tick) + '%'" />
          <text dx="-0.6em" dy="0.35em" :y="y(tick) + '%'" text-anchor="end">{{ tick }}</text>
        </g>
        <g v-for="tick in xTicks">
          <line class="grid" y2="100%" :x1="x(tick) + '%'" :x2="x(tick) + '%'" />
          <text :x="x(tick) + '%'" y="100%" dy="1.5em" text-anchor="middle">{{ timeLabel(tick) }}</text>
        </g>
        <svg viewBox="0 0 100 100" preserveAspectRatio="none">
          <path v-if="result.envelope" class="envelope" :d="envelope" />
          <path v-for="box in windows" class="window" :d="box" />
          <path class="trace" :d="path(result.curve)" />
        </svg>
        <g v-for="{ name, value } in limits">
          <line class="limit" x2="100%" :y1="y(value) + '%'" :y2="y(value) + '%'" />
          <text
            class="limit-label"
            x="100%"
            :y="y(value) + '%'"
            :dy="name === 'max' ? '-0.4em' : '1.15em'"
            text-anchor="end"
          >
            {{ name }} {{ value }} {{ result.unit }}
          </text>
        </g>
        <g v-if="mark" class="violation">
          <circle r="0.55em" :cx="x(mark.time) + '%'" :cy="y(mark.value) + '%'" />
          <text
            class="violation-label"
            :x="x(mark.time) + '%'"
            :y="y(mark.value) + '%'"
            :dx="x(mark.time) > 50 ? '-1.1em' : '1.1em'"
            dy="-0.5em"
            :text-anchor="x(mark.time) > 50 ? 'end' : 'start'"
          >
            {{ result.reason }}
          </text>
        </g>
      </svg>
    </div>
  </section>
</template>

<script>
export default {
  data() {
    return { words: { ok: 'OK', nok: 'NOK', unknown: 'CHECK' } };
  },
  computed: {
    result() {
      return this.msg.payload;
    },
    caption() {
      // Every board answers at 4, so only a lone sensor is read there.
      const { address, verdict, reason, part, start, peak, unit } = this.result;
      return [
        address > 4 && `#${address}`,
        verdict === 'unknown' && reason,
        part,
        peak !== null && `${peak.toFixed(Math.abs(peak) < 1 ? 3 : Math.abs(peak) < 100 ? 2 : 1)} ${unit}`,
        new Date(start).toLocaleTimeString(),
      ]
        .filter(Boolean)
        .join(' · ');
    },
    limits() {
      const { low, high } = this.result.limits ?? {};
      return [
        { name: 'min', value: low },
        { name: 'max', value: high },
      ].filter(({ value }) => value !== undefined);
    },
    xTicks() {
      const { curve, envelope, limits } = this.result;
      return this.ticks(
        Math.max(
          10,
          ...[...curve, ...(envelope ?? [])].map(({ time }) => time),
          ...(limits?.windows ?? []).map(({ from }) => from),
        ),
      );
    },
    yTicks() {
      const { curve, envelope } = this.result;
      return this.ticks(
        1.1 *
          Math.max(
            ...[...curve, ...this.limits].map(({ value }) => value),
            ...(envelope ?? []).map(({ high }) => high),
          ),
      );
    },
    envelope() {
      const edge = (side) => this.result.envelope.map((point) => ({ time: point.time, value: point[side] }));
      return `${this.path([...edge('high'), ...edge('low').reverse()])}Z`;
    },
    windows() {
      const top = this.yTicks.at(-1);
      return (this.result.limits?.windows ?? []).map(
        ({ from, to, low, high }) =>
          `M${this.x(from)} ${this.y(low ?? 0)}H${this.x(to)}V${this.y(high ?? top)}H${this.x(from)}Z`,
      );
    },
    mark() {
      const { verdict, reason, violation, curve, peakAt, start, peak } = this.result;
      if (verdict !== 'nok' || violation) return violation;
      return reason === 'too long' ? curve.at(-1) : { time: peakAt - start, value: peak };
    },
  },
  methods: {
    ticks(most) {
      const decade = 10 ** Math.floor(Math.log10(most / 5));
      const step = decade * [1, 2, 2.5, 5, 10].find((factor) => 5 * decade * factor >= most);
      return Array.from({ length: Math.ceil(most / step) + 1 }, (_, i) => Number((i * step).toPrecision(6)));
    },
    timeLabel(ms) {
      const last = this.xTicks.at(-1);
      if (last >= 500) return `${ms / 1000} s`;
      return ms === last ? `${ms} ms` : ms;
    },
    x(time) {
      return (100 * time) / this.xTicks.at(-1);
    },
    y(value) {
      return 100 - (100 * Math.max(0, value)) / this.yTicks.at(-1);
    },
    path(points) {
      return `M${points.map(({ time, value }) => `${this.x(time)} ${this.y(value)}`).join('L')}`;
    },
  },
};
</script>

<style>
.st-curve .st-tag {
  margin-right: 0.3em;
}
.st-curve .caption {
  min-width: 0;
  overflow-wrap: anywhere;
}
.st-curve .st-empty {
  min-height: 14.2em;
}
.st-curve .st-chart .envelope {
  fill: #a7b4c530;
  stroke: #a7b4c570;
}
.st-curve .st-chart .window {
  fill: #f5b83d18;
  stroke: var(--amber);
}
.st-curve .violation circle {
  fill: none;
  stroke: var(--nok-text);
  stroke-width: 0.18em;
}
.st-curve .violation text {
  fill: var(--nok-text);
  font-weight: 700;
}
</style>
