/** In bytes. Sixteen labelled outputs take 400. */
export const LINE_LIMIT = 1024;
/** A reset in the middle of a line takes longer than this, and what follows it is another line's. */
const BROKEN_OFF_MS = 900;
/** Linux keeps about this much for a port that is not read, and drops what comes after. */
const FULL_BUFFER = 4000;

const LF = 0x0a;
const CR = 0x0d;

/** Control characters but the tab, and what is not UTF-8. */
const NOT_TEXT = /[^\t\x20-\x7e\xa0-\ufffc]/;

/** `garbled` is what a wrong baud rate makes of text. */
export type Line = { text: string; fault?: undefined } | { fault: 'garbled' | 'too long' };

/** Cuts bytes into lines, at any line ending. A line that may lack a part is left out, and so is the first. */
export class LineSplitter {
  private readonly pending = Buffer.alloc(LINE_LIMIT);
  private length = 0;
  private whole = false;
  private heardAt = 0;

  push(chunk: Buffer, time: number): Line[] {
    if (this.length > 0 && time - this.heardAt > BROKEN_OFF_MS) this.whole = false;
    this.heardAt = time;
    const lines: Line[] = [];
    for (const byte of chunk) {
      if (byte === LF || byte === CR) {
        if (this.whole && this.length > 0) lines.push(this.line());
        this.length = 0;
        this.whole = true;
      } else if (this.length < LINE_LIMIT) {
        this.pending[this.length++] = byte;
      } else {
        lines.push({ fault: this.line().fault ?? 'too long' });
        this.length = 0;
        this.whole = false;
      }
    }
    if (chunk.length >= FULL_BUFFER) this.whole = false;
    return lines;
  }

  private line(): Line {
    const text = this.pending.toString('utf8', 0, this.length);
    return NOT_TEXT.test(text) ? { fault: 'garbled' } : { text };
  }
}
