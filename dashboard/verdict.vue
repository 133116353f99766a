<template>
  <section class="st-verdict" aria-live="polite">
    <div v-if="silent" class="st-lamp alarm">
      <b>NO CONNECTION</b>
      <p>Node-RED answers late or not at all, so no part can be passed. Check that it runs, and the network.</p>
    </div>
    <div v-else-if="!health" class="st-lamp"><b>CONNECTING</b></div>
    <div v-else-if="!health.ready" class="st-lamp alarm">
      <b>NOT READY</b>
      <p>{{ health.text }}</p>
    </div>
    <div v-else-if="several" class="st-lamp all" :class="health.lamp">
      <b>{{ health.lamp === 'ok' ? 'ALL OK' : words[health.lamp] }}</b>
    </div>
    <div v-if="health?.ready" class="st-lamps" :class="{ several }">
      <div
        v-for="({ topic, lamp, result, part }, i) in health.lamps"
        :key="i"
        class="st-lamp"
        :class="lamp"
        :data-topic="topic"
      >
        <h3 v-if="several">{{ nameOf(topic) }}</h3>
        <b>{{ words[lamp] }}</b>
        <p v-if="result">
          <strong v-if="result.peak !== null">{{ force(result.peak) }} {{ result.unit }}</strong> {{ result.reason }}
        </p>
        <p v-else-if="part !== undefined">
          Next part: <strong>{{ part }}</strong>
        </p>
        <p v-else-if="lamp === 'waiting' && !several">for the next press</p>
        <small v-if="result">{{ detailsOf(result) }}</small>
      </div>
    </div>
    <p v-for="warning in warnings" class="st-warning"><v-icon icon="mdi-alert"></v-icon> {{ warning }}</p>
  </section>
</template>

<script>
export default {
  data() {
    return {
      health: undefined,
      silent: false,
      words: { ok: 'OK', nok: 'NOK', unknown: 'CHECK', pressing: 'PRESSING', waiting: 'READY' },
    };
  },
  computed: {
    several() {
      return this.health.lamps.length > 1;
    },
    warnings() {
      const problems = this.health?.ready ? this.health.problems.filter(({ code }) => code !== 'taring') : [];
      return [...new Set(problems.map(({ code }) => code))].map((code) => {
        const [first, ...alike] = problems.filter((problem) => problem.code === code);
        return alike.length > 0 ? `${first.text} (And ${alike.length} more like it.)` : first.text;
      });
    },
  },
  methods: {
    force(value) {
      return value.toFixed(Math.abs(value) < 1 && !this.several ? 3 : Math.abs(value) < 100 ? 2 : 1);
    },
    nameOf(topic) {
      return topic.replace(/^singletact\/(?=\d+$)/, 'Sensor ').replace(/^singletact\//, '');
    },
    detailsOf({ part, recipe, start }) {
      const time = this.several ? undefined : new Date(start).toLocaleTimeString();
      return [part && `Part ${part}`, !this.several && recipe, time].filter(Boolean).join(' · ');
    },
    lose() {
      this.health = undefined;
      this.silent = true;
    },
    // Over a link that cannot keep up, messages keep coming, but tell of earlier parts. The two clocks may drift by 1 ms a message.
    isLate(sentAt) {
      const delay = performance.now() - sentAt;
      this.leastDelay = Math.min(delay, this.leastDelay + 1);
      return delay - this.leastDelay > 1500;
    },
    disconnected() {
      this.leastDelay = Infinity;
      this.lose();
    },
    // A Node-RED that has gone cannot say so. Health comes every second.
    expectHealth() {
      clearTimeout(this.timer);
      this.timer = setTimeout(this.lose, 2500);
    },
  },
  mounted() {
    this.leastDelay = Infinity;
    // Only live messages count: `msg` may be an old one that the dashboard kept.
    this.$socket.on(`msg-input:${this.id}`, ({ payload, sentAt }) => {
      if (sentAt !== undefined && this.isLate(sentAt)) return this.lose();
      this.health = Object.freeze(payload);
      this.silent = false;
      this.expectHealth();
    });
    this.$socket.on('disconnect', this.disconnected);
    this.expectHealth();
  },
  unmounted() {
    this.$socket.off('disconnect', this.disconnected);
    clearTimeout(this.timer);
  },
};
</script>

<style>
.st-verdict {
  flex: 1;
  display: flex;
  flex-direction: column;
  gap: 0.4em;
  container-type: inline-size;
}
.st-lamps {
  flex: 1 1 auto;
  display: grid;
  gap: 0.4em;
}
.st-lamp {
  flex: 1;
  display: flex;
  flex-direction: column;
  align-items: center;
  justify-content: center;
  gap: 0.3em;
  min-width: 0;
  padding: 0.6em 1em;
  border-radius: 0.5em;
  background: var(--raised);
  text-align: center;
  overflow-wrap: anywhere;
}
.st-lamp b {
  font-size: min(13cqw, 6.5em);
  line-height: 1;
}
.st-lamp:is(.ok, .nok, .unknown) b {
  font-size: min(22cqw, 11em);
}
.st-lamp p {
  font-size: clamp(1.2em, 4cqw, 2.3em);
}
.st-lamp small {
  font-size: clamp(1em, 2.6cqw, 1.5em);
}
.st-lamp:only-child {
  min-height: 15em;
}
.st-lamp.ok {
  background: var(--ok);
}
.st-lamp.nok {
  background: var(--nok);
}
.st-lamp.unknown {
  background: var(--amber);
  color: #000;
}
.st-lamp.pressing {
  background: #1d3f66;
}
.st-lamp.alarm {
  gap: 0.8em;
  padding: 1em 1.5em;
  border: 0.4em solid var(--nok);
  background: #2d1417;
}
.st-lamp.alarm b {
  color: var(--nok-text);
  font-size: min(9cqw, 5em);
}
.st-lamp.alarm p {
  max-width: 36em;
  font-size: clamp(1em, 2.6cqw, 1.5em);
}
.st-lamps.several {
  flex: 1.3 1 auto;
  display: flex;
  flex-wrap: wrap;
}
.st-lamps.several .st-lamp {
  flex: 1 1 7.4em;
  min-height: 8.4em;
  padding: 0.4em;
}
.st-lamps.several .st-lamp b {
  font-size: 1.25em;
}
.st-lamps.several .st-lamp:is(.ok, .nok, .unknown) b {
  font-size: clamp(1.8em, 4cqw, 2.4em);
}
.st-lamp.all {
  flex: 1 1 auto;
}
.st-verdict .st-lamp.all b {
  font-size: min(12cqw, 5em);
}
.st-lamps.several :is(h3, p, small) {
  font-size: 1em;
}
.st-lamp h3::first-letter,
.st-lamp.alarm p::first-letter {
  text-transform: uppercase;
}
.st-lamps.several strong {
  display: block;
  font-size: 1.25em;
}
@container (max-width: 30em) {
  .st-lamps.several .st-lamp:first-child:nth-last-child(odd) {
    flex-basis: 100%;
  }
}
.st-warning {
  display: flex;
  align-items: center;
  gap: 0.6em;
  padding: 0.45em 0.8em;
  border: 2px solid var(--amber);
  border-radius: 0.5em;
  background: #33290f;
  color: #ffdf9b;
  overflow-wrap: anywhere;
}
</style>
