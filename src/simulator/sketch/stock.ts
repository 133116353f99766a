export interface StockRequest {
  address: number;
  id: number;
  location: number;
  count: number;
  /** Present for a write. */
  data?: Buffer;
}

/** How the simulated sketch reads the stock protocol: reads and writes, and nothing else. */
export class StockParser {
  private bytes: number[] = [];

  /** The request that this byte completes, if any. */
  push(byte: number): StockRequest | undefined {
    const { bytes } = this;
    if (bytes.length < 4 && byte !== 0xff) bytes.length = 0;
    else bytes.push(byte);
    if (bytes.length < 10) return undefined;

    const [address, , id, command, location, count] = bytes.slice(4);
    const sensible = count > 0 && ((command === 1 && count <= 32) || (command === 2 && count <= 28));
    if (sensible && bytes.length < 15 + (command === 2 ? count : 0)) return undefined;
    this.bytes = [];
    if (!sensible || bytes.slice(-4).some((last) => last !== 0xfe)) return undefined;
    return { address, id, location, count, data: command === 2 ? Buffer.from(bytes.slice(10, 10 + count)) : undefined };
  }
}
