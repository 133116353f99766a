import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { NodeAPI } from 'node-red';

/** The examples' templates import this, so it stays. */
const ROUTE = '/singletact/screens.js';

/**
 * Serves the pages' code, and gives the name of its build. The code is read once: after an upgrade, it must go on
 * matching the nodes that run until Node-RED restarts. No login guards this route, so nothing else belongs on it.
 */
export function serveCode(RED: NodeAPI): string {
  const code = readFileSync(join(__dirname, '../../dashboard/screens.js'), 'utf8');
  const build = createHash('sha256').update(code).digest('hex').slice(0, 16);
  const body = Buffer.from(`const SINGLETACT_BUILD = "${build}";\n${code}`);
  RED.httpNode.get(ROUTE, (_request, response) => {
    response
      .set({ 'Cache-Control': 'no-cache', ETag: `"${build}"` })
      .type('text/javascript')
      .send(body);
  });
  return build;
}
