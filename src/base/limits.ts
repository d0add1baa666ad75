import { InputError, type Place } from './errors.js';

/** Sizes past which input is refused at once. The table in docs/formats.md repeats them. */
export const LIMITS = {
  fileBytes: 16 * 2 ** 20,
  nodes: 10_000,
  nesting: 100,
  lanes: 256,
  operands: 8,
  fabricSide: 32,
  fifo: 64,
  latency: 256,
  distance: 64,
  iterations: 1_000_000,
} as const;

export function checkLimit(what: string, size: number, limit: number, place?: Place): void {
  if (size > limit) throw new InputError(`too many ${what}: the limit is ${limit}`, place);
}
