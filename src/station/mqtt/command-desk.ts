import { SingleTactError, withCode } from '../../errors';
import { type Answer, type Command, unreadable } from '../../judging/cycle/command';
import { input, show } from '../../options/fields';
import { monotonic, sleep } from '../../time';
import { partsOf, readRequest, type Request } from './commands';
import { RetainedRecipes, type StoredRetained } from './retained';
import type { Incoming, Session } from './session';
import { type Roster, type Target, targetOf } from './targets';
import { COMMANDS, type CommandTopic, publication, type Reply } from './topics';

const BY = 'MQTT';
/** After a deploy, a sensor whose topic the flow sets is known only once it has been heard. */
const MUSTER_MS = 5000;
const POLL_MS = 50;
const REPLY_LIMIT = 1000;

export interface DeskEvents {
  /** Sends the command on, and never rejects. */
  ask(command: Command): Promise<Answer>;
  failed(error: SingleTactError): void;
  warn(text: string): void;
}

/** Where the retained recipes that have had their turn outlast a restart. */
export interface Memory {
  stored: unknown;
  save(state: StoredRetained): void;
}

/** Passes a broker's commands on in the order that they came, and replies to each in that order. */
export class CommandDesk {
  private readonly retained: RetainedRecipes;
  private readonly musterEnds = monotonic() + MUSTER_MS;
  private passing: Promise<unknown> = Promise.resolve();
  private noting: Promise<unknown> = Promise.resolve();
  private replying: Promise<unknown> = Promise.resolve();
  private unreplied = 0;
  private hasNames = false;
  private closed = false;

  constructor(
    private readonly roster: Roster,
    private readonly memory: Memory,
    private readonly events: DeskEvents,
  ) {
    this.retained = new RetainedRecipes(memory.stored);
  }

  /** The database has said how it names the sensors, or has failed. */
  namesCame(): void {
    this.hasNames = true;
  }

  take(message: Incoming): void {
    const { topic, payload, retained, session } = message;
    const { kind } = partsOf(topic);
    if (this.closed || !Object.hasOwn(COMMANDS, kind)) return;
    if (retained && !COMMANDS[kind].mayBeRetained)
      return this.events.warn(
        `A retained ${kind} command was ignored, since it would act again at each reconnect. Publish it without the retain flag.`,
      );
    if (retained && !this.retained.isNews(topic, payload)) return;
    // That is how a retained message is cleared.
    if (payload.length === 0) return void (kind === 'recipe' && this.note(message));
    // Should the connection be renewed before this is noted, it is no news there.
    if (kind === 'recipe') this.retained.mayHold(topic, payload);
    const reply = this.pass(message);
    this.reply(session, kind === 'recipe' ? this.note(message, reply).then(() => reply) : reply);
  }

  /** Resolves when what was passed on has been noted. */
  async close(): Promise<void> {
    this.closed = true;
    await this.noting;
  }

  /** A slow answer, such as a tare's, holds up no later command. */
  private pass({ topic, payload }: Incoming): Promise<Reply> {
    const { kind } = partsOf(topic);
    const passed = this.passing.then(async () => {
      const command = await this.address(readRequest(topic, payload));
      return { answer: this.events.ask({ ...command, by: BY }) };
    });
    this.passing = passed.catch(() => undefined);
    return passed.then(
      async ({ answer }) => {
        const { accepted, code, text } = await answer;
        return { command: kind, accepted, code, text };
      },
      (error) => this.refuse(kind, withCode(error, 'INVALID_INPUT')),
    );
  }

  private async address({ kind, sensor, command }: Request): Promise<Command> {
    const target = sensor === undefined ? undefined : await this.find(sensor, kind);
    if (this.closed) throw new SingleTactError('BUSY', `A ${kind} command came during a deploy. Send it again.`);
    if (sensor === undefined) return command;
    if (target) return { ...command, topic: target.topic };
    const why = `A ${kind} command names the sensor ${show(sensor)}, which this station does not have. Use the name that its frames or results are published under.`;
    // It may have been meant for any of them.
    if (kind === 'recipe') return { recipe: unreadable(why) };
    throw input.error(why);
  }

  /** A tare may be for a topic that only a convert node knows, and that node answers for it. */
  private async find(sensor: string, kind: CommandTopic): Promise<Target | undefined> {
    for (;;) {
      const target = targetOf(sensor, this.roster);
      const isThere = target && (!target.isGone || kind === 'tare');
      const isLate = monotonic() > this.musterEnds || this.closed || this.unreplied >= REPLY_LIMIT;
      if (isLate || (isThere && this.hasNames)) return isThere ? target : undefined;
      await sleep(POLL_MS);
    }
  }

  private refuse(command: CommandTopic, error: SingleTactError): Reply {
    this.events.failed(error);
    return { command, accepted: false, code: error.code, text: error.message };
  }

  /** A message that comes while we listen does not say whether it is retained, so the broker is asked. */
  private note({ topic, payload, retained, session }: Incoming, reply?: Promise<Reply>): Promise<unknown> {
    const asked = retained ? undefined : session.retainedOn(topic);
    this.noting = this.noting.then(async () => {
      const [answer, held] = await Promise.all([reply, asked]);
      if (held) this.retained.holds(topic, held.payload);
      else if (retained && answer?.accepted) this.retained.holds(topic, payload);
      else if (retained) this.retained.wasRefused(topic, payload);
      else if (reply) this.retained.mayHold(topic, payload);
      this.memory.save(this.retained.save());
    });
    return this.noting;
  }

  /** On a later connection, a reply could pass for that to a later command. */
  private reply(session: Session, reply: Promise<Reply>): void {
    if (this.unreplied >= REPLY_LIMIT)
      return session.hangUp(`${REPLY_LIMIT} commands wait for their reply, so they come too fast`);
    this.unreplied++;
    this.replying = this.replying.then(async () => {
      await session.insist(publication('reply', await reply));
      this.unreplied--;
    });
  }
}
