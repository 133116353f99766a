import { END, MAX_READ, READ, WRITE } from './i2c';

const HEADER = 0xff;
const USB_HEADER = 0xaa;
/** The manual's Figure 17 shows FF, to which the bridge never answers. */
export const FOOTER = 0xfe;
/** What the vendor's library sends. The Arduino sketch takes no notice of it, but the USB sensor may. */
const TIMEOUT = 100;
const REPLY_OVERHEAD = 16;
const COUNT_OFFSET = 11;

/** Clears a bridge's parser of any request that was cut short. */
export const FLUSH = Buffer.alloc(48);

export interface Reply {
  address: number;
  timedOut: boolean;
  id: number;
  /** The bridge's clock in 0.1 ms, taken just before it read the board. */
  ticks: number;
  data: Buffer;
  /** It has the header of the vendor's USB sensor. */
  usb: boolean;
}

function encode(address: number, id: number, body: number[]): Buffer {
  return Buffer.from([
    HEADER,
    HEADER,
    HEADER,
    HEADER,
    address,
    TIMEOUT,
    id,
    ...body,
    END,
    FOOTER,
    FOOTER,
    FOOTER,
    FOOTER,
  ]);
}

export function encodeRead(address: number, id: number, location: number, count: number): Buffer {
  return encode(address, id, [READ, location, count]);
}

export function encodeWrite(address: number, id: number, location: number, data: Uint8Array): Buffer {
  return encode(address, id, [WRITE, location, data.length, ...data]);
}

function isRun(bytes: Buffer, at: number, value: number): boolean {
  return bytes[at] === value && bytes[at + 1] === value && bytes[at + 2] === value && bytes[at + 3] === value;
}

/**
 * Cuts a byte stream into replies. Data may look like a header or a footer, so a reply is measured by its count and
 * then checked by its footer. What fails is dropped a byte at a time. It keeps less than one reply between chunks.
 */
export class ReplyParser {
  /** Bytes that belonged to no reply. */
  discarded = 0;
  private rest: Buffer = Buffer.alloc(0);

  get buffered(): number {
    return this.rest.length;
  }

  push(chunk: Buffer): Reply[] {
    const bytes = this.rest.length ? Buffer.concat([this.rest, chunk]) : chunk;
    const replies: Reply[] = [];
    let at = 0;
    while (bytes.length - at >= REPLY_OVERHEAD) {
      const usb = isRun(bytes, at, USB_HEADER);
      const count = bytes[at + COUNT_OFFSET];
      if ((usb || (isRun(bytes, at, HEADER) && bytes[at + 4] < 0x80)) && count <= MAX_READ) {
        const end = at + REPLY_OVERHEAD + count;
        if (end > bytes.length) break;
        if (isRun(bytes, end - 4, FOOTER)) {
          replies.push({
            address: bytes[at + 4],
            timedOut: bytes[at + 5] !== 0,
            id: bytes[at + 6],
            ticks: bytes.readUInt32BE(at + 7),
            data: Buffer.from(bytes.subarray(at + COUNT_OFFSET + 1, end - 4)),
            usb,
          });
          at = end;
          continue;
        }
      }
      at++;
      this.discarded++;
    }
    this.rest = Buffer.from(bytes.subarray(at));
    return replies;
  }
}
