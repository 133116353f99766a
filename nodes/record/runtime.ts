import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import type { Node, NodeAPI } from 'node-red';
import type { SingleTactError } from '../../src/errors';
import { input, isRecord } from '../../src/options/fields';
import { Log } from '../../src/recording/log/log';
import { type LogOptions, parseLogOptions } from '../../src/recording/log/options';
import { homeOf } from '../../src/station/home';
import { shortHash } from '../../src/station/hash';
import { type ClockStore, clockFile } from '../../src/station/proved-clock';
import { conditionChanged, problemOf, reportCondition } from '../shared/conditions';
import { type Message, onInput, type Properties, raise, setUp } from '../shared/node';
import { Sources } from '../shared/sources';
import { refuseMiscased } from '../shared/spelling';
import { errorStatus, type Status, StatusLine } from '../shared/status';

/** Without a frame for this long, the status no longer says that it records. */
const SILENCE_MS = 5000;

function folderOf(RED: NodeAPI, { folder }: LogOptions): string {
  const userDir = RED.settings.userDir ?? '.';
  return resolve(userDir, folder?.replace(/^~(?=$|[\\/])/, homedir) ?? join(homeOf(userDir), 'recordings'));
}

/** Not among the recordings, which are their user's to sort. */
function clockOf({ settings: { userDir } }: NodeAPI, node: Node): ClockStore | undefined {
  return userDir ? clockFile(join(homeOf(userDir), 'clocks', `${shortHash(node.id)}.json`)) : undefined;
}

class RecordNode {
  private readonly status: StatusLine;
  private readonly log: Log;
  private readonly sources = new Sources();
  private paused = false;
  /** Runs while frames come. */
  private silence?: NodeJS.Timeout;
  /** Why the latest message was refused. */
  private refusal?: SingleTactError;

  constructor(
    RED: NodeAPI,
    private readonly node: Node,
    options: LogOptions,
  ) {
    this.status = new StatusLine(node);
    this.log = new Log(
      folderOf(RED, options),
      node.id,
      options,
      {
        file: (payload, filename, { topic }) => node.send({ topic, payload, filename } as Partial<Message>),
        error: (error) => raise(node, error),
        changed: () => {
          this.refresh();
          conditionChanged(node);
        },
      },
      clockOf(RED, node),
    );
    onInput(
      node,
      (msg) => this.handle(msg),
      (error) => {
        this.refusal = error;
        this.refresh();
      },
    );
    node.on('close', (done: () => void) => {
      clearTimeout(this.silence);
      void this.log.close().then(done);
    });
    // Verdicts do not depend on a recording.
    reportCondition(node, () => ({ problems: this.log.errors.map((error) => problemOf(error, false)) }));
    this.refresh();
  }

  private handle(msg: Message): void {
    refuseMiscased(msg, ['enabled']);
    if (msg.enabled !== undefined) this.paused = !input.boolean('msg.enabled', msg.enabled);
    // The payload of a button or an inject node is no reading.
    const isReading = msg.enabled === undefined || isRecord(msg.frame) || Array.isArray(msg.payload);
    if (this.paused) this.log.markPause();
    else if (isReading) this.record(msg);
    this.refusal = undefined;
    this.refresh();
  }

  private record(msg: Message): void {
    this.sources.refuseMixUp(msg);
    this.log.add(msg);
    this.silence =
      this.silence?.refresh() ??
      setTimeout(() => {
        this.silence = undefined;
        this.refresh();
      }, SILENCE_MS);
  }

  private refresh(): void {
    this.status.show(this.currentStatus());
  }

  private currentStatus(): Status {
    const error = this.log.errors[0] ?? this.refusal;
    if (error) return errorStatus(error);
    if (this.paused) return { fill: 'grey', shape: 'ring', text: 'paused', state: 'paused' };
    if (!this.silence) return { fill: 'grey', shape: 'ring', text: 'waiting for frames', state: 'waiting' };
    return { fill: 'green', shape: 'dot', text: 'recording', state: 'recording' };
  }
}

export = function register(RED: NodeAPI): void {
  RED.nodes.registerType('singletact-record', function (this: Node, properties: Properties) {
    RED.nodes.createNode(this, properties);
    setUp(this, () => new RecordNode(RED, this, parseLogOptions(properties)));
  });
};
