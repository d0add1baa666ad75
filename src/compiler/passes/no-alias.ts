// The promise that array parameters do not overlap.
import { listed } from '../../base/wording.js';
import { mayOverlap, type Program } from '../../kernel/program/program.js';
import type { Outcome, Unit } from './unit.js';

/** The arrays that some blocks use and that may share a cell which they write. */
export function aliasedIn(program: Program, blocks: readonly number[]): string[] {
  const nodes = blocks.flatMap((block) => program.blocks[block].nodes);
  const arrays = (ops: RegExp): string[] => [
    ...new Set(nodes.filter(({ op }) => ops.test(op)).map(({ array }) => array!)),
  ];
  const pairs = arrays(/^store$/).flatMap((stored) =>
    arrays(/^(load|store)$/)
      .filter((other) => other !== stored && mayOverlap(program, stored, other))
      .flatMap((other) => [stored, other]),
  );
  return [...new Set(pairs)];
}

export function noAlias(unit: Unit): Outcome | undefined {
  const { program, directives } = unit;
  const names = directives.noAlias ? aliasedIn(program, [...program.blocks.keys()]) : [];
  if (names.length === 0) return undefined;
  const arrays = program.arrays.map((array) =>
    array.kind === 'parameter' && names.includes(array.name) ? { ...array, restrict: true } : array,
  );
  const result = `${listed(names)} are taken not to overlap`;
  return { unit: { ...unit, program: { ...program, arrays } }, result, forced: true };
}
