/** The entry point of an acquisition process. It serves one bus until its parent lets go of it or dies. */
import { isText } from '../../options/bus';
import { openText, openTransport } from '../../transport/open';
import { type Command, type Item, toWire } from '../messages';
import { Engine } from './engine';
import { Outbox } from './outbox';
import { TextEngine } from './text-engine';

let engine: Engine | TextEngine | undefined;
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
      const { config } = command;
      const emit = (item: Item): void => queue.push(item);
      engine = isText(config)
        ? new TextEngine((layout) => openText(config, layout), emit)
        : new Engine(() => openTransport(config), emit);
      break;
    }
    case 'listen':
      engine?.listen(command.address, command.on);
      break;
    case 'watch':
      if (engine) engine.watched = command.on;
      break;
    case 'patience':
      if (outbox) outbox.patience = command.ms;
      break;
    case 'job':
      void engine?.run(command.id, command.job);
      break;
    case 'ack':
      outbox?.acknowledge(command.batches);
      break;
  }
});
