import { errnoOf, messageOf } from '../../../src/errors';
import type { Settings } from '../../../src/protocol/registers';
import { caveatsOf, parseChanges } from '../../../src/settings/changes';
import { busPath, request } from '../../shared/editor/client';
import type { BusSummary } from '../api';
import { confirmed } from './confirm';

const LABELS: Partial<Record<keyof Settings, string>> = {
  calibrated: 'Calibrated',
  firmwareRevision: 'Firmware',
  serialNumber: 'Serial no.',
  factorySerialNumber: 'Factory no.',
  baseline: 'Baseline',
  accumulator: 'Accumulator',
  referenceGain: 'Reference gain',
  dischargeTime: 'Discharge time',
  outputCurrent: 'Output current',
};
const ZEROES = 'This writes to its flash and zeroes the sensor, so take any load off first.';

/** One board's settings, and the writes that can be made to it. */
export class BoardPanel {
  private board?: { bus: BusSummary; address: number };
  private busy = false;

  constructor(private readonly box: JQuery) {
    box.hide();
    box.find('[data-action="close"]').on('click', () => box.hide());
    box.find('[data-action="address"]').on('click', () => void this.run(() => this.change('address')));
    box.find('[data-action="scaling"]').on('click', () => void this.run(() => this.change('scaling')));
    box
      .find('[data-action="tare"]')
      .on(
        'click',
        () => void this.run(() => this.write(`Tare ${this.subject}? ${ZEROES}`, 'Tare', '/tare', {}, 'Tared.')),
      );
  }

  open(bus: BusSummary, address: number): void {
    void this.run(async () => {
      this.board = { bus, address };
      this.box.show().find('.singletact-settings').hide();
      this.box.find('h4').text(`Board ${address} on ${bus.name}`);
      this.show(await request<Settings>(busPath(bus.id, `boards/${address}`)));
      this.box[0].scrollIntoView({ block: 'nearest' });
      return '';
    });
  }

  private get subject(): string {
    return `the board at address ${this.board?.address} on ${this.board?.bus.name}`;
  }

  /** One thing at a time, so that a result never lands in the panel of another board. */
  private async run(task: () => Promise<string>): Promise<void> {
    if (this.busy) return;
    this.busy = true;
    const outcome = this.box.find('.singletact-outcome').removeClass('singletact-problem').text('Working…');
    this.box.find('fieldset').prop('disabled', true);
    try {
      outcome.text(await task());
    } catch (error) {
      outcome.addClass('singletact-problem').text(messageOf(error));
    }
    this.box.find('fieldset').prop('disabled', !RED.user.hasPermission('singletact.write'));
    this.busy = false;
  }

  private show(settings: Settings): void {
    const list = this.box.find('dl').empty();
    for (const [name, label] of Object.entries(LABELS)) {
      const value = settings[name as keyof Settings];
      list.append(
        $('<dt>').text(label),
        $('<dd>').text(value === true ? 'yes' : value === false ? 'no' : String(value)),
      );
    }
    this.box.find('[name="address"]').val(settings.address);
    this.box.find('[name="scaling"]').val(settings.scaling);
    this.box.find('[name="scaling"], [data-action="scaling"]').prop('disabled', settings.calibrated);
    this.box.find('.singletact-warning').text(settings.warning ?? '');
    this.box.find('.singletact-settings').show();
  }

  private change(name: 'address' | 'scaling'): Promise<string> {
    const changes = parseChanges({ [name]: this.box.find(`[name="${name}"]`).val() });
    const after = name === 'address' ? ['Nodes that use the old address will need the new one.'] : caveatsOf(changes);
    return this.write(
      [`Set the ${name} of ${this.subject} to ${changes[name]}?`, ZEROES, ...after].join(' '),
      'Write',
      '',
      { changes },
      `The ${name} is now ${changes[name]}.`,
    );
  }

  private async write(
    question: string,
    action: string,
    route: string,
    body: { changes?: { address?: number } },
    success: string,
  ): Promise<string> {
    const { board } = this;
    if (!board || !(await confirmed(question, action))) return 'Nothing was written.';
    const path = busPath(board.bus.id, `boards/${board.address}${route}`);
    const settings = await request<Settings>(path, body).catch(async (error: unknown) => {
      if (errnoOf(error) !== 'SENSOR_LOADED') throw error;
      const loaded =
        'The sensor reads as loaded, and going on would make that its zero. Go on only if nothing is on it, and its zero is wrong.';
      if (!(await confirmed(loaded, `${action} anyway`)))
        throw new Error('The sensor reads as loaded, so nothing was written. Take the load off.');
      return request<Settings>(path, { ...body, allowLoaded: true });
    });
    board.address = body.changes?.address ?? board.address;
    this.box.find('h4').text(`Board ${board.address} on ${board.bus.name}`);
    this.show(settings);
    return success;
  }
}
