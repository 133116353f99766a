import type { Request, Response } from 'express';
import type { NodeAPI } from 'node-red';
import { toFailure } from '../../src/acquisition/messages';
import { type ErrorCode, SingleTactError, withCode } from '../../src/errors';
import { parseAddresses } from '../../src/options/addresses';
import { input, isRecord } from '../../src/options/fields';
import type { SettingsChanges } from '../../src/settings/changes';
import { listI2cBuses, listPorts } from '../../src/transport/discovery';
import type { BusView } from './bus-view';

const HTTP_STATUS: Partial<Record<ErrorCode, number>> = {
  INVALID_INPUT: 400,
  INVALID_CONFIG: 400,
  BUSY: 429,
  LINK_UNAVAILABLE: 503,
  LINK_LOST: 503,
};

/** Another site can make a browser post a form here, but not JSON. */
function bodyOf<Key extends string>(request: Request, ...keys: Key[]): Partial<Record<Key, unknown>> {
  if (!request.is('application/json') || !isRecord(request.body))
    throw input.error('The request has no JSON body. Send an object as application/json.');
  if (keys.length === 0 && Object.keys(request.body).length > 0)
    throw input.error('This request takes no options. Send {}.');
  return input.record('the body', request.body, keys);
}

/** The editor's routes. Whatever can change a board or cost a stream its frames needs the write permission. */
export function addRoutes(RED: NodeAPI, views: Map<string, BusView>): void {
  const route = (method: 'get' | 'post', path: string, answer: (request: Request) => unknown): void => {
    const permission = RED.auth.needsPermission(method === 'get' ? 'singletact.read' : 'singletact.write');
    RED.httpAdmin[method](`/singletact/${path}`, permission, async (request: Request, response: Response) => {
      response.set('Cache-Control', 'no-store');
      try {
        response.json(await answer(request));
      } catch (thrown) {
        const error = withCode(thrown, 'INVALID_INPUT');
        const unknownBus = request.params.id !== undefined && !views.has(String(request.params.id));
        response.status(unknownBus ? 404 : (HTTP_STATUS[error.code] ?? 409)).json(toFailure(error));
      }
    });
  };
  const viewOf = ({ params }: Request): BusView => {
    const view = views.get(String(params.id));
    if (!view) throw new SingleTactError('INVALID_CONFIG', 'That bus is not deployed. Deploy, and try again.');
    return view;
  };
  const addressOf = ({ params }: Request): string => String(params.address);

  route('get', 'ports', () => listPorts());
  route('get', 'i2c-buses', () => listI2cBuses());
  route('get', 'buses', () => [...views.values()].map((view) => view.summary()));
  route('get', 'buses/:id/frames', (request) =>
    viewOf(request).frames(parseAddresses('addresses', request.query.addresses), String(request.query.after ?? '')),
  );
  route('get', 'buses/:id/boards/:address', (request) => viewOf(request).readSettings(addressOf(request)));
  route('post', 'buses/:id/scan', (request) => bodyOf(request) && viewOf(request).scan());
  route('post', 'buses/:id/boards/:address/tare', (request) =>
    viewOf(request).tare(addressOf(request), { allowLoaded: bodyOf(request, 'allowLoaded').allowLoaded as boolean }),
  );
  route('post', 'buses/:id/boards/:address', (request) => {
    const { changes, allowLoaded } = bodyOf(request, 'changes', 'allowLoaded');
    return viewOf(request).write(addressOf(request), changes as SettingsChanges, {
      allowLoaded: allowLoaded as boolean,
    });
  });
}
