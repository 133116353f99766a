import type { BusHost } from '../../src/acquisition/host/bus-host';
import { ADVICE } from '../../src/measurement/range-watch';
import { monotonic } from '../../src/time';
import type { Connection } from '../bus/bus-node';
import { type Condition, type Problem, problemOf } from '../shared/conditions';
import { overloadAdvice, overloadOf } from '../shared/overload';
import { type Activity, healthStatus, type SensorHealth } from './health';

const PAUSED: Problem = {
  code: 'paused',
  text: 'Reading is paused. Send msg.enabled = true to resume.',
  blocking: true,
};
const CONNECTING: Problem = {
  code: 'connecting',
  text: 'The first readings have not come yet. Wait a few seconds.',
  blocking: true,
};

function sensorProblems(sensor: SensorHealth, activity: Activity, host: BusHost): Problem[] {
  const { address, fault, corrupt } = sensor;
  if (fault) return [problemOf(fault)];
  if (corrupt) return [{ code: 'corrupt calibration', text: corrupt, blocking: true }];
  if (!sensor.fresh) {
    if (activity === 'request') return [];
    if (!sensor.seen) return [CONNECTING];
    return [
      {
        code: 'no data',
        text: `The sensor at address ${address} has sent nothing for a second. Check its wiring, and the load on this machine.`,
        blocking: true,
      },
    ];
  }
  const problems: Problem[] = [];
  const concern = sensor.range.current(monotonic());
  if (concern)
    problems.push({ code: concern, text: `The sensor at address ${address} ${ADVICE[concern]}`, blocking: false });
  if (sensor.losing || overloadOf(host)) {
    problems.push({
      code: 'missing frames',
      text: `${sensor.losing ? 'Over 5%' : 'Some'} of the frames of address ${address} are lost. ${overloadAdvice(host)}`,
      blocking: false,
    });
  }
  return problems;
}

function problemsOf({ host }: Connection, sensors: SensorHealth[], activity: Activity): Problem[] {
  if (activity === 'paused') return [PAUSED];
  if (host.trouble) return [problemOf(host.trouble)];
  if (host.state !== 'connected') return [CONNECTING];
  return [...new Set(sensors.flatMap((sensor) => sensorProblems(sensor, activity, host)))];
}

/** What an in node tells a health node. */
export function conditionOf(connection: Connection, sensors: SensorHealth[], activity: Activity): Condition {
  const { state, code, concern, errors, sensors: details } = healthStatus(connection.host, sensors, activity);
  return {
    problems: problemsOf(connection, sensors, activity),
    stream: {
      state,
      ...(code && { code }),
      ...(concern && { concern }),
      errors,
      simulated: connection.simulated,
      sensors: details,
    },
  };
}
