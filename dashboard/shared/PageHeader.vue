<script setup lang="ts">
import { computed, ref, watchEffect } from 'vue';
import { useHost } from '../link/host';
import { useScreen } from '../link/screen';

const { state, say } = useScreen();
const { store, route: here, router } = useHost();

const pages = computed(() =>
  Object.values(store.state.ui.pages)
    .flatMap(({ route, ...page }) => (route && page.visible !== false ? { ...page, path: route.path } : []))
    .sort((a, b) => a.order - b.order),
);
const simulated = ref(false);
watchEffect(() => (simulated.value = state.health?.simulated ?? simulated.value));
</script>

<template>
  <header class="sc-card sc-header">
    <h1>{{ state.welcome?.station ?? 'SingleTact' }}</h1>
    <mark v-if="simulated">{{ say('header.simulated') }}</mark>
    <mark v-if="state.link === 'lost' || state.link === 'outdated'" class="offline">{{
      say(`lamp.${state.link}`)
    }}</mark>
    <nav>
      <a
        v-for="{ id, name, path } in pages"
        :key="id"
        :href="path"
        :aria-current="id === here.meta.id ? 'page' : undefined"
        @click.prevent="router.push(path)"
        >{{ name }}</a
      >
    </nav>
  </header>
</template>

<style>
.sc-header {
  grid-area: header;
  flex-flow: row wrap;
  align-items: center;
  gap: 0.2em 0.7em;
  padding: 0.35em 0.5em 0.35em 1em;
}
.sc-header h1 {
  min-width: 0;
  font-size: clamp(1.1em, 3vw, 1.6em);
  line-height: 1.2;
  overflow-wrap: anywhere;
}
.sc-header mark {
  padding: 0.15em 0.5em;
  border-radius: 0.25em;
  background: var(--text);
  color: var(--card);
  font-size: 0.7em;
  font-weight: 700;
}
.sc-header mark.offline {
  background: var(--nok);
  color: #fff;
}
.sc-header nav {
  display: flex;
  flex-wrap: wrap;
  margin-left: auto;
}
.sc-header a {
  padding: 0.65em min(1.4em, 2.2vw);
  border-radius: 0.35em;
  color: var(--dim);
  font-weight: 700;
  text-decoration: none;
}
.sc-header a[aria-current] {
  background: var(--raised);
  color: var(--text);
}
</style>
