import { SingleTactError } from '../../errors';
import { SHARED_ADDRESS } from '../../protocol/registers';
import { LINE_LIMIT } from './lines';
import type { TextParser } from './parser';

const QUOTED = 60;
const FORMS = 'Make it print raw outputs as whole numbers, in lines such as "300", "300,412" or "Sensor 2:412".';
const SET_SPEED = "Set the speed to that of the sketch's Serial.begin(), which is often 57600 or 9600 baud";

/** Why a sketch gives no outputs, and what to do. */
export function diagnose({ last, shrunkTo, layout }: TextParser): [cause: string, remedy: string] {
  if (shrunkTo !== undefined) {
    return [
      `its sketch prints only ${shrunkTo} of its ${layout.columns} columns, so they cannot be told apart`,
      "Check the sensors' wiring. If you changed the sketch, deploy the bus again.",
    ];
  }
  if (!last) {
    return [
      'it prints no lines',
      `Check the port. ${SET_SPEED}. For the USB sensor or a bridge sketch, set the bus's protocol to auto.`,
    ];
  }
  if (!last.fault) return [`its sketch prints lines such as ${JSON.stringify(last.text.slice(0, QUOTED))}`, FORMS];
  if (last.fault === 'garbled') return ['what it sends is not text', `${SET_SPEED}.`];
  return [`its lines are longer than ${LINE_LIMIT} bytes`, 'End each round of outputs with Serial.println().'];
}

export function unprintedError(name: string, address: number, parser: TextParser): SingleTactError {
  const [cause, remedy] = diagnose(parser);
  return new SingleTactError(
    'SENSOR_ABSENT',
    `${name} gives no output for address ${address}, which is column or label ${address - SHARED_ADDRESS + 1}: ${cause}. ${remedy}`,
  );
}

export function noAnswerError(address: number): SingleTactError {
  return new SingleTactError(
    'SENSOR_ABSENT',
    `The sketch prints -1 for address ${address}, so its board does not answer. ` +
      "Check the board's wiring, and the I2C address in the sketch.",
  );
}

export function noSettingsError(): SingleTactError {
  return new SingleTactError(
    'INVALID_CONFIG',
    "This bus's protocol is text: it only listens, so it cannot scan, or read or write a board's settings. " +
      'For those, upload firmware/SingleTactBridge and set the protocol to auto. A convert node can tare without them.',
  );
}
