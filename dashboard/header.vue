<template>
  <header class="st-header">
    <h1>{{ station ?? 'SingleTact' }}</h1>
    <mark v-if="simulated">SIMULATED</mark>
    <mark v-if="offline" class="offline">NO CONNECTION</mark>
    <nav>
      <router-link v-for="page in pages" :key="page.id" :to="page.route.path">{{ page.name }}</router-link>
    </nav>
  </header>
</template>

<script>
export default {
  data() {
    return { station: undefined, simulated: false, offline: false };
  },
  computed: {
    pages() {
      return Object.values(this.$store.state.ui.pages)
        .filter((page) => page.route && page.visible !== false)
        .sort((a, b) => a.order - b.order);
    },
  },
  methods: {
    lose() {
      this.offline = true;
    },
  },
  mounted() {
    this.$socket.on(`msg-input:${this.id}`, ({ station, payload }) => {
      this.station = station ?? this.station;
      this.simulated = payload?.simulated ?? this.simulated;
      this.offline = false;
    });
    this.$socket.on('disconnect', this.lose);
  },
  unmounted() {
    this.$socket.off('disconnect', this.lose);
  },
};
</script>

<style>
.st-header {
  display: flex;
  flex-wrap: wrap;
  align-items: center;
  gap: 0.2em 0.7em;
  padding: 0.35em 0.5em 0.35em 1em;
}
.st-header h1 {
  min-width: 0;
  font-size: clamp(1.1em, 3vw, 1.6em);
  line-height: 1.2;
  overflow-wrap: anywhere;
}
.st-header mark {
  padding: 0.15em 0.5em;
  border-radius: 0.25em;
  background: var(--text);
  color: #000;
  font-size: 0.7em;
  font-weight: 700;
}
.st-header mark.offline {
  background: var(--nok);
  color: var(--text);
}
.st-header nav {
  display: flex;
  flex-wrap: wrap;
  margin-left: auto;
}
.st-header a {
  padding: 0.65em min(1.4em, 2.2vw);
  border-radius: 0.35em;
  color: var(--dim);
  font-weight: 700;
  text-decoration: none;
}
.st-header a.router-link-active {
  background: var(--raised);
  color: var(--text);
}
</style>
