import './sidebar.css';
import { messageOf } from '../../../src/errors';
import { FSR_RULE } from '../../../src/measurement/force';
import { property } from '../../../src/options/fields';
import { FULL_SCALE_COUNTS } from '../../../src/protocol/registers';
import { formatRecording } from '../../../src/recording/write';
import { request } from '../../shared/editor/client';
import type { BusSummary } from '../api';
import { BoardPanel } from './board-panel';
import { BusList } from './bus-list';
import { Chart } from './chart';
import { Recorder } from './recorder';
import markup from './sidebar.html';

const TAB = 'singletact';
const POLL_MS = 150;
const RETRY_MS = 2000;

/** The SingleTact tab. It asks the server for data only while it can be seen. */
class Sidebar {
  readonly content = $(markup);
  private readonly recorder = new Recorder();
  private readonly chart = new Chart(this.content.find('.singletact-chart')[0]);
  private readonly board = new BoardPanel(this.content.find('.singletact-board'));
  private readonly list = new BusList(
    this.content.find('.singletact-buses'),
    this.content.find('.singletact-templates').detach(),
    {
      recorder: this.recorder,
      format: (counts) =>
        this.fsr ? `${Number(((counts * this.fsr) / FULL_SCALE_COUNTS).toPrecision(3))} N` : `${counts} counts`,
      openBoard: (bus, address) => this.board.open(bus, address),
    },
  );
  private fsr?: number;
  private polling = false;

  constructor() {
    const { content } = this;
    content.find('[name="unit"], [name="fsr"]').on('input', () => this.readUnit());
    content.find('[data-action="clear"]').on('click', () => this.recorder.traces.forEach((trace) => trace.clear()));
    content.find('[data-action="save"]').on('click', () => this.save());
    this.readUnit();
    new ResizeObserver(() => void this.poll()).observe(content[0]);
    document.addEventListener('visibilitychange', () => void this.poll());
  }

  private get visible(): boolean {
    return !document.hidden && this.content[0].clientWidth > 0;
  }

  /** Without a valid FSR the chart stays in counts, and says so. */
  private readUnit(): void {
    const newtons = this.content.find('[name="unit"]').val() === 'N';
    const field = this.content.find('[name="fsr"]');
    this.content.find('.singletact-fsr').toggle(newtons);
    try {
      this.fsr = newtons ? property.number('fsr', field.val(), FSR_RULE) : undefined;
    } catch {
      this.fsr = undefined;
    }
    field.toggleClass('input-error', !this.fsr);
    this.content
      .find('.singletact-hint')
      .text(
        newtons && !this.fsr
          ? 'For newtons, enter the full scale range of the charted sensors.'
          : 'Shaded: the valid range. No tare or calibration of a convert node applies here.',
      );
  }

  private async poll(): Promise<void> {
    if (this.polling) return;
    this.polling = true;
    while (this.visible) {
      const worked = await this.refresh();
      await new Promise((resolve) => setTimeout(resolve, worked ? POLL_MS : RETRY_MS));
    }
    this.polling = false;
  }

  private async refresh(): Promise<boolean> {
    let buses: BusSummary[] = [];
    let notice: string;
    try {
      buses = await request<BusSummary[]>('buses');
      this.recorder.follow(buses);
      // A deploy can take a bus away between the two requests. The next round then shows that.
      await Promise.allSettled(buses.map((bus) => this.recorder.fetch(bus)));
      notice = buses.length > 0 ? '' : 'No bus is deployed. Add a singletact in node, give it a bus, and deploy.';
    } catch (error) {
      notice = messageOf(error);
    }
    this.content.find('.singletact-notice').text(notice);
    this.content
      .find('[data-action="save"]')
      .prop('disabled', !this.recorder.traces.some(({ samples }) => samples.length > 0));
    this.list.update(buses);
    if (this.visible) this.chart.draw(this.recorder.traces, this.fsr);
    return notice === '';
  }

  private save(): void {
    const csv = formatRecording(
      this.recorder.traces.filter(({ samples }) => samples.length > 0),
      this.fsr,
    );
    const href = URL.createObjectURL(new Blob([csv], { type: 'text/csv' }));
    $('<a>')
      .attr({ href, download: `singletact-${new Date().toISOString().slice(0, 19).replace(/:/g, '-')}.csv` })[0]
      .click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  }
}

export function addSidebar(): void {
  RED.sidebar.addTab({
    id: TAB,
    label: 'singletact',
    name: 'SingleTact',
    iconClass: 'fa fa-line-chart',
    content: new Sidebar().content[0],
    enableOnEdit: true,
  });
}

export function removeSidebar(): void {
  RED.sidebar.removeTab(TAB);
}
