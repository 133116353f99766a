import type { Request } from 'express';
import type { NodeAPI } from 'node-red';
import { parseAddresses } from '../../src/options/addresses';
import type { SettingsChanges } from '../../src/settings/changes';
import { listI2cBuses, listPorts } from '../../src/transport/discovery';
import { addRoute, bodyOf, NotDeployed } from '../shared/routes';
import type { BusView } from './bus-view';

export function addRoutes(RED: NodeAPI, views: Map<string, BusView>): void {
  const route = addRoute.bind(undefined, RED);
  const viewOf = ({ params }: Request): BusView => {
    const view = views.get(String(params.id));
    if (!view) throw new NotDeployed('That bus is not deployed. Deploy, and try again.');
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
