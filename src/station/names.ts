/** How users' text becomes a file's name or one level of an MQTT topic. */

/** What tells one sensor from another. A sum of sensors has no address. */
export interface Source {
  topic: string;
  address?: number;
}

export interface Sensor extends Source {
  /** Its level in MQTT topics. */
  name: string;
}

const SENSOR_NAME_LIMIT = 100;

function escaped(character: string): string {
  return `%${character.charCodeAt(0).toString(16).toUpperCase()}`;
}

/** Windows keeps some names for devices, whatever follows the dot. */
export function fileNameOf(station: string): string {
  const name = station.replace(/[%/\\:*?"<>|]|^\./g, escaped);
  const isDevice = /^(con|prn|aux|nul|com\d|lpt\d)(\.|$)/i.test(name);
  return `${isDevice ? name.replace(/^./, escaped) : name}.sqlite`;
}

export function topicLevelOf(station: string): string {
  return station.replace(/[%/+#]/g, escaped);
}

/** The address in an in node's default topic. */
export function addressIn(topic: string): number | undefined {
  const digits = /^singletact\/(\d{1,3})$/.exec(topic)?.[1];
  return digits === undefined ? undefined : Number(digits);
}

export function keyOf({ topic, address }: Source): string {
  return `${address} ${topic}`;
}

/** A sensor goes by its address. Without one, or when another sensor has that name, it goes by its topic. */
export function chooseName({ topic, address }: Source, isTaken: (name: string) => boolean): string {
  if (address !== undefined && !isTaken(String(address))) return String(address);
  const words =
    topic
      .replace(/^singletact\/(?!\d+$)/, '')
      .slice(0, SENSOR_NAME_LIMIT)
      .replace(/[/+#\s\p{C}]/gu, '_') || 'sensor';
  // A bare number would pass for an address.
  const stem = /^\d+$/.test(words) ? `sensor_${words}` : words;
  let name = stem;
  for (let copy = 2; isTaken(name); copy++) name = `${stem}-${copy}`;
  return name;
}
