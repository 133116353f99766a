import { fromJson, input, isRecord, show, unbuffered } from '../../options/fields';
import type { Sensor } from '../names';

export type Command = { topic?: string } & ({ tare: boolean } | { recipe: unknown } | { part: string });

export const COMMAND_TOPICS = ['tare', 'recipe', 'part'].flatMap((kind) => [kind, `+/${kind}`]);

const BYTE_LIMIT = 100_000;

/** Turns what arrives on the command topics into messages for convert and monitor nodes. */
export class CommandReader {
  /** The last payload of each recipe topic. */
  private readonly recipes = new Map<string, string>();

  constructor(
    private readonly sensorNamed: (name: string) => Sensor | undefined,
    private readonly warn: (text: string) => void,
  ) {}

  /** `topic` is `kind` or `sensor/kind`. Undefined when there is nothing to do. */
  read(topic: string, payload: Buffer, retained: boolean): Command | undefined {
    // That is how a retained message is cleared.
    if (payload.length === 0) return undefined;
    const [kind, sensor] = topic.split('/').reverse() as [string, string?];
    if (retained && kind !== 'recipe') {
      this.warn(
        `A retained ${kind} command was ignored, since it would act again at each reconnect. Publish it without the retain flag.`,
      );
      return undefined;
    }
    const decoded = payload.length <= BYTE_LIMIT ? unbuffered(payload) : payload;
    if (typeof decoded !== 'string' || decoded.trim() === '')
      throw input.refuse(`A ${kind} command`, decoded, `UTF-8 text of at most ${BYTE_LIMIT} bytes`);
    const text = decoded.trim();
    if (kind === 'tare') return this.tare(text, sensor);
    const target = this.target(sensor);
    if (kind === 'part') return { ...target, part: text };
    // A reconnect must not undo what an operator has chosen since.
    if (retained && this.recipes.get(topic) === text) return undefined;
    this.recipes.set(topic, text);
    // A name such as 10 or true stays text. The monitor checks the recipe, so it knows when one was refused.
    const parsed = fromJson(text);
    return { ...target, recipe: parsed === null || isRecord(parsed) ? parsed : text };
  }

  private tare(text: string, sensor?: string): Command {
    const [, word, named] = /^(true|false)\s*(\S+)?$/i.exec(text) ?? [];
    if (!word || (named && sensor))
      throw input.error(
        `A tare command must be true or false, and may go on with an address: "true 8". This one is ${show(text)}.`,
      );
    return { ...this.target(sensor ?? named), tare: word.toLowerCase() === 'true' };
  }

  private target(name?: string): { topic?: string } {
    if (name === undefined) return {};
    const isAddress = /^\d{1,3}$/.test(name);
    const known = this.sensorNamed(isAddress ? String(Number(name)) : name);
    if (known) return { topic: known.topic };
    if (isAddress) return { topic: `singletact/${Number(name)}` };
    throw input.error(
      `A command names the sensor ${show(name)}, which this station has not seen. Use the name that its frames or results are published under.`,
    );
  }
}
