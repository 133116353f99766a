<script setup lang="ts">
import { computed } from 'vue';
import HistoryPage from './history/HistoryPage.vue';
import { useHost } from './link/host';
import { provideScreen } from './link/screen';
import OrderDialog from './shared/OrderDialog.vue';
import PageHeader from './shared/PageHeader.vue';
import RefusalNotice from './shared/RefusalNotice.vue';
import LastPress from './station/LastPress.vue';
import LiveForce from './station/LiveForce.vue';
import PlateView from './station/PlateView.vue';
import ShiftCounts from './station/ShiftCounts.vue';
import StationControls from './station/StationControls.vue';
import VerdictLamps from './station/VerdictLamps.vue';

// The templates in users' flows pass these, so they stay.
const props = defineProps<{ page: 'station' | 'history' | 'plate'; widget: string }>();

const { socket, store, route } = useHost();
provideScreen(socket, props.widget);

function isDark(colour: string): boolean {
  const [red, green, blue] = [1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16));
  return 0.299 * red + 0.587 * green + 0.114 * blue < 140;
}

const theme = computed(() => {
  const { pages, themes } = store.state.ui;
  const { groupBg = '#ffffff', primary = '#2668b0' } = themes[pages[route.meta.id]?.theme]?.colors ?? {};
  return {
    tone: isDark(groupBg) ? 'sc-dark' : 'sc-light',
    colours: { '--card': groupBg, '--action': primary, '--on-action': isDark(primary) ? '#fff' : '#000' },
  };
});
</script>

<template>
  <div class="sc-page" :class="[`sc-${page}-page`, theme.tone]" :style="theme.colours">
    <PageHeader />
    <HistoryPage v-if="page === 'history'" />
    <template v-else-if="page === 'plate'">
      <VerdictLamps />
      <PlateView />
      <LiveForce />
    </template>
    <template v-else>
      <VerdictLamps />
      <StationControls />
      <LastPress />
      <LiveForce />
      <ShiftCounts />
    </template>
    <OrderDialog />
    <RefusalNotice />
  </div>
</template>
