import { SingleTactError } from '../errors';

const CHECK_CABLE = 'Check the cable and the power; it is reopened automatically.';

/** Why a link to a bridge ended. Without a cause it fell silent, and a remedy is one that the link itself gave. */
export function linkError(name: string, hasAnswered: boolean, cause?: string, remedy?: string): SingleTactError {
  if (hasAnswered)
    return new SingleTactError(
      'LINK_LOST',
      `${name} ${cause ? `went away (${cause})` : 'stopped answering'}. ${remedy ?? CHECK_CABLE}`,
    );
  if (remedy) return new SingleTactError('LINK_UNAVAILABLE', `${name} opens, but ${cause}. ${remedy}`);
  return new SingleTactError(
    'LINK_UNAVAILABLE',
    `${name} opens, but no SingleTact bridge answers there. ` +
      "Check that it is the right port, that the Arduino runs this package's sketch or the vendor's interface sketch, and that the speed is 115200 baud.",
  );
}
