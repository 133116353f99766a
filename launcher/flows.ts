import fs from 'node:fs';
import path from 'node:path';
import { messageOf } from '../src/errors';
import type { Flags } from './flags';
import { editionOf, type FlowNode, nodeIn } from './nodes';
import { applyFlags, brokerIn } from './settings';
import { carryOver } from './upgrade';

const EXAMPLE = path.join(__dirname, '../../examples/8 Press station.json');

const LACKS = {
  first: 'it has no History page, and loses waiting results at a restart',
  second: 'its screens are copies that no upgrade mends, without a PIN, set-up or events',
};

export interface Prepared {
  bus?: FlowNode;
  broker?: string;
  notice?: string;
}

function read(file: string): FlowNode[] {
  try {
    const flows: unknown = JSON.parse(fs.readFileSync(file, 'utf8').replace(/^\uFEFF/, ''));
    if (!Array.isArray(flows) || !flows.every((node) => typeof node?.id === 'string'))
      throw new Error('it is no list of nodes');
    return flows;
  } catch (error) {
    throw new Error(`${file} cannot be read (${messageOf(error)}). Repair it, or move it away to start afresh.`, {
      cause: error,
    });
  }
}

/** Copies the flows and their passwords to names that nothing has yet, and returns that of the flows. */
function backUp(file: string): string {
  const stem = file.replace(/\.json$/, '');
  let number = 1;
  while (fs.existsSync(`${stem}.before-upgrade-${number}.json`)) number++;
  const copy = `${stem}.before-upgrade-${number}`;
  if (fs.existsSync(`${stem}_cred.json`)) fs.copyFileSync(`${stem}_cred.json`, `${copy}_cred.json`);
  fs.copyFileSync(file, `${copy}.json`);
  return `${copy}.json`;
}

function noticeOf(file: string, flows: FlowNode[], backup?: string): string | undefined {
  if (backup)
    return `The flows are now today's station, with your sensor, calibration, tare, limits, name and broker.\nAny other edits are only in ${backup}.`;
  const edition = editionOf(flows);
  if (edition === 'today') return undefined;
  return `${file} is the station of version 0.1.0, and runs as it is:\n${LACKS[edition]}. Add --upgrade for today's. That keeps a copy.`;
}

/** Starts from the example, and after that keeps the user's edits. Only a flag changes a stored flow. */
export function prepareFlows(file: string, flags: Flags): Prepared {
  const fresh = !fs.existsSync(file);
  const stored = fresh ? [] : read(file);
  const before = JSON.stringify(stored);
  const upgrading = !fresh && flags.upgrade && editionOf(stored) !== 'today';
  const flows = fresh || upgrading ? read(EXAMPLE) : stored;

  if (upgrading) carryOver(stored, flows);
  applyFlags(flows, fresh ? { ...flags, broker: flags.broker ?? 'embedded' } : flags, file);
  const backup = upgrading ? backUp(file) : undefined;
  if (JSON.stringify(flows) !== before) {
    fs.writeFileSync(`${file}.new`, JSON.stringify(flows, null, 4));
    fs.renameSync(`${file}.new`, file);
  }
  const needless = flags.upgrade && !fresh && !upgrading;
  const notice = needless
    ? `${file} is not the station of version 0.1.0, so --upgrade has left it as it is.`
    : noticeOf(file, flows, backup);
  return { bus: nodeIn(flows, 'station-bus'), broker: brokerIn(flows), notice };
}
