import type { Node } from 'node-red';
import { monotonic } from '../../src/time';
import { type ChartSettings, chartWarning } from './cost';

/** Long enough that a rush of messages after a stall is not taken for their rate. */
const WINDOW_MS = 2000;
const KEPT_IDS = 1000;

interface Tally {
  since: number;
  messages: number;
  points: number;
  topics: Set<unknown>;
}

/**
 * Warns once for each chart that our readings will stall. It measures what arrives, so it is right behind any link,
 * subflow, function or rate limit.
 */
export class ChartWatch {
  /** Which of our nodes sent each of the latest messages. */
  private readonly senders = new Map<unknown, Node>();
  private readonly tallies = new Map<string, Tally | 'warned'>();

  constructor(private readonly settingsOf: (chart: Node) => ChartSettings & { label?: unknown }) {}

  sent(sender: Node, id: unknown): void {
    if (this.senders.set(id, sender).size > KEPT_IDS) this.senders.delete(this.senders.keys().next().value);
  }

  arrived(chart: Node, { _msgid, payload, topic }: Record<string, unknown>): void {
    const [sender, tally, now] = [this.senders.get(_msgid), this.tallies.get(chart.id), monotonic()];
    if (!sender || tally === 'warned') return;
    if (tally) {
      tally.messages++;
      tally.points += Array.isArray(payload) ? payload.length : 1;
      tally.topics.add(topic);
      if (now - tally.since < WINDOW_MS) return;
    }
    const warning = tally && this.judge(chart, tally, (now - tally.since) / 1000);
    if (warning) sender.warn(warning);
    this.tallies.set(chart.id, warning ? 'warned' : { since: now, messages: 0, points: 0, topics: new Set() });
  }

  private judge(chart: Node, { messages, points, topics }: Tally, seconds: number): string | undefined {
    const settings = this.settingsOf(chart);
    const feed = { messagesPerSecond: messages / seconds, pointsPerSecond: points / seconds, topics: topics.size };
    return chartWarning(String(chart.name || settings.label || chart.id), settings, feed);
  }
}
