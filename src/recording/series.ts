/** One sensor's values as they are read. Typed arrays keep a day's rows out of the JavaScript heap. */
export class Series {
  times = new Float64Array(64);
  values = new Float64Array(64);
  lines = new Uint32Array(64);
  length = 0;
  /** Where each run of the time column begins. */
  readonly runs: number[] = [0];

  push(time: number, value: number, line: number): void {
    if (this.length === this.times.length) this.grow();
    this.times[this.length] = time;
    this.values[this.length] = value;
    this.lines[this.length++] = line;
  }

  startRun(): void {
    if (this.runs.at(-1) !== this.length) this.runs.push(this.length);
  }

  private grow(): void {
    const { times, values, lines } = this;
    const size = Math.ceil(this.length * 1.5);
    (this.times = new Float64Array(size)).set(times);
    (this.values = new Float64Array(size)).set(values);
    (this.lines = new Uint32Array(size)).set(lines);
  }
}
