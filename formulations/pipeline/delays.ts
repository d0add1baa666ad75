// Delay insertion as an integer program, with the issue slots left free.
import { range } from '../../src/base/lists.js';
import type { ReservationTable } from '../../src/machines/pipeline/table.js';
import {
  ModelBuilder,
  times,
  type Model,
  type Term,
  type Values,
} from '../../src/solvers/model.js';

export interface DelayModel {
  readonly model: Model;
  decode(values: Values): { rows: number[][]; slots: number[] };
}

/** `count` initiations per period with no delay over `longest`: fewest columns, then least delay. */
export function delayModel(
  { stages }: ReservationTable,
  period: number,
  count: number,
  longest: number,
): DelayModel {
  const builder = new ModelBuilder(`delays-${period}-${count}`);
  const delays = range(longest + 1);
  const issues = range(period).map((slot) => builder.binary(`x(${slot})`));
  const apart = range(period).map((gap) => builder.binary(`g(${gap})`));
  const rows = stages.map(({ name, marks }, row) =>
    marks.map((cycle) => ({
      name,
      cycle,
      moves: delays.map((delay) => builder.binary(`y(${row},${cycle},${delay})`)),
    })),
  );
  const marks = rows.flat();
  const delayOf = ({ moves }: (typeof marks)[number]): Term[] =>
    moves.map((move, delay) => [delay, move]);

  const slots = builder.family({
    name: 'slots',
    formula: "\\sum_t x_t = u,\\quad x_t \\wedge x_{t'} \\Rightarrow g_{(t' - t) \\bmod II}",
    explanation: 'Enough slots are used, and g marks the distances between them, 0 included.',
  });
  slots.clause('slot 0', [issues[0]]);
  slots.exactly('period', count, issues);
  for (const slot of range(period))
    for (const gap of range(period))
      slots.clause(`slot ${slot}`, [
        ...new Set([-issues[slot], -issues[(slot + gap) % period]]),
        apart[gap],
      ]);

  const order = builder.family({
    name: 'order',
    formula: '\\sum_d y_{m,d} = 1,\\quad s_{c-1} \\le \\sum_d d\\,y_{m,d} \\le s_c',
    explanation: 'A mark of column c waits at least as long as every mark of an earlier column.',
  });
  const columns = [...new Set(marks.map(({ cycle }) => cycle))].sort((left, right) => left - right);
  const shifts = columns.map((cycle) => builder.integer(`s(${cycle})`, 0, longest));
  for (const mark of marks) {
    const column = columns.indexOf(mark.cycle);
    order.exactly(mark.name, 1, mark.moves);
    order.linear(mark.name, [...delayOf(mark), [-1, shifts[column]]], '<=', 0);
    if (column > 0) order.linear(mark.name, [...delayOf(mark), [-1, shifts[column - 1]]], '>=', 0);
  }

  const stage = builder.family({
    name: 'stage',
    formula: "y_{a,d} + y_{b,d'} + g_{(b + d' - a - d) \\bmod II} \\le 2",
    explanation: 'Two marks of a row are never as far apart as two issue slots.',
  });
  for (const row of rows)
    for (const [index, later] of row.entries())
      for (const earlier of row.slice(0, index))
        for (const first of delays)
          for (const second of delays.slice(first)) {
            const gap = (later.cycle + second - earlier.cycle - first) % period;
            stage.clause(later.name, [-earlier.moves[first], -later.moves[second], -apart[gap]]);
          }

  const objective = [
    ...times(marks.length * longest + 1, shifts.slice(-1)),
    ...marks.flatMap(delayOf),
  ];
  return {
    model: builder.build(objective),
    decode: (values) => ({
      rows: rows.map((row) =>
        row.map(({ cycle, moves }) => cycle + moves.findIndex((move) => values[move])),
      ),
      slots: range(period).filter((slot) => values[issues[slot]]),
    }),
  };
}
