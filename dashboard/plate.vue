<template>
  <section class="st-panel st-centre">
    <div class="st-row">
      <h2>Centre of force</h2>
      <button class="st-button" @click="$socket.connected && send({ tare: true })">Tare</button>
    </div>
    <div v-if="members.length === 0" class="st-empty">Give each member of the combine node its place</div>
    <div v-else class="drawing">
      <svg viewBox="-17 -17 134 134">
        <rect class="plate" x="-8" y="-8" width="116" height="116" rx="3" />
        <path class="axes" d="M50 -8V108M-8 50H108" />
        <g v-for="{ topic, x, y } in members" class="member" :data-topic="topic" :transform="at(x, y)">
          <circle r="15" />
          <text class="name" y="-4">{{ topic.replace(/^singletact\/(?=\d+$)/, 'Sensor ') }}</text>
          <text y="4.5">
            {{ frame ? `${frame.values[topic]?.toFixed(2).replace('-0.00', '0.00')} ${frame.unit}` : '–' }}
          </text>
        </g>
        <circle
          v-for="({ x, y }, i) in trail"
          class="trail"
          r="1.2"
          :opacity="(0.5 * (i + 1)) / trail.length"
          :transform="at(x, y)"
        />
        <g v-if="loaded" class="centre" :transform="at(frame.x, frame.y)">
          <circle r="3" />
          <path d="M-7 0H7M0 -7V7" />
        </g>
      </svg>
    </div>
    <dl class="st-figures">
      <div v-for="axis in ['x', 'y']" :class="axis">
        <dt>{{ axis }}</dt>
        <dd>{{ loaded ? `${frame[axis].toFixed(1)} mm` : '–' }}</dd>
      </div>
    </dl>
  </section>
</template>

<script>
export default {
  data() {
    return { members: [], frame: undefined, trail: [] };
  },
  computed: {
    loaded() {
      return this.frame?.x !== undefined;
    },
  },
  methods: {
    // One scale for both axes, with y upwards.
    at(x, y) {
      const xs = this.members.map((member) => member.x ?? 0);
      const ys = this.members.map((member) => member.y ?? 0);
      const size = Math.max(Math.max(...xs) - Math.min(...xs), Math.max(...ys) - Math.min(...ys)) || 1;
      const offset = (value, all) => (100 * ((value ?? 0) - (Math.max(...all) + Math.min(...all)) / 2)) / size;
      return `translate(${50 + offset(x, xs)} ${50 - offset(y, ys)})`;
    },
    take(frames) {
      this.frame = Object.freeze(frames.at(-1));
      if (this.loaded) this.trail = Object.freeze([...this.trail, this.frame].slice(-40));
      clearTimeout(this.timer);
      this.timer = setTimeout(() => (this.frame = undefined), 1500);
    },
  },
  mounted() {
    this.$socket.on(`msg-input:${this.id}`, ({ payload }) => {
      if (Array.isArray(payload)) this.take(payload);
      else this.members = (payload.sums[0]?.members ?? []).filter(({ x, y }) => x !== undefined || y !== undefined);
    });
  },
};
</script>

<style>
.st-centre h2 {
  flex: 1;
}
.st-centre .drawing {
  position: relative;
  flex: 1;
  min-height: 18em;
}
.st-centre svg {
  position: absolute;
  width: 100%;
  height: 100%;
}
.st-centre .plate {
  fill: var(--raised);
  stroke: var(--line);
  stroke-width: 0.5;
}
.st-centre .axes {
  stroke: var(--line);
  stroke-width: 0.4;
}
.st-centre .member circle {
  fill: #10161d;
  stroke: var(--dim);
  stroke-width: 0.5;
}
.st-centre text {
  fill: var(--text);
  font-size: 7px;
  font-weight: 700;
  text-anchor: middle;
}
.st-centre .name {
  fill: var(--dim);
  font-size: 4.6px;
  font-weight: 400;
}
.st-centre .trail {
  fill: var(--blue);
}
.st-centre .centre {
  fill: var(--blue);
  stroke: var(--blue);
  stroke-width: 0.7;
}
.st-centre .st-figures > div {
  flex: 1;
  text-align: center;
}
</style>
