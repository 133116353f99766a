/** The config nodes that a dashboard's widgets need. Its group is `group`. */
const PAGE = [
  { id: 'ui', type: 'ui-base', path: '/dashboard', includeClientData: true, acceptsClientConfig: [] },
  { id: 'theme', type: 'ui-theme', colors: {} },
  { id: 'page', type: 'ui-page', name: 'Page', ui: 'ui', path: '/page', layout: 'grid', theme: 'theme' },
  { id: 'group', type: 'ui-group', name: 'Group', page: 'page', width: 6 },
];

/** A chart as it comes from the palette, which keeps an hour. */
const chart = (properties) => ({
  id: 'chart',
  type: 'ui-chart',
  group: 'group',
  label: 'chart',
  chartType: 'line',
  category: 'topic',
  categoryType: 'msg',
  xAxisPropertyType: 'timestamp',
  xAxisType: 'time',
  yAxisProperty: 'payload',
  yAxisPropertyType: 'msg',
  action: 'append',
  removeOlder: 1,
  removeOlderUnit: '3600',
  removeOlderPoints: '',
  ...properties,
});

module.exports = { PAGE, chart };
