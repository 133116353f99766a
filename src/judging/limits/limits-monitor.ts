import { type Slot, Topics } from '../../measurement/topics';
import { Intake } from '../readings/intake';
import { type LimitChange, LimitsJudge } from './limits';
import type { LimitsOptions } from '../monitor-options';
import { present, Pulse } from '../readings/pulse';
import { type ReadingsMessage, readingsOf, spannedBy } from '../readings/readings';

export interface LimitsWatch {
  pulse: Pulse;
  intake: Intake;
  judge: LimitsJudge;
}

/** Watches any number of sensors against a band. It has no timers: call `tick` every few hundredths of a second. */
export class LimitsMonitor {
  private readonly topics: Topics<LimitsWatch>;

  constructor(
    private readonly options: LimitsOptions,
    private readonly onChange: (topic: string, change: LimitChange) => void,
  ) {
    this.topics = new Topics(() => ({ pulse: new Pulse(), intake: new Intake(), judge: new LimitsJudge(options) }));
  }

  get sensors(): readonly Slot<LimitsWatch>[] {
    return present(this.topics.all());
  }

  feed(topic: string, message: ReadingsMessage): void {
    const now = Date.now();
    const readings = readingsOf(message, now);
    const spanned = spannedBy(message, now);
    for (const given of readings) {
      const { pulse, intake, judge } = this.topics.get(topic, given.address);
      pulse.beat(undefined);
      for (const change of intake.forLimits(given, spanned).flatMap((reading) => judge.add(reading)))
        this.onChange(topic, change);
    }
  }

  tick(): void {
    for (const {
      topic,
      state: { pulse, judge },
    } of this.topics.all()) {
      if (pulse.fellSilent(this.options.timeout)) for (const change of judge.stopped()) this.onChange(topic, change);
    }
  }
}
