import { Intake } from './intake';
import { type Reading, type ReadingsMessage, readingsOf, spannedBy } from './readings';

/** Reads the messages of a sum's members as a monitor would, since the sum no longer shows their gaps and false zeros. */
export class MemberIntakes {
  private readonly intakes: Map<string, Intake>;

  constructor(topics: string[]) {
    this.intakes = new Map(topics.map((topic) => [topic, new Intake()]));
  }

  /** None for a topic that is no member, or while a zero waits for the next frame to bear it out. */
  read(topic: string, message: ReadingsMessage): Reading[] {
    const intake = this.intakes.get(topic);
    if (!intake) return [];
    const now = Date.now();
    const spanned = spannedBy(message, now);
    const readings: Reading[] = [];
    for (const given of readingsOf(message, now)) {
      for (const reading of intake.forPresses(given, spanned)) {
        // One value for a whole interval: the other frames are on another scale, and could hide a peak.
        if (reading.hides && spanned) reading.missed = Math.max(reading.missed, spanned.readings.length - 1);
        readings.push(reading);
      }
    }
    return readings;
  }
}
