import type { Node, NodeDef, NodeMessageInFlow } from 'node-red';
import { type SingleTactError, withCode } from '../../src/errors';
import { problemOf, reportCondition } from './conditions';
import { Repeats } from './repeats';
import { errorStatus, StatusLine } from './status';

/** Properties and messages come from users, so nothing about them is known until it has been checked. */
export type Properties = NodeDef & Record<string, unknown>;
export type Message = NodeMessageInFlow & Record<string, unknown>;
export type Handler = (msg: Message, send: (msg: Message) => void) => void | Promise<void>;

export interface InputOptions {
  /** True while every message is a request, whatever it looks like. */
  takesRequests?: () => boolean;
}

const repeatsByNode = new WeakMap<Node, Repeats>();

function repeatsOf(node: Node): Repeats {
  const repeats = repeatsByNode.get(node) ?? new Repeats();
  repeatsByNode.set(node, repeats);
  return repeats;
}

/** Node-RED 4.0 hands Catch nodes an error's `cause`, but not its `code`. */
export function forCatch(error: SingleTactError): SingleTactError {
  error.cause ??= { code: error.code };
  return error;
}

/** Raises an error that no message caused. It waits a turn, because Catch nodes do not exist while a flow is starting. */
export function raise(node: Node, error: SingleTactError, msg: { topic?: string } = {}): void {
  repeatsOf(node).raised(error);
  setImmediate(() => node.error(forCatch(error), msg));
}

/**
 * The one place where a handler's failure becomes `done(error)`. `onError` hears of every failure. A stream's repeats
 * of one go no further, not even to `done()`, which Complete nodes would take for success.
 */
export function onInput(
  node: Node,
  handle: Handler,
  onError: (error: SingleTactError) => void,
  { takesRequests }: InputOptions = {},
): void {
  const repeats = repeatsOf(node);
  node.on('input', (msg, send, done) => {
    const isRequest = takesRequests?.();
    const succeed = (): void => {
      repeats.passed(msg.topic);
      done();
    };
    const fail = (thrown: unknown): void => {
      const error = withCode(thrown, 'INVALID_INPUT');
      onError(error);
      if (isRequest || repeats.isNews(msg as Message, error)) done(forCatch(error));
    };
    try {
      const pending = handle(msg as Message, send);
      if (pending) pending.then(succeed, fail);
      else succeed();
    } catch (error) {
      fail(error);
    }
  });
}

/** Runs a node's set-up. If its properties make no sense, the node says so, and refuses every message. */
export function setUp(node: Node, start: () => void, options?: InputOptions): void {
  try {
    start();
  } catch (thrown) {
    const error = withCode(thrown, 'INVALID_CONFIG');
    new StatusLine(node).show(errorStatus(error));
    raise(node, error);
    reportCondition(node, () => ({ problems: [problemOf(error)] }));
    onInput(
      node,
      () => Promise.reject(error),
      () => undefined,
      options,
    );
  }
}

/** A value in a few characters, for a status. */
export function brief(value: number): string {
  return String(Number(value.toPrecision(4)));
}
