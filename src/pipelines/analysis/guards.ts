// Guard analysis: which operations of which iterations depend on, or compete with, each other.
import { GuardCircuit, TRUE } from '../../../formulations/pipeline/guards.js';
import type { Pair } from '../../../formulations/pipeline/period.js';
import { range, sum } from '../../base/lists.js';
import { cellsOf } from '../../machines/conditional/formula.js';
import type { ConditionalTable, GuardedOperation } from '../../machines/conditional/table.js';
import type { Literal, Model, Values } from '../../solvers/model.js';

/** A solution of the model, or undefined with a proof that there is none. */
export type Satisfy = (model: Model) => Promise<Values | undefined>;

/** `over` is the cell or processor that ties the two operations. */
export interface Tie extends Pair {
  readonly over: string;
}

interface Question extends Tie {
  readonly condition: Literal;
}

const endOf = ({ start, duration }: GuardedOperation): number => start + duration;
const shared = (left: readonly string[], right: readonly string[]): string | undefined =>
  left.find((name) => right.includes(name));

export class GuardAnalysis {
  private readonly circuit: GuardCircuit;
  private readonly verdicts = new Map([
    [TRUE, true],
    [-TRUE, false],
  ]);

  constructor(
    private readonly table: ConditionalTable,
    private readonly satisfy: Satisfy,
  ) {
    this.circuit = new GuardCircuit(table);
  }

  /** The least period at which `to` starts after `from` has ended. */
  periodFor({ from, to, distance }: Pair): number {
    const { operations } = this.table;
    return Math.ceil((endOf(operations[from]) - operations[to].start) / distance);
  }

  /** The most time that one processor spends on operations that always run. */
  certainLoad(): number {
    const certain = this.table.operations.filter(({ guard }) => guard === true);
    const loads = this.table.processors.map((name) =>
      sum(
        certain
          .filter(({ processors }) => processors.includes(name))
          .map(({ duration }) => duration),
      ),
    );
    return Math.max(1, ...loads);
  }

  /** Two operations of one iteration that can hold the same processor or cell at once, if any. */
  async firstClash(): Promise<Tie | undefined> {
    const clashes = this.ask(0, (first, second, from, to) => {
      if (from === to || first.start > second.start || endOf(first) <= second.start) return [];
      const over =
        shared(first.processors, second.processors) ??
        shared(first.writes, [...second.reads, ...second.writes]) ??
        shared(first.reads, second.writes);
      // A guard reads its cells whether or not it then holds.
      const guarded =
        first.start < second.start ? shared(first.writes, cellsOf(second.guard)) : undefined;
      if (guarded) return [[guarded, []]];
      return over ? [[over, [this.circuit.runs(to, 0)]]] : [];
    });
    return (await clashes)[0];
  }

  /** Writes that can be the value that a read `distance` iterations later sees. */
  arcs(distance: number): Promise<Tie[]> {
    const { operations } = this.table;
    return this.ask(distance, (writer, reader, _, to) =>
      writer.writes.flatMap((cell) => {
        const inGuard = cellsOf(reader.guard).includes(cell);
        if (!inGuard && !reader.reads.includes(cell)) return [];
        const overwrites = operations.flatMap((other, index) =>
          range(other.writes.includes(cell) ? distance + 1 : 0)
            .filter(
              (nth) =>
                (nth > 0 || endOf(other) > endOf(writer)) &&
                (nth < distance || endOf(other) <= reader.start),
            )
            .map((nth) => -this.circuit.runs(index, nth)),
        );
        return [[cell, [...overwrites, inGuard ? TRUE : this.circuit.runs(to, distance)]]];
      }),
    );
  }

  /** Operations `distance` iterations apart that share a processor and can both run. */
  rivals(distance: number): Promise<Tie[]> {
    return this.ask(distance, (first, second, _, to) => {
      const over = shared(first.processors, second.processors);
      return over && endOf(first) > second.start ? [[over, [this.circuit.runs(to, distance)]]] : [];
    });
  }

  /**
   * The ties whose conditions can hold while the first operation runs. One solution settles every
   * condition that it meets, and one refutation all that are left.
   */
  private async ask(
    distance: number,
    ties: (
      first: GuardedOperation,
      second: GuardedOperation,
      from: number,
      to: number,
    ) => [over: string, conditions: Literal[]][],
  ): Promise<Tie[]> {
    const { circuit, verdicts, table } = this;
    const questions = table.operations.flatMap((first, from) =>
      table.operations.flatMap((second, to) =>
        ties(first, second, from, to).map(([over, conditions]): Question => ({
          from,
          to,
          distance,
          over,
          condition: circuit.and([circuit.runs(from, 0), ...conditions]),
        })),
      ),
    );
    let open = [...new Set(questions.map(({ condition }) => condition))];
    while ((open = open.filter((condition) => !verdicts.has(condition))).length > 0) {
      const values = await this.satisfy(circuit.anyOf(open));
      for (const condition of open) {
        if (!values) verdicts.set(condition, false);
        else if (values[Math.abs(condition)] === Number(condition > 0))
          verdicts.set(condition, true);
      }
    }
    return questions
      .filter(({ condition }) => verdicts.get(condition))
      .map(({ from, to, over }) => ({ from, to, distance, over }));
  }
}
