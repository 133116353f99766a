/** The dashboard's chart copies every point that it keeps at each new message. This says when that is too much. */

/** About a tenth of a desktop's core, and most of a Raspberry Pi's. */
const COPIES_PER_SECOND = 20_000;
/** The advice leaves room, so that a slightly faster feed does not bring the warning back. */
const ADVISED_SHARE = 0.75;

/** The properties of a `ui-chart` that decide how many points it keeps. */
export type ChartSettings = Partial<
  Record<'action' | 'chartType' | 'xAxisType' | 'removeOlder' | 'removeOlderUnit' | 'removeOlderPoints', unknown>
>;

/** What reaches a chart. A batch is one message of many points. */
export interface Feed {
  messagesPerSecond: number;
  pointsPerSecond: number;
  topics: number;
}

const positive = (value: unknown): number => (parseFloat(String(value)) > 0 ? parseFloat(String(value)) : Infinity);

function pointsKept(chart: ChartSettings, feed: Feed): number {
  const keepsLatest = chart.action === 'replace' || (chart.xAxisType === 'category' && chart.chartType !== 'histogram');
  if (keepsLatest) return 0;
  const seconds = chart.xAxisType === 'time' ? positive(chart.removeOlder) * positive(chart.removeOlderUnit) : Infinity;
  return Math.min(seconds * feed.pointsPerSecond, positive(chart.removeOlderPoints) * feed.topics);
}

/** A round number that is no larger. */
function roundDown(value: number): number {
  const decade = 10 ** Math.floor(Math.log10(value));
  return Math.floor(value / decade) * decade;
}

/** The warning for a chart that will stall Node-RED on this feed. */
export function chartWarning(name: string, chart: ChartSettings, feed: Feed): string | undefined {
  if (pointsKept(chart, feed) * feed.messagesPerSecond <= COPIES_PER_SECOND) return undefined;

  const room = (ADVISED_SHARE * COPIES_PER_SECOND) / feed.messagesPerSecond;
  const seconds = room / feed.pointsPerSecond;
  const limit =
    chart.xAxisType === 'time' && seconds >= 1
      ? `${roundDown(seconds)} seconds`
      : `${roundDown(Math.max(1, room / feed.topics))} points`;
  const fewer =
    feed.pointsPerSecond / feed.topics > 50
      ? ' For a longer chart, set the singletact in node to send one value per interval: its maximum shows short peaks.'
      : '';
  // The editor shows the first 80 characters.
  return (
    `Set the X-Axis Limit of the chart "${name}" to ${limit}, or it will stall Node-RED. ` +
    `It gets ${Math.round(feed.pointsPerSecond)} readings a second, and copies all that it keeps at each one.${fewer}`
  );
}
