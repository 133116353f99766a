import type { Node, NodeDef, NodeMessageInFlow } from 'node-red';
import { type SingleTactError, withCode } from '../../src/errors';
import { problemOf, reportCondition } from './conditions';
import { errorStatus, StatusLine } from './status';

/** Properties and messages come from users, so nothing about them is known until it has been checked. */
export type Properties = NodeDef & Record<string, unknown>;
export type Message = NodeMessageInFlow & Record<string, unknown>;
export type Handler = (msg: Message, send: (msg: Message) => void) => void | Promise<void>;

/** Raises an error that no message caused. It waits a turn, because Catch nodes do not exist while a flow is starting. */
export function raise(node: Node, error: SingleTactError, msg: { topic?: string } = {}): void {
  setImmediate(() => node.error(error, msg));
}

/** The one place where a handler's failure becomes `done(error)`. */
export function onInput(node: Node, handle: Handler, onError: (error: SingleTactError) => void): void {
  node.on('input', (msg, send, done) => {
    const fail = (thrown: unknown): void => {
      const error = withCode(thrown, 'INVALID_INPUT');
      onError(error);
      done(error);
    };
    try {
      const pending = handle(msg as Message, send);
      if (pending) pending.then(() => done(), fail);
      else done();
    } catch (error) {
      fail(error);
    }
  });
}

/** Runs a node's set-up. If its properties make no sense, the node says so, and refuses every message. */
export function setUp(node: Node, start: () => void): void {
  try {
    start();
  } catch (thrown) {
    const error = withCode(thrown, 'INVALID_CONFIG');
    new StatusLine(node).show(errorStatus(error));
    raise(node, error);
    reportCondition(node, () => ({ problems: [problemOf(error)] }));
    node.on('input', (_msg, _send, done) => done(error));
  }
}

/** A value in a few characters, for a status. */
export function brief(value: number): string {
  return String(Number(value.toPrecision(4)));
}
