import type { NodeAPI } from 'node-red';
import { withCode } from '../../src/errors';
import { parseStationOptions } from '../../src/station/options';
import { refuseSecondStation } from '../screen/copies';
import type { Properties } from '../shared/node';
import type { StationNode } from './station-node';

export = function register(RED: NodeAPI): void {
  RED.nodes.registerType('singletact-station', function (this: StationNode, properties: Properties) {
    RED.nodes.createNode(this, properties);
    try {
      this.options = parseStationOptions(properties);
      refuseSecondStation(RED, this.id, this.options.name);
    } catch (error) {
      // The nodes that use this station report it, where a Catch node can hear them.
      this.options = withCode(error, 'INVALID_CONFIG');
    }
  });
};
