import { messageOf } from '../../../src/errors';
import type { ScanResult } from '../../../src/settings/scan';
import { busPath, request } from '../../shared/editor/client';
import type { BusSummary } from '../api';
import { type Recorder, TRACE_LIMIT } from './recorder';

const STATES = {
  idle: 'not in use',
  connecting: 'connecting',
  connected: 'connected',
  down: 'no connection',
  closed: 'closed',
  invalid: 'check settings',
};
const BRIDGES = { streaming: 'streaming bridge', stock: 'stock bridge', usb: 'USB sensor', text: 'lines of text' };
const RANGES = {
  valid: '',
  tension: 'Below zero: tension can damage the sensor, or it was loaded at power-on.',
  over: 'Overload: readings above full scale are not valid.',
  saturated: 'Saturated: the force is beyond what the board can show.',
};

export interface BusListOwner {
  recorder: Recorder;
  format(counts: number): string;
  openBoard(bus: BusSummary, address: number): void;
}

/** Elements are kept from one update to the next, so that a click is never lost to a redraw. */
function keyed<T>(parent: JQuery, items: T[], keyOf: (item: T) => string, create: (item: T) => JQuery): JQuery[] {
  const keys = items.map(keyOf);
  const existing = new Map(
    parent
      .children()
      .toArray()
      .map((child) => [String(child.dataset.key), $(child)]),
  );
  for (const [key, element] of existing) if (!keys.includes(key)) element.remove();
  const elements = items.map((item, i) => existing.get(keys[i]) ?? create(item).attr('data-key', keys[i]));
  if (keys.some((key) => !existing.has(key))) parent.append(elements);
  return elements;
}

/** Every deployed bus with its state and its sensors. */
export class BusList {
  constructor(
    private readonly box: JQuery,
    private readonly templates: JQuery,
    private readonly owner: BusListOwner,
  ) {}

  update(buses: BusSummary[]): void {
    keyed(
      this.box,
      buses,
      ({ id, name }) => `${id} ${name}`,
      (bus) => this.createBus(bus),
    ).forEach((card, i) => this.updateBus(card, buses[i]));
  }

  private createBus(bus: BusSummary): JQuery {
    const card = this.templates.find('.singletact-bus').clone();
    const outcome = card.find('.singletact-outcome');
    const button = card.find('[data-action="scan"]').prop('disabled', !RED.user.hasPermission('singletact.write'));
    card.find('h4').text(bus.name);
    button.on('click', () => {
      button.prop('disabled', true);
      outcome.removeClass('singletact-problem').text('Scanning. On a stock bridge, streams lose frames meanwhile.');
      void request<ScanResult>(busPath(bus.id, 'scan'), {})
        .then(
          (boards) =>
            outcome.text(
              [
                `Found ${boards.length} ${boards.length === 1 ? 'board' : 'boards'}.`,
                ...boards.map(({ warning }) => warning ?? ''),
              ]
                .join(' ')
                .trim(),
            ),
          (error: unknown) => outcome.addClass('singletact-problem').text(messageOf(error)),
        )
        .finally(() => button.prop('disabled', false));
    });
    return card;
  }

  private updateBus(card: JQuery, bus: BusSummary): void {
    const { state, simulated, errors, unpipelined, failure, progress, sensors } = bus;
    const facts = [
      STATES[state],
      simulated && 'simulated',
      bus.bridge && BRIDGES[bus.bridge],
      errors > 0 && `${errors} failed transfers`,
      unpipelined && 'one request at a time',
    ];
    card.find('.singletact-state').attr('data-state', state).text(facts.filter(Boolean).join(', '));
    card.find('[data-action="scan"]').toggle(bus.bridge !== 'text');
    const losing = sensors.some(({ address }) => this.owner.recorder.traceOf(bus.id, address)?.losing);
    card.children('.singletact-failure').text(failure?.message ?? (losing ? bus.overloadAdvice : ''));
    card
      .find('progress')
      .toggle(Boolean(progress))
      .attr({ max: progress?.total ?? 1, value: progress?.done ?? 0 });
    keyed(
      card.find('.singletact-sensors'),
      sensors,
      ({ address }) => String(address),
      ({ address }) => this.createSensor(bus, address),
    ).forEach((row, i) => this.updateSensor(row, bus, sensors[i]));
  }

  private createSensor(bus: BusSummary, address: number): JQuery {
    const row = this.templates.find('.singletact-sensor').clone();
    row.find('.singletact-address').text(address);
    row.find('input').on('change', ({ target }) => this.owner.recorder.chart(bus, address, target.checked));
    row.find('button').on('click', () => this.owner.openBoard(bus, address));
    return row;
  }

  private updateSensor(
    row: JQuery,
    bus: BusSummary,
    { address, failure, warning }: BusSummary['sensors'][number],
  ): void {
    const { recorder, format } = this.owner;
    const trace = recorder.traceOf(bus.id, address);
    const frame = trace?.fresh && !failure && !bus.failure ? trace.latest : undefined;
    row
      .find('input')
      .prop({ checked: Boolean(trace), disabled: !trace && recorder.traces.length >= TRACE_LIMIT })
      .css('accent-color', trace?.color ?? '');
    row.find('button').toggle(bus.bridge !== 'text');
    row.find('.singletact-value').text(frame ? format(frame.counts) : trace ? 'no data' : '');
    row.find('.singletact-rate').text(trace ? `${frame ? Math.round(trace.rate) : 0} Hz, ${trace.missed} missed` : '');
    row.find('.singletact-failure').text(failure?.message ?? warning ?? RANGES[frame?.range ?? 'valid']);
  }
}
