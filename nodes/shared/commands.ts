/**
 * Commands travel over wires, and their answers come back here. Each node that a command is for says what came of it,
 * under the message's id, which clones, links and change nodes all keep.
 */
import { randomBytes } from 'node:crypto';
import {
  accepted,
  type Answer,
  type Command,
  COMMAND_NAMES,
  type CommandName,
  CYCLE_SIGNALS,
  refused,
} from '../../src/judging/cycle/command';
import { input, unbuffered } from '../../src/options/fields';
import { commandsIn } from './command-fields';
import type { Message } from './node';

export { type Answer, type Command, refused, unreadable } from '../../src/judging/cycle/command';

/** Node-RED moves a message along one wire in each turn of the event loop. By then, all its copies have arrived. */
const SPREAD_TURNS = 16;
/** Only silence says that no node is there, and a flow may hold a command up, as for a look-up. */
const UNCLAIMED_MS = 1000;
const EXCHANGE_LIMIT = 4000;

const MONITOR = 'singletact monitor node in cycle mode';
const TAKERS: Record<CommandName, string> = {
  tare: 'singletact convert node',
  recipe: MONITOR,
  part: MONITOR,
  teach: MONITOR,
  acknowledge: MONITOR,
  setup: MONITOR,
  cycle: `${MONITOR} whose cycleBy is signal`,
};

type Send = (msg: Message) => void;

/** One command, and what the nodes that it is for have made of it. */
class Exchange {
  /** How many verdicts they have promised for it. */
  verdicts = 0;
  readonly takers = new Set<object>();
  private readonly outcomes: Promise<Answer>[] = [];
  private claim = (): void => undefined;
  private readonly claimed = new Promise<void>((resolve) => (this.claim = resolve));

  /** `id` is the same in every node that the command reaches. */
  constructor(
    private readonly name: CommandName,
    readonly id: number,
  ) {}

  take(taker: object, outcome: Promise<void>): void {
    this.takers.add(taker);
    this.outcomes.push(
      outcome.then(
        () => accepted(this.name),
        (error) => refused(this.name, error),
      ),
    );
    this.claim();
  }

  /** Rejects if no node takes it. */
  taken(): Promise<void> {
    return new Promise((resolve, reject) => {
      const giveUp = (): void =>
        reject(
          input.error(`msg.${this.name} is for a ${TAKERS[this.name]}, and reached none. Wire it straight to one.`),
        );
      // After a stall, timers fire before the messages that waited are delivered.
      const timer = setTimeout(() => void spread().then(giveUp), UNCLAIMED_MS);
      void this.claimed.then(() => {
        clearTimeout(timer);
        resolve();
      });
    });
  }

  async answer(): Promise<Answer> {
    try {
      await this.taken();
    } catch (error) {
      return refused(this.name, error);
    }
    await spread();
    const answers = await Promise.all(this.outcomes);
    return answers.find((answer) => !answer.accepted) ?? answers[0];
  }
}

const exchanges = new Map<string, Exchange>();
let lastId = 0;

async function spread(): Promise<void> {
  for (let turn = 0; turn < SPREAD_TURNS; turn++) await new Promise((resolve) => setImmediate(resolve));
}

/** A function node may send several commands under one id, so one that comes to the same `taker` again is a new one. */
function exchangeOf(msg: Message, name: CommandName, taker?: object): Exchange {
  const key = `${name} ${msg._msgid}`;
  const known = exchanges.get(key);
  if (known && !(taker && known.takers.has(taker))) return known;
  // From the clock, so that no id comes again after a restart.
  lastId = Math.max(lastId + 1, Date.now());
  const exchange = new Exchange(name, lastId);
  if (exchanges.set(key, exchange).size > EXCHANGE_LIMIT) exchanges.delete(exchanges.keys().next().value as string);
  return exchange;
}

function dispatch(command: Command, send: Send): Exchange {
  const msg: Message = { ...command, _msgid: randomBytes(8).toString('hex') };
  const exchange = exchangeOf(msg, COMMAND_NAMES.find((name) => name in command) as CommandName);
  send(msg);
  return exchange;
}

/** Sends a command at once, and gives its answer. It never rejects. */
export function ask(command: Command, send: Send): Promise<Answer> {
  return dispatch(command, send).answer();
}

/** Starts a cycle by signal. As many results as `verdicts` will have this `cycle`. */
export async function startCycle(
  from: Pick<Command, 'topic' | 'by'>,
  send: Send,
): Promise<Answer & { cycle: number; verdicts: number }> {
  const exchange = dispatch({ ...from, cycle: 'start' }, send);
  const answer = await exchange.answer();
  return { ...answer, cycle: exchange.id, verdicts: exchange.verdicts };
}

/**
 * For the node that a command is for. `act` refuses by throwing, which this passes on, or by a promise that rejects,
 * which only the sender hears of.
 */
export function carryOut(
  taker: object,
  msg: Message,
  name: CommandName,
  act: (exchange: Pick<Exchange, 'id' | 'verdicts'>) => void | Promise<void>,
): void {
  const exchange = exchangeOf(msg, name, taker);
  try {
    exchange.take(taker, Promise.resolve(act(exchange)));
  } catch (error) {
    exchange.take(taker, Promise.reject(error));
    throw error;
  }
}

/**
 * One source of commands is wired to convert and monitor alike, and each leaves what is not its `own`. Undefined if
 * nothing is left, and else a promise that rejects if a command reaches no node for it.
 */
export function leaveToOthers(msg: Message, own: readonly CommandName[]): Promise<void> | undefined {
  // A flow may have a msg.cycle of its own, such as a count.
  const isSignal = CYCLE_SIGNALS.some((signal) => signal === unbuffered(msg.cycle));
  const given = commandsIn(msg, COMMAND_NAMES);
  const left = given.filter((name) => !own.includes(name) && (name !== 'cycle' || isSignal || given.length === 1));
  if (left.length === 0) return undefined;
  return Promise.all(left.map((name) => exchangeOf(msg, name).taken())).then(() => undefined);
}
