/** The entry point of an acquisition process. It serves one bus until its parent lets go of it or dies. */
import { openTransport } from '../../transport/open';
import { type Command, toWire } from '../messages';
import { Engine } from './engine';
import { Outbox } from './outbox';

let engine: Engine | undefined;
let outbox: Outbox | undefined;

process.on('disconnect', () => process.exit(0));
// Ctrl-C reaches the whole process group. Ending here would look like a fault to a parent that is still shutting down.
process.on('SIGINT', () => undefined);

process.on('message', (command: Command) => {
  switch (command.type) {
    case 'open': {
      const queue = new Outbox(
        (batch) => process.send?.(batch.map(toWire), undefined, undefined, () => undefined),
        command.queueLimit,
      );
      outbox = queue;
      engine = new Engine(
        () => openTransport(command.config),
        (item) => queue.push(item),
      );
      break;
    }
    case 'listen':
      engine?.listen(command.address, command.on);
      break;
    case 'watch':
      if (engine) engine.watched = command.on;
      break;
    case 'job':
      void engine?.run(command.id, command.job);
      break;
    case 'ack':
      outbox?.acknowledge(command.batches);
      break;
  }
});
