// Reservation tables for tests and benchmarks.
import { range } from '../dist/src/base/lists.js';
import { below } from '../dist/src/base/random.js';

/** From the busy cycles of each stage, counted from `first`. */
export function tableOf(rows, first = 0) {
  const stages = rows.map((marks, row) => ({
    name: `S${row + 1}`,
    marks: marks.map((mark) => mark - first),
  }));
  return { stages, length: Math.max(...rows.flat()) + 1 - first };
}

/** A table that forbids exactly these latencies. */
export const forbidding = (latencies) =>
  tableOf([[0], ...latencies.map((latency) => [0, latency])]);

/** One to four stages, each with up to `most` marks. */
export function randomTable(random, length, most = 3) {
  const row = () =>
    [...new Set(range(1 + below(random, most)).map(() => below(random, length)))].sort(
      (left, right) => left - right,
    );
  return { ...tableOf(range(1 + below(random, 4)).map(row)), length };
}
