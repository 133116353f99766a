import type { Request } from 'express';
import type { NodeAPI } from 'node-red';
import { SingleTactError } from '../../src/errors';
import { input } from '../../src/options/fields';
import { ask } from '../shared/commands';
import { addRoute, bodyOf, NotDeployed } from '../shared/routes';

/** Node-RED puts the user there when the editor has a login. */
type LoggedIn = Request & { user?: { username?: string } };

/** For the Tare button of the form. */
export function addTareRoute(RED: NodeAPI): void {
  addRoute(RED, 'post', 'converts/:id/tare', async (request: LoggedIn) => {
    const node = RED.nodes.getNode(String(request.params.id));
    if (node?.type !== 'singletact-convert')
      throw new NotDeployed('This node is not running, or is inside a subflow. Deploy it, or send it msg.tare.');
    const tare = input.boolean('tare', bodyOf(request, 'tare').tare);
    const answer = await ask({ tare, by: request.user?.username ?? 'editor' }, (msg) => node.receive(msg));
    if (!answer.accepted) throw new SingleTactError(answer.code ?? 'INVALID_INPUT', answer.text);
    return { tare };
  });
}
