// The least period of a conditional table, as an integer program over the guard analysis.
import type { ConditionalTable } from '../../src/machines/conditional/table.js';
import { ModelBuilder, type Model } from '../../src/solvers/model.js';

/** `from` in one iteration, and `to` in the iteration `distance` later. */
export interface Pair {
  readonly from: number;
  readonly to: number;
  readonly distance: number;
}

/** Variable 1 is the period. `rivals` share a processor and can both run. */
export function periodModel(
  { operations, length }: ConditionalTable,
  least: number,
  arcs: readonly Pair[],
  rivals: readonly Pair[],
): Model {
  const builder = new ModelBuilder('period');
  const period = builder.integer('p', least, length);
  const reach = (from: number, to: number): number =>
    operations[from].start + operations[from].duration - operations[to].start;
  const dependence = builder.family({
    name: 'dependence',
    formula: 'n\\,p \\ge t_q + d_q - t_o',
    explanation: 'A value is written before a later iteration reads it.',
  });
  for (const { from, to, distance } of arcs)
    dependence.linear(operations[to].name, [[distance, period]], '>=', reach(from, to));
  const processor = builder.family({
    name: 'processor',
    formula: 't_o + n\\,p \\ge t_q + d_q \\;\\vee\\; t_o + n\\,p + d_o \\le t_q',
    explanation:
      'Of two operations that share a processor and can both run, one ends before the other starts.',
  });
  for (const { from, to, distance } of rivals) {
    const after = builder.binary(`after(${from},${to},${distance})`);
    processor.linear(operations[to].name, [[distance, period]], '>=', reach(from, to), [after]);
    processor.linear(operations[to].name, [[distance, period]], '<=', -reach(to, from), [-after]);
  }
  return builder.build([[1, period]]);
}
