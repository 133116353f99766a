import type { NodeAPI } from 'node-red';
import { BusHost } from '../../src/acquisition/host/bus-host';
import { createBus } from '../../src/bus';
import { withCode } from '../../src/errors';
import { parseBusOptions } from '../../src/options/bus';
import type { Properties } from '../shared/node';
import { BusView } from '../sidebar/bus-view';
import { addRoutes } from '../sidebar/routes';
import type { BusNode } from './bus-node';

export = function register(RED: NodeAPI): void {
  const views = new Map<string, BusView>();
  addRoutes(RED, views);

  RED.nodes.registerType('singletact-bus', function (this: BusNode, properties: Properties) {
    RED.nodes.createNode(this, properties);
    let host: BusHost | undefined;
    try {
      host = new BusHost(parseBusOptions(properties));
      this.connection = { host, bus: createBus(host), simulated: host.config.transport === 'simulator' };
    } catch (error) {
      // The nodes that use this bus report it, where a Catch node can hear them.
      this.connection = withCode(error, 'INVALID_CONFIG');
    }
    const view = new BusView(this);
    views.set(this.id, view);

    this.on('close', (done: () => void) => {
      view.close();
      views.delete(this.id);
      void Promise.resolve(host?.close()).then(() => done());
    });
  });
};
