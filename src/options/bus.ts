import { parseAddresses } from './addresses';
import { isRecord, property } from './fields';

const TRANSPORTS = ['serial', 'i2c', 'tcp', 'simulator'] as const;
const PROTOCOLS = ['auto', 'text'] as const;
const SIM_LOADS = ['press', 'sine', 'weight', 'idle', 'faults', 'plate', 'replay'] as const;
const SIM_SENSORS = ['ideal', 'real'] as const;
const SIM_BRIDGES = ['streaming', 'stock'] as const;
const I2C_SPEEDS = [100, 400];
export const BAUD_RULE = { min: 9600, max: 4_000_000, integer: true };
export const BUS_NUMBER_RULE = { min: 0, max: 65_535, integer: true };
export const PORT_RULE = { min: 1, max: 65_535, integer: true };

export type Protocol = (typeof PROTOCOLS)[number];
export type SimLoad = (typeof SIM_LOADS)[number];
export type SimSensor = (typeof SIM_SENSORS)[number];
export type SimBridge = (typeof SIM_BRIDGES)[number];

/** The properties of a `singletact-bus` node. Numbers may be given as text. */
export interface BusOptions {
  transport?: (typeof TRANSPORTS)[number];
  /** `text` listens to a sketch that prints raw outputs, over serial or TCP. `auto` finds out which bridge is there. */
  protocol?: Protocol;
  path?: string;
  baudRate?: number | string;
  usbSerialNumber?: string;
  busNumber?: number | string;
  host?: string;
  port?: number | string;
  /** In kHz: 100 or 400. Only our own sketch takes notice of it. */
  i2cSpeed?: number | string;
  simBridge?: SimBridge;
  simAddresses?: string | number | number[];
  simLoad?: SimLoad;
  simSensor?: SimSensor;
  simFile?: string;
}

export interface SerialConfig {
  transport: 'serial';
  protocol: Protocol;
  path?: string;
  baudRate: number;
  usbSerialNumber?: string;
  i2cSpeed: number;
}
export interface I2cConfig {
  transport: 'i2c';
  busNumber: number;
}
export interface TcpConfig {
  transport: 'tcp';
  protocol: Protocol;
  host: string;
  port: number;
  i2cSpeed: number;
}
export interface SimulatorConfig {
  transport: 'simulator';
  bridge: SimBridge;
  i2cSpeed: number;
  addresses: number[];
  load: SimLoad;
  sensor: SimSensor;
  file?: string;
}
export type BusConfig = SerialConfig | I2cConfig | TcpConfig | SimulatorConfig;

function parseI2cSpeed(value: unknown): number {
  const speed = property.optionalNumber('i2cSpeed', value, {}) ?? I2C_SPEEDS[0];
  if (!I2C_SPEEDS.includes(speed)) throw property.refuse('i2cSpeed', value, `${I2C_SPEEDS.join(' or ')}, in kHz`);
  return speed;
}

function parseProtocol(options: Record<string, unknown>): { protocol: Protocol; i2cSpeed: number } {
  const protocol = property.choice('protocol', options.protocol, PROTOCOLS, 'auto');
  return { protocol, i2cSpeed: parseI2cSpeed(protocol === 'text' ? undefined : options.i2cSpeed) };
}

/** Checks the properties that the chosen transport uses, and ignores the rest. */
export function parseBusOptions(options: unknown): BusConfig {
  if (!isRecord(options)) throw property.refuse('The bus options', options, 'an object');
  const transport = property.choice('transport', options.transport, TRANSPORTS, 'simulator');
  switch (transport) {
    case 'serial': {
      const path = property.optionalText('path', options.path);
      const usbSerialNumber = property.optionalText('usbSerialNumber', options.usbSerialNumber);
      if (!path && !usbSerialNumber)
        throw property.refuse('path', options.path, 'a serial port, such as /dev/ttyACM0 or COM3');
      const baudRate = property.optionalNumber('baudRate', options.baudRate, BAUD_RULE) ?? 115_200;
      return { transport, path, usbSerialNumber, baudRate, ...parseProtocol(options) };
    }
    case 'i2c':
      return { transport, busNumber: property.optionalNumber('busNumber', options.busNumber, BUS_NUMBER_RULE) ?? 1 };
    case 'tcp': {
      const host = property.optionalText('host', options.host);
      if (!host) throw property.refuse('host', options.host, 'the name or IP address of the serial server');
      return {
        transport,
        host,
        port: property.number('port', options.port, PORT_RULE),
        ...parseProtocol(options),
      };
    }
    case 'simulator': {
      const load = property.choice('simLoad', options.simLoad, SIM_LOADS, 'press');
      const file = load === 'replay' ? property.optionalText('simFile', options.simFile) : undefined;
      if (load === 'replay' && !file)
        throw property.refuse('simFile', options.simFile, 'the path of a recording to replay');
      const sensor = property.choice('simSensor', options.simSensor, SIM_SENSORS, 'ideal');
      const bridge = property.choice('simBridge', options.simBridge, SIM_BRIDGES, 'streaming');
      const addresses = parseAddresses('simAddresses', options.simAddresses);
      return { transport, bridge, i2cSpeed: parseI2cSpeed(options.i2cSpeed), addresses, load, sensor, file };
    }
  }
}

export function isText(config: BusConfig): config is (SerialConfig | TcpConfig) & { protocol: 'text' } {
  return 'protocol' in config && config.protocol === 'text';
}

export function describeBus(config: BusConfig): string {
  switch (config.transport) {
    case 'serial':
      return config.path ?? `USB device ${config.usbSerialNumber}`;
    case 'i2c':
      return `/dev/i2c-${config.busNumber}`;
    case 'tcp':
      return `${config.host}:${config.port}`;
    case 'simulator':
      return 'the simulator';
  }
}
