import { optionalAddress } from '../../src/options/addresses';
import { property } from '../../src/options/fields';
import { SHARED_ADDRESS } from '../../src/protocol/registers';
import { SETTING_RULES, type SettingsChanges } from '../../src/settings/changes';

export const ACTIONS = ['read', 'write', 'tare', 'scan', 'suggestScaling'] as const;
export type Action = (typeof ACTIONS)[number];

export interface ConfigOptions {
  action: Action;
  address: number;
  changes: SettingsChanges;
}

export function parseConfigOptions(given: Record<string, unknown>): ConfigOptions {
  return {
    action: property.choice('action', given.action, ACTIONS, 'read'),
    address: optionalAddress(property, 'address', given.address) ?? SHARED_ADDRESS,
    changes: {
      address: optionalAddress(property, 'newAddress', given.newAddress),
      scaling: property.optionalNumber('scaling', given.scaling, SETTING_RULES.scaling),
    },
  };
}
