import { getHeapStatistics } from 'node:v8';
import { input } from '../options/fields';
import { readTable } from './table';

const HEAP_BYTES_PER_SAMPLE = 88;

export interface Recording {
  /** In newtons, when the header names it. */
  fsr?: number;
  /** What was ambiguous or left out. Each names its line. */
  warnings: string[];
  /** `time` is in seconds, and never falls. */
  channels: { name: string; samples: { time: number; counts: number }[] }[];
}

/** Reads a CSV file of the vendor's app, given its contents. */
export function readRecording(contents: Uint8Array | ArrayBuffer | string): Recording {
  const bytes =
    typeof contents === 'string'
      ? Buffer.from(contents)
      : contents instanceof ArrayBuffer
        ? new Uint8Array(contents)
        : contents;
  if (!(bytes instanceof Uint8Array))
    throw input.refuse('The recording', contents, 'the contents of a CSV file, as a buffer');
  const { columns, ...rest } = readTable(bytes);

  // Running out of heap would end the whole process, Node-RED included.
  const needed = columns.reduce((sum, { times }) => sum + times.length, 0) * HEAP_BYTES_PER_SAMPLE;
  if (needed > getHeapStatistics().total_available_size * 0.8) {
    throw input.error(
      `The recording needs ${Math.ceil(needed / 2 ** 20)} MiB of memory, which is more than Node has left. Split it, or raise --max-old-space-size.`,
    );
  }
  const channels = columns.map(({ name, times, counts }) => ({
    name,
    samples: Array.from({ length: times.length }, (_, i) => ({ time: times[i], counts: counts[i] })),
  }));
  return { ...rest, channels };
}
