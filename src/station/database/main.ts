/** A database's process. Its argument is the file. It ends with its parent's connection. */
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Answer, Argument, Method, Reply, Request, Setup } from '../requests';
import { Connection } from './connection';
import { keepDigests } from './digests';
import { findEvents } from './events';
import { describeFailure } from './failures';
import { prepareFile } from './format';
import { lock } from './lock';
import { Numbering } from './numbering';
import { Outboxes } from './outboxes';
import { exportCsv, find, get, stats, type Steps, trend } from './queries';
import { carryOver, finishRestore, takeCopy } from './restore';
import { Retention } from './retention';
import { PAGE_SIZE } from './schema';
import { countsIn, sensorOf, sensorsIn, write } from './writing';

type Handlers = { [M in Method]: (argument: Argument<M>) => Answer<M> | Promise<Answer<M>> };

const SLICE_MS = 4;
const SIGN_OF_LIFE_MS = 500;
const RESULTS_PER_PIECE = 250;

const file = process.argv[2];
const opening = open();
// Each request gets the failure.
opening.catch(() => undefined);

function reply(message: Reply): Promise<unknown> {
  return new Promise((resolve) => process.send?.(message, resolve));
}

async function inSlices<T>(steps: Steps<T>): Promise<T> {
  let sliceEnd = performance.now() + SLICE_MS;
  for (let step = steps.next(); ; step = steps.next()) {
    if (step.done) return step.value;
    if (performance.now() < sliceEnd) continue;
    await nextTurn();
    sliceEnd = performance.now() + SLICE_MS;
  }
}

async function open(): Promise<{ handlers: Handlers; close(): void }> {
  await lock(file);
  const isCopy = takeCopy(file);
  const db = await Connection.open(file);
  if (isCopy || db.pageSize !== PAGE_SIZE) await reply({ id: 0, isRewriting: true });
  prepareFile(db);
  const numbering = new Numbering(db);
  numbering.resume({ isCopy, isComplete: carryOver(db) });
  finishRestore(file);
  const outboxes = new Outboxes(db);
  let setup: Setup;
  const retention = new Retention(db, outboxes, () => setup);
  const handlers: Handlers = {
    setUp(given) {
      setup = given;
      db.checkInPlace();
      outboxes.enrol(setup);
      return { counts: countsIn(db), sensors: sensorsIn(db) };
    },
    write(changes) {
      const written = write(db, changes);
      numbering.cover();
      return written;
    },
    name: (source) => db.transaction(() => sensorOf(db, source)),
    find: (page) => inSlices(find(db, page)),
    get: (id) => get(db, id),
    stats: (filter) => inSlices(stats(db, filter)),
    trend: (filter) => inSlices(trend(db, filter)),
    events: (page) => findEvents(db, page),
    export: ({ filter, station }) => inSlices(exportCsv(db, filter, station)),
    due: ({ publisher, limit }) => outboxes.due(publisher, limit),
    acknowledge: ({ publisher, id }) => outboxes.acknowledge(publisher, id),
    async tidy({ isCopying }) {
      await inSlices(retention.tidy());
      await retention.removeBackups();
      await inSlices(keepDigests(db));
      if (!isCopying) retention.checkLog();
    },
  };
  const close = (): void => {
    retention.clock.close();
    db.checkpoint();
    numbering.close();
  };
  return { handlers, close };
}

async function serve({ id, method, argument }: Request): Promise<void> {
  const signOfLife = setInterval(() => void reply({ id }), SIGN_OF_LIFE_MS);
  try {
    const handle = (await opening).handlers[method] as (argument: unknown) => unknown;
    const answer = await handle(argument);
    const itemsPerPiece = method === 'export' ? 1 : RESULTS_PER_PIECE;
    while (Array.isArray(answer) && answer.length > itemsPerPiece) {
      await reply({ id, piece: answer.splice(0, itemsPerPiece) });
      // The parent reads all that has come in one turn, so the pieces are spaced.
      await new Promise((resolve) => setTimeout(resolve, 1));
    }
    await reply({ id, done: { answer } });
  } catch (error) {
    const failure = describeFailure(error, file);
    const neverOpened = await opening.then(
      () => false,
      () => true,
    );
    await reply({ id, error: { ...failure, reopen: failure.reopen || neverOpened } });
  } finally {
    clearInterval(signOfLife);
  }
}

process.on('message', (request: Request) => void serve(request));
// What a failed checkpoint leaves in the log is read from there at the next start.
process.on(
  'disconnect',
  () =>
    void opening
      .then(({ close }) => close())
      .catch(() => undefined)
      .finally(() => process.exit()),
);
// Ctrl-C and service managers signal the whole group, while Node-RED still has results to hand over.
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => undefined);
