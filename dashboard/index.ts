import 'uplot/dist/uPlot.min.css';
import './style.css';

export { default } from './StationScreen.vue';
