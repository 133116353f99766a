/** How our sketch's packets travel, in both directions: a body and its CRC-32, delimited as in SLIP (RFC 1055). */

export const DELIMITER = 0xc0;
const ESCAPE = 0xdb;
const ESCAPED_DELIMITER = 0xdc;
const ESCAPED_ESCAPE = 0xdd;
const CRC_LENGTH = 4;
/** The longest packet holds 64 frames, in 396 bytes. */
const MAX_LENGTH = 512;

const CRC_TABLE = Uint32Array.from({ length: 256 }, (_, byte) => {
  let value = byte;
  for (let bit = 0; bit < 8; bit++) value = (value >>> 1) ^ (value & 1 ? 0xedb88320 : 0);
  return value;
});

/** `zlib.crc32` came only with Node 20.15. */
export function crc32(bytes: ArrayLike<number>, length = bytes.length): number {
  let sum = ~0;
  for (let i = 0; i < length; i++) sum = (sum >>> 8) ^ CRC_TABLE[(sum ^ bytes[i]) & 0xff];
  return ~sum >>> 0;
}

export function bytesOfLong(value: number): number[] {
  return [value >>> 24, (value >>> 16) & 0xff, (value >>> 8) & 0xff, value & 0xff];
}

/** The packet with its closing delimiter. */
export function encodePacket(body: number[]): Buffer {
  const bytes: number[] = [];
  for (const byte of [...body, ...bytesOfLong(crc32(body))]) {
    if (byte === DELIMITER) bytes.push(ESCAPE, ESCAPED_DELIMITER);
    else if (byte === ESCAPE) bytes.push(ESCAPE, ESCAPED_ESCAPE);
    else bytes.push(byte);
  }
  bytes.push(DELIMITER);
  return Buffer.from(bytes);
}

/** Cuts a byte stream into the bodies of sound packets. Damage never reaches past the next delimiter. */
export class PacketParser {
  damaged = 0;
  private readonly bytes = Buffer.alloc(MAX_LENGTH);
  private filled = 0;
  private escaping = false;

  push(chunk: Uint8Array): Buffer[] {
    const bodies: Buffer[] = [];
    for (let i = 0; i < chunk.length; i++) {
      const byte = chunk[i];
      const escaped = this.escaping;
      this.escaping = byte === ESCAPE;
      if (byte === DELIMITER) this.finish(bodies);
      else if (escaped) this.keep(byte === ESCAPED_DELIMITER ? DELIMITER : ESCAPE);
      else if (!this.escaping) this.keep(byte);
    }
    return bodies;
  }

  private keep(byte: number): void {
    if (this.filled < MAX_LENGTH) this.bytes[this.filled++] = byte;
  }

  private finish(bodies: Buffer[]): void {
    const length = this.filled - CRC_LENGTH;
    const sound =
      length > 0 && this.filled < MAX_LENGTH && crc32(this.bytes, length) === this.bytes.readUInt32BE(length);
    if (sound) bodies.push(Buffer.from(this.bytes.subarray(0, length)));
    // A lone byte is what keeps a serial server's connection open.
    else if (this.filled > 1) this.damaged++;
    this.filled = 0;
  }
}
