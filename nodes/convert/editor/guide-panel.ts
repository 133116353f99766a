import { messageOf } from '../../../src/errors';
import type { CalibrationPoint } from '../../../src/measurement/calibration';
import { CalibrationGuide, type Outcome, type Table, usablePoints } from '../../../src/measurement/calibration-guide';
import { weightInNewtons } from '../../../src/measurement/weights';
import { input, toNumber } from '../../../src/options/fields';
import { request } from '../../shared/editor/client';
import type { BusSummary } from '../../sidebar/api';
import { drawPlot } from './plot';
import type { PointsTable } from './points-table';
import { type Sensor, SensorFeed } from './sensor-feed';

const START = 'Take all load off the sensor, and capture the zero.';
const NO_SENSOR = 'No sensor is deployed. Deploy a singletact in node that streams it, or scan its bus in the sidebar.';

/** Calibrating with weights. It asks the server for frames only while it is open. */
export class GuidePanel {
  private readonly box: JQuery;
  private readonly choice: JQuery;
  private guide = new CalibrationGuide();
  private feed?: SensorFeed;
  private mark?: CalibrationPoint;
  /** The sensor that this form has taken points from. */
  private source?: string;

  constructor(
    private readonly form: JQuery,
    private readonly points: PointsTable,
  ) {
    this.box = form.find('.singletact-guide');
    this.choice = this.box.find('[name="sensor"]').on('change', () => this.choose());
    this.box.on('toggle', () => void this.opened());
    this.onClick('zero', () => this.captureZero());
    this.onClick('add', () => this.addPoint());
    this.onClick('check', () => this.check());
    form.find('#node-input-fsr').on('change input', () => this.draw());
    this.enable(false);
    this.draw();
  }

  private get table(): Table {
    return { points: this.points.points, fsr: this.form.find('#node-input-fsr').val() };
  }

  private get isOpen(): boolean {
    return this.box[0].isConnected && this.box.prop('open') === true;
  }

  private draw(): void {
    const { points, fsr } = this.table;
    const full = toNumber(fsr);
    drawPlot(this.form.find('.singletact-plot'), {
      points: usablePoints(points),
      fsr: full > 0 && full < Infinity ? full : undefined,
      mark: this.mark,
    });
  }

  private async opened(): Promise<void> {
    if (!this.isOpen) return;
    this.box[0].scrollIntoView({ block: 'nearest' });
    if (this.feed) return this.feed.run();
    try {
      const sensors = (await request<BusSummary[]>('buses')).flatMap(({ id, name, simulated, sensors }) =>
        sensors.map(
          ({ address }) =>
            new Option(
              `${address} on ${name}${simulated ? ' (simulated)' : ''}`,
              JSON.stringify({ bus: id, address } satisfies Sensor),
            ),
        ),
      );
      this.choice
        .empty()
        .append(sensors.length === 1 ? [] : [new Option(sensors.length > 0 ? 'Choose…' : 'None', '')], sensors);
      if (sensors.length === 0) this.say('warning', NO_SENSOR);
      else this.choose();
    } catch (error) {
      this.say('refused', messageOf(error));
    }
  }

  private choose(): void {
    const chosen = String(this.choice.val() ?? '');
    const guide = (this.guide = new CalibrationGuide());
    const live = this.box.find('.singletact-live').text('');
    const heed = (notice: () => void): void => {
      const before = guide.doubt;
      notice();
      if (guide.doubt && !before) this.say('warning', guide.doubt);
    };
    this.feed =
      chosen === ''
        ? undefined
        : new SensorFeed(
            JSON.parse(chosen) as Sensor,
            {
              frame: (frame) => heed(() => guide.watch(frame)),
              interrupted: () => heed(() => guide.doubtZero('The sensor was out of sight for a while')),
              live: (counts) => live.text(counts === undefined ? 'no readings' : `${counts} counts`),
            },
            () => this.isOpen && this.guide === guide,
          );
    void this.feed?.run();
    this.mark = undefined;
    this.draw();
    this.enable(this.feed !== undefined);
    this.say('', this.feed ? START : 'Choose the sensor whose readings this node converts.');
  }

  private async captureZero(): Promise<Outcome> {
    const counts = await this.capture();
    this.mark = { counts, newtons: 0 };
    return this.guide.setZero(counts, this.table);
  }

  private async addPoint(): Promise<Outcome> {
    const sensor = String(this.choice.val());
    if (this.points.list.rows.length > 0 && (this.source ?? sensor) !== sensor) {
      throw input.error('The table has points from another sensor. Choose that one again, or clear the table.');
    }
    const point = await this.captureWeight();
    const { points, ...outcome } = this.guide.addPoint(point, this.table);
    this.source = sensor;
    this.mark = undefined;
    this.points.list.replace(points);
    return outcome;
  }

  private async check(): Promise<Outcome> {
    const point = await this.captureWeight();
    const outcome = this.guide.check(point, this.table);
    this.mark = point;
    return outcome;
  }

  private async captureWeight(): Promise<CalibrationPoint> {
    this.guide.requireZero();
    const newtons = weightInNewtons(this.box.find('[name="weight"]').val(), this.box.find('[name="weightUnit"]').val());
    return { counts: await this.capture(), newtons };
  }

  private async capture(): Promise<number> {
    this.say('', 'Waiting for a steady second…');
    const result = await (this.feed as SensorFeed).capture();
    if (result.refusal !== undefined) throw input.error(result.refusal);
    return result.counts;
  }

  private onClick(action: string, step: () => Promise<Outcome>): void {
    const button = this.box.find(`[data-action="${action}"]`);
    const run = async (): Promise<void> => {
      this.enable(false);
      this.choice.prop('disabled', true);
      try {
        const { level, text } = await step();
        this.say(level, text);
      } catch (error) {
        this.say('refused', messageOf(error));
      }
      if (!this.box[0].isConnected) return;
      this.choice.prop('disabled', false);
      this.enable(true);
      this.draw();
      this.form.find('.singletact-plot')[0].scrollIntoView({ block: 'nearest' });
      this.box[0].scrollIntoView({ block: 'nearest' });
    };
    button.on('click', () => void run());
  }

  private enable(on: boolean): void {
    this.box.find('[data-action]').prop('disabled', !on);
  }

  private say(level: Outcome['level'] | 'refused' | '', text: string): void {
    this.box.find('[role="status"]').attr('data-level', level).text(text);
  }
}
