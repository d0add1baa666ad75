import { range } from '../../base/lists.js';

/** A stay of one value in a register file: `length` cycles from cycle `start`. */
export interface Lifetime {
  readonly start: number;
  readonly length: number;
}

/**
 * The register in which each lifetime starts, in a rotating file, or undefined if there is no way.
 *
 * Cell (register r, context c) is followed by (r, c + 1), and the last context by register r + 1, so
 * the file is one ring of size x II cells. Take each lifetime, and each idle cell, as an edge from
 * its first context to the one after its last: an allocation is exactly an Euler circuit.
 */
export function allocateRotating(
  lifetimes: readonly Lifetime[],
  size: number,
  ii: number,
): number[] | undefined {
  const idle = range(ii).map(() => size);
  const leaving = range(ii).map((): { lifetime: number; length: number }[] => []);
  lifetimes.forEach(({ start, length }, lifetime) => {
    leaving[start % ii].push({ lifetime, length });
    for (let offset = 0; offset < length; offset++) idle[(start + offset) % ii]--;
  });
  if (idle.some((count) => count < 0)) return undefined;
  idle.forEach((count, context) =>
    leaving[context].unshift(...range(count).map(() => ({ lifetime: -1, length: 1 }))),
  );

  const origin = (lifetimes[0]?.start ?? 0) % ii;
  const trail = [{ context: origin, lifetime: -1, length: 0 }];
  const circuit: typeof trail = [];
  while (trail.length > 0) {
    const { context } = trail.at(-1)!;
    const edge = leaving[context].pop();
    if (edge) trail.push({ ...edge, context: (context + edge.length) % ii });
    else circuit.push(trail.pop()!);
  }
  if (leaving.some((edges) => edges.length > 0)) return undefined;
  const registers: number[] = [];
  let cell = origin;
  for (const { lifetime, length } of circuit.reverse()) {
    if (lifetime >= 0) registers[lifetime] = Math.floor(cell / ii) % size;
    cell += length;
  }
  return registers;
}
