import { parseAddresses } from '../../../src/options/addresses';
import type { BusSummary } from '../../sidebar/api';
import { loadChoices, type Offer, setField } from './choices';
import { busPath, request } from './client';

function toggled(text: unknown, address: number): string {
  try {
    const addresses = String(text).trim() === '' ? [] : parseAddresses('address', text);
    // Address 4 is every board's, so it cannot be streamed beside another.
    const others = addresses.filter((other) => other !== address && other !== 4 && address !== 4);
    return (addresses.includes(address) && others.length > 0 ? others : [...others, address])
      .sort((a, b) => a - b)
      .join(', ');
  } catch {
    return String(address);
  }
}

/** Offers the addresses that are known on the chosen bus, and a scan for more. */
export function offerAddresses(form: JQuery, several: boolean): void {
  const bus = form.find('#node-input-bus');
  const field = form.find('#node-input-address');
  const box = form.find('.singletact-addresses');

  const known = async (scanned = false): Promise<Offer> => {
    const summary = (await request<BusSummary[]>('buses')).find(({ id }) => id === bus.val());
    if (!summary) return { choices: [], note: 'Once the bus is deployed, it can be scanned for boards.' };
    const choices = summary.sensors
      .filter(({ failure }) => !failure)
      .map(({ address }) => ({
        label: String(address),
        pick: () => setField(field, several ? toggled(field.val(), address) : address),
      }));
    if (choices.length > 0) return { choices, note: choices.length > 1 ? 'are on this bus' : 'is on this bus' };
    return {
      choices,
      note: scanned ? 'No board answers. Check the power and the wires.' : 'Scan to list the boards on this bus.',
    };
  };
  form.find('.singletact-scan').on('click', () =>
    loadChoices(box, 'Scanning. On a bridge this takes about 15 s, and streams lose frames meanwhile.', async () => {
      await request(busPath(String(bus.val()), 'scan'), {});
      return known(true);
    }),
  );
  bus.on('change', () => loadChoices(box, '', known));
}
