<script setup lang="ts">
import PressCurves from '../charts/PressCurves.vue';
import { useScreen } from '../link/screen';
import FailureReasons from './FailureReasons.vue';
import PeakHistogram from './PeakHistogram.vue';
import PeakTrend from './PeakTrend.vue';
import ResultTable from './ResultTable.vue';
import { HistorySearch } from './search';
import SearchForm from './SearchForm.vue';

const screen = useScreen();
const search = new HistorySearch(screen);
const { found } = search;
</script>

<template>
  <SearchForm :search="search" />
  <ResultTable :search="search" />
  <PressCurves
    :title="screen.say(found.shown.length > 1 ? 'curve.compared' : 'curve.selected')"
    :results="found.shown"
  />
  <PeakTrend :trend="found.trend" :events="found.events" @event="search.showTab('events')" />
  <PeakHistogram :trend="found.trend" :stats="found.stats" />
  <FailureReasons :reasons="found.trend?.reasons ?? []" />
</template>
