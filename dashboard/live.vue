<template>
  <section class="st-panel st-live">
    <div class="st-title">
      <h2>{{ $store.state.ui.groups[props.group].name }}</h2>
      <span v-if="taredAt" class="st-dim">Tared at {{ taredAt }}</span>
    </div>
    <div class="st-forces" :class="{ several: traces.length > 1 }">
      <b v-if="traces.length === 0" class="dead">NO DATA</b>
      <b v-for="{ name, text, colour } in traces" :class="{ dead: !text }"
        ><small v-if="traces.length > 1" :style="{ color: colour }">{{ name }}</small
        >{{ text ?? 'NO DATA' }}</b
      >
    </div>
    <div class="st-chart">
      <svg>
        <g v-for="share in [0, 0.5, 1]">
          <line class="grid" x2="100%" :y1="100 - 100 * share + '%'" :y2="100 - 100 * share + '%'" />
          <text dx="-0.6em" dy="0.35em" :y="100 - 100 * share + '%'" text-anchor="end">
            {{ Number((share * top).toPrecision(3)) }}
          </text>
        </g>
        <g v-for="ago in [20, 15, 10, 5, 0]">
          <line class="grid" y2="100%" :x1="100 - 5 * ago + '%'" :x2="100 - 5 * ago + '%'" />
          <text :x="100 - 5 * ago + '%'" y="100%" dy="1.5em" text-anchor="middle">{{ ago ? `−${ago} s` : 'now' }}</text>
        </g>
        <svg viewBox="0 0 100 100" preserveAspectRatio="none">
          <path v-for="{ path, colour } in traces" class="trace" :d="path" :style="{ stroke: colour }" />
        </svg>
      </svg>
    </div>
  </section>
</template>

<script>
export default {
  data() {
    return { traces: [], top: 1, taredAt: undefined, colours: ['#5cb3ff', '#e0a3ff', '#f2f5f9', '#ffb27a'] };
  },
  methods: {
    // Each point is the highest of its 50 ms.
    take({ topic, payload: frames, unit, fullScale }) {
      const points = this.sensors.get(topic)?.points ?? [];
      for (const { timestamp, value, zeroed } of frames) {
        const time = 50 * Math.floor(timestamp / 50);
        if (time < points.at(-1)?.time) points.length = 0;
        if (time === points.at(-1)?.time) points.at(-1).value = Math.max(points.at(-1).value, value);
        else points.push({ time, value });
        if (zeroed) this.taredAt = new Date(timestamp).toLocaleTimeString();
      }
      this.sensors.set(topic, {
        points: points.slice(-420),
        unit,
        fullScale,
        value: frames.at(-1).value,
        heardAt: performance.now(),
      });
    },
    draw() {
      const sensors = [...this.sensors].sort(([a], [b]) => a.localeCompare(b, 'en', { numeric: true }));
      const most =
        Math.max(
          0,
          ...sensors.flatMap(([, { points, fullScale }]) => [fullScale ?? 1, ...points.map(({ value }) => value)]),
        ) || 1;
      const decade = 10 ** Math.floor(Math.log10(most));
      this.top = decade * Math.ceil(most / decade);
      this.traces = Object.freeze(
        sensors.map(([topic, sensor], i) => ({
          name: topic.split('/').at(-1),
          colour: this.colours[i % this.colours.length],
          ...this.traceOf(sensor),
        })),
      );
    },
    traceOf({ points, unit, value, heardAt }) {
      const silence = performance.now() - heardAt;
      const now = points.at(-1).time + Math.max(0, silence - 200);
      const steps = points.map(
        ({ time, value }, i) =>
          `${time - points[i - 1]?.time < 300 ? 'L' : 'M'}${100 - (now - time) / 200} ${99.5 - (99 * Math.max(0, value)) / this.top}`,
      );
      const digits = value.toFixed(this.top < 4 ? 3 : this.top < 40 ? 2 : 1).replace(/^-([0.]+)$/, '$1');
      return { path: steps.join(''), text: silence < 1500 ? `${digits} ${unit}` : undefined };
    },
  },
  mounted() {
    this.sensors = new Map();
    this.$socket.on(`msg-input:${this.id}`, this.take);
    this.timer = setInterval(this.draw, 100);
  },
  unmounted() {
    clearInterval(this.timer);
  },
};
</script>

<style>
.st-forces {
  font-size: 3em;
  line-height: 1;
  text-align: right;
}
.st-forces.several {
  display: grid;
  grid-template-columns: repeat(auto-fit, minmax(3.8em, 1fr));
  gap: 0.3em;
  font-size: 1.05em;
}
.st-forces small {
  display: block;
  margin-bottom: 0.2em;
  font-size: 0.75em;
}
.st-forces .dead {
  color: var(--nok-text);
}
.st-live .st-chart {
  min-height: 8em;
}
</style>
