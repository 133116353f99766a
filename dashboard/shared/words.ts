import type { Refusal, ShownProblem, ShownResult } from '../../src/screen/messages';
import { type Texts, type WordKey, WORDS } from '../../src/screen/words';
import { number } from './formats';

type Values = Record<string, string | number | undefined>;

/** The dashboard builds a page anew at each deploy, and it must not fall back into English while it waits. */
const lastTexts = new Map<string, Texts>();

export class Words {
  constructor(
    private readonly widget: string,
    private readonly texts: () => Texts | undefined,
  ) {}

  readonly say = (key: WordKey, values?: Values): string => this.find(key, values) as string;

  /** For a key that is made from a code, and so may have no words. */
  find(key: string, values: Values = {}): string | undefined {
    const texts = this.texts() ?? lastTexts.get(this.widget) ?? {};
    lastTexts.set(this.widget, texts);
    return (texts[key] ?? (WORDS as Texts)[key])?.replace(/\{(\w+)\}/g, (_, name: string) => {
      const value = values[name];
      return typeof value === 'number' ? number(value) : (value ?? '');
    });
  }

  verdict(verdict: string | undefined): string {
    return this.find(`verdict.${verdict}`) ?? '';
  }

  reason({ reason }: { reason?: string | null }): string {
    return this.find(`reason.${reason}`) ?? reason ?? '';
  }

  again({ attempt, previous }: ShownResult): string | undefined {
    return attempt ? this.say('lamp.again', { attempt, previous: this.verdict(previous) }) : undefined;
  }

  problem({ code, addresses = [] }: ShownProblem): string {
    const which = addresses.length > 0 ? `${this.say('problem.sensors', { addresses: addresses.join(', ') })} ` : '';
    return which + (this.find(`problem.${code}`) ?? this.say('problem.other'));
  }

  cause({ code, seconds }: Refusal): string {
    return this.find(`cause.${code}`, { seconds }) ?? this.say('cause.other');
  }

  sensor(topic = ''): string {
    const name = topic.replace(/^singletact\//, '');
    if (name === 'sum') return this.say('sensor.sum');
    return /^\d+$/.test(name) ? this.say('sensor.numbered', { address: name }) : name;
  }
}
