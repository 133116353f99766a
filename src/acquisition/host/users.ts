/** A partial deploy replaces a node in less than this, and opening a port again resets an UNO. */
const LINGER_MS = 1000;

/** Counts those who need a link, and says when the last has gone for good. */
export class Users {
  private count = 0;
  private linger?: NodeJS.Timeout;

  constructor(private readonly onGone: () => void) {}

  get present(): boolean {
    return this.count > 0;
  }

  /** Returns the function with which this user leaves. */
  add(): () => void {
    let left = false;
    this.count++;
    clearTimeout(this.linger);
    return () => {
      if (left) return;
      left = true;
      if (--this.count === 0) this.linger = setTimeout(this.onGone, LINGER_MS).unref();
    };
  }
}
