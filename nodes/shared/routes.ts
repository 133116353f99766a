import type { Request, Response } from 'express';
import type { NodeAPI } from 'node-red';
import { toFailure } from '../../src/acquisition/messages';
import { type ErrorCode, SingleTactError, withCode } from '../../src/errors';
import { input, isRecord } from '../../src/options/fields';

const HTTP_STATUS: Partial<Record<ErrorCode, number>> = {
  INVALID_INPUT: 400,
  INVALID_CONFIG: 400,
  BUSY: 429,
  LINK_UNAVAILABLE: 503,
  LINK_LOST: 503,
};

/** The node that a route names is not running. */
export class NotDeployed extends SingleTactError {
  constructor(message: string) {
    super('INVALID_CONFIG', message);
  }
}

/** Another site can make a browser post a form here, but not JSON. */
export function bodyOf<Key extends string>(request: Request, ...keys: Key[]): Partial<Record<Key, unknown>> {
  if (!request.is('application/json') || !isRecord(request.body))
    throw input.error('The request has no JSON body. Send an object as application/json.');
  if (keys.length === 0 && Object.keys(request.body).length > 0)
    throw input.error('This request takes no options. Send {}.');
  return input.record('the body', request.body, keys);
}

/** Adds a route for the editor. Whatever can change a board, a zero, or cost a stream its frames is a `post`. */
export function addRoute(
  RED: NodeAPI,
  method: 'get' | 'post',
  path: string,
  answer: (request: Request) => unknown,
): void {
  const permission = RED.auth.needsPermission(method === 'get' ? 'singletact.read' : 'singletact.write');
  RED.httpAdmin[method](`/singletact/${path}`, permission, async (request: Request, response: Response) => {
    response.set('Cache-Control', 'no-store');
    try {
      response.json(await answer(request));
    } catch (thrown) {
      const error = withCode(thrown, 'INVALID_INPUT');
      response.status(error instanceof NotDeployed ? 404 : (HTTP_STATUS[error.code] ?? 409)).json(toFailure(error));
    }
  });
}
