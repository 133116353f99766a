/** Runs the press station: Node-RED, its dashboard and an MQTT broker, on loopback and in a folder of their own. */
const { once } = require('node:events');
const fs = require('node:fs');
const http = require('node:http');
const path = require('node:path');
const express = require('express');
const RED = require('node-red');
const { parseFlags, USAGE } = require('../dist/launcher/flags');
const { prepareFlows } = require('../dist/launcher/flows');
const { describeBus, parseBusOptions } = require('../dist/src/options/bus');
const { name } = require('../package.json');
const { startBroker } = require('./station/broker');
const { freePort, LOOPBACK } = require('./station/ports');

const root = path.join(__dirname, '..');

/** Node-RED finds the dashboard beside itself, and this package through a link. */
function linkPackage(userDir) {
  const link = path.join(userDir, 'node_modules', name);
  fs.mkdirSync(path.dirname(link), { recursive: true });
  if (fs.lstatSync(link, { throwIfNoEntry: false })?.isSymbolicLink()) fs.unlinkSync(link);
  if (!fs.existsSync(link)) fs.symlinkSync(root, link, 'junction');
}

async function startNodeRed(userDir, port) {
  const app = express();
  const server = http.createServer(app);
  await once(server.listen(port, LOOPBACK), 'listening').catch((error) => {
    throw new Error(`Cannot listen on port ${port} (${error.code}). Choose another with --port.`);
  });
  RED.init(server, {
    userDir,
    uiHost: LOOPBACK,
    uiPort: port,
    httpAdminRoot: '/',
    httpNodeRoot: '/',
    flowFile: 'flows.json',
    flowFilePretty: true,
    fileWorkingDirectory: userDir,
    mqttReconnectTime: 2000,
    contextStorage: {
      default: { module: 'memory' },
      file: { module: 'localfilesystem', config: { flushInterval: 1 } },
    },
    telemetry: { enabled: false, updateNotification: false },
    editorTheme: { tours: false },
  });
  app.use(RED.httpAdmin, RED.httpNode);
  const started = once(RED.events, 'flows:started', { signal: AbortSignal.timeout(20_000) }).catch(() => undefined);
  await RED.start();
  await started;
}

/** Resolves with its URL. The flows learn where it is from the environment. */
async function embedBroker() {
  const { port } = await startBroker(1883).catch(() => startBroker(0));
  process.env.STATION_BROKER_PORT = port;
  process.env.STATION_BROKER_URL = `mqtt://${LOOPBACK}:${port}`;
  return process.env.STATION_BROKER_URL;
}

function describeSensor(bus) {
  try {
    return describeBus(parseBusOptions(bus));
  } catch {
    return 'see the bus node in the editor';
  }
}

async function main() {
  const flags = parseFlags(process.argv.slice(2));
  if (flags.help) return console.log(USAGE);
  const userDir = flags.dir ? path.resolve(process.env.INIT_CWD ?? '', flags.dir) : path.join(root, '.station');
  linkPackage(userDir);
  const { bus, broker, notice } = prepareFlows(path.join(userDir, 'flows.json'), flags);

  const brokerUrl = broker === 'embedded' ? await embedBroker() : broker;
  const port = flags.port ?? (await freePort(1880));
  await startNodeRed(userDir, port);

  let stopping;
  for (const signal of ['SIGINT', 'SIGTERM'])
    process.on(signal, () => (stopping ??= RED.stop().then(() => process.exit(0))));
  if (notice) console.log(`\n${notice.replace(/^/gm, '  ')}`);
  console.log(`
  Dashboard  http://${LOOPBACK}:${port}/dashboard/station
  Editor     http://${LOOPBACK}:${port}/
  Sensor     ${describeSensor(bus)}
  Broker     ${brokerUrl ?? 'none'}

  Ctrl-C stops it. For a real sensor or broker: npm start -- --help
`);
}

main().catch((error) => {
  console.error(error.code?.startsWith?.('ERR_PARSE_ARGS') ? `${error.message}\n\n${USAGE}` : error.message);
  process.exit(1);
});
