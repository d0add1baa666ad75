// Collects three-address code from a reader, and turns it into tidy dataflow blocks.
import { groupBy } from '../base/lists.js';
import type { Fixed, Instruction, Operand } from '../kernel/kernel.js';
import { DataflowBuilder } from './builder.js';
import {
  liveVariables,
  mapOperands,
  mapTargets,
  operandsOf,
  predecessorsOf,
  withoutDeadCode,
} from '../kernel/program/control-flow.js';
import { ZERO, same, variable, variablesIn } from '../kernel/program/operands.js';
import {
  successorsOf,
  type Block,
  type ProgramArray,
  type Terminator,
} from '../kernel/program/program.js';
import { knownOnEntry } from './known-values.js';
import { fold } from './simplify.js';

/** Operations whose lines are kept, for a machine that must refuse them. */
const OFTEN_LACKED = /div|rem|f32|f64/;

interface Statement extends Instruction {
  readonly target: string;
  readonly line?: number;
  readonly operands: readonly Fixed[];
}

/** Unlike a block's, the terminator of a draft reads the variables after its statements. */
interface Draft {
  statements: Statement[];
  end: Terminator;
  readonly line: number;
  prints?: Block['prints'];
}

/** The reachable drafts, renumbered in reverse postorder. */
function ordered(drafts: readonly Draft[]): Draft[] {
  const [seen, finished, path] = [new Set([0]), [] as number[], [0]];
  while (path.length > 0) {
    const next = successorsOf(drafts[path.at(-1)!]).findLast((block) => !seen.has(block));
    if (next === undefined) finished.push(path.pop()!);
    else path.push(next);
    seen.add(next ?? 0);
  }
  const places = new Map(finished.reverse().map((old, place) => [old, place]));
  return finished.map((old) => ({
    ...drafts[old],
    end: mapTargets(drafts[old].end, (to) => places.get(to)!),
  }));
}

/** Skips empty drafts, and joins each draft to a predecessor that is its only one. */
function straightened(given: readonly Draft[]): Draft[] {
  const beyond = (start: number): number => {
    const passed = new Set([start]);
    for (const block of passed) {
      const { statements, end, prints } = given[block];
      if (statements.length > 0 || prints || end.kind !== 'jump') return block;
      passed.add(end.to);
    }
    return start;
  };
  const drafts = ordered(
    given.map((draft) => {
      const end = mapTargets(draft.end, beyond);
      const pointless = end.kind === 'branch' && end.whenTrue === end.whenFalse;
      return { ...draft, end: pointless ? { kind: 'jump', to: end.whenTrue } : end };
    }),
  );
  const predecessors = predecessorsOf(drafts);
  // Drafts come before those that they absorb, so each statement is copied once.
  const absorbed = new Set<Draft>();
  for (const draft of drafts) {
    if (absorbed.has(draft)) continue;
    const chain = [draft];
    for (
      let { end } = draft;
      end.kind === 'jump' && predecessors[end.to].length === 1 && end.to > 0;
    ) {
      chain.push(drafts[end.to]);
      absorbed.add(drafts[end.to]);
      ({ end } = drafts[end.to]);
    }
    draft.prints = chain.find(({ prints }) => prints)?.prints;
    [draft.statements, draft.end] = [
      chain.flatMap(({ statements }) => statements),
      chain.at(-1)!.end,
    ];
  }
  return ordered(drafts);
}

export class Assembler {
  readonly arrays: ProgramArray[] = [];
  /** The number of statements so far. */
  size = 0;
  /** Variables whose constant values are followed from block to block. */
  readonly followed = new Set<string>();
  /** The source line of the next statement, if the reader says. */
  line?: number;
  /** The block that takes the next statement. */
  current: number;
  private readonly drafts: Draft[] = [];

  constructor(line: number) {
    this.current = this.block(line);
  }

  /** A new block, which returns nothing unless it is given another end. */
  block(line: number): number {
    return this.drafts.push({ statements: [], end: { kind: 'return' }, line }) - 1;
  }

  /** Ends the current block, and goes on in `next`, or in a block that nothing reaches. */
  end(end: Terminator, next = this.block(this.drafts[this.current].line)): void {
    this.drafts[this.current].end = end;
    this.current = next;
  }

  jump(to: number, next?: number): void {
    this.end({ kind: 'jump', to }, next);
  }

  /** Falls through into a block. */
  enter(block: number): void {
    this.jump(block, block);
  }

  /** Goes on at the end of a block's statements, and leaves the current one as it is. */
  resume(block: number): void {
    this.current = block;
  }

  print(name: string, line: number): void {
    this.drafts[this.current].prints ??= { name, line };
  }

  temporary(): string {
    return `%${this.size++}`;
  }

  /** The result, as a constant or as a variable that nothing else writes. */
  emit(instruction: string | Instruction, ...operands: Fixed[]): Fixed {
    const { op, array } =
      typeof instruction === 'string' ? { op: instruction, array: undefined } : instruction;
    const target = this.temporary();
    const folded = fold(op, operands);
    const { line } = this;
    if (!folded) this.drafts[this.current].statements.push({ target, op, array, operands, line });
    return folded ?? variable(target);
  }

  assign(target: string, value: Fixed): void {
    this.size++;
    this.drafts[this.current].statements.push({ target, op: 'move', operands: [value] });
  }

  /** The blocks, with constants propagated and dead code removed. */
  finish(): Block[] {
    const constants = new Map<string, Operand>();
    for (let drafts = this.drafts; ;) {
      drafts = straightened(drafts);
      const built = drafts.map((draft) => this.build(draft, constants));
      const live = liveVariables(built);
      const blocks = built.map((block) => withoutDeadCode(block, live));
      let settled = true;
      const writes = groupBy(
        blocks.flatMap((block) => block.writes),
        (write) => write.variable,
      );
      for (const [name, [{ value }, ...others]] of writes) {
        const agreed = 'constant' in value && others.every((other) => same(other.value, value));
        if (!agreed || live[0].has(name) || constants.has(name)) continue;
        constants.set(name, value);
        settled = false;
      }
      for (const [index, { end }] of blocks.entries()) {
        if (end.kind !== 'branch' || !('constant' in end.condition)) continue;
        drafts[index].end = {
          kind: 'jump',
          to: same(end.condition, ZERO) ? end.whenFalse : end.whenTrue,
        };
        settled = false;
      }
      if (settled && !this.setsKnown(drafts, blocks)) return blocks;
    }
  }

  /**
   * Begins each draft with the constants that it reads from followed variables, if there are any.
   */
  private setsKnown(drafts: readonly Draft[], blocks: readonly Block[]): boolean {
    if (this.followed.size === 0) return false;
    const known = knownOnEntry(blocks, this.followed);
    const changed = blocks.filter(({ nodes, writes, end }, index) => {
      const operands = [
        ...nodes.flatMap((node) => node.operands),
        ...writes.map(({ value }) => value),
        ...operandsOf(end),
      ];
      const moves = [...new Set(variablesIn(operands))]
        .filter((name) => known[index].has(name))
        .map((target) => ({ target, op: 'move', operands: [known[index].get(target)!] }));
      drafts[index].statements = [...moves, ...drafts[index].statements];
      return moves.length > 0;
    });
    return changed.length > 0;
  }

  private build(
    { statements, end, line, prints }: Draft,
    constants: ReadonlyMap<string, Operand>,
  ): Block {
    const builder = new DataflowBuilder(this);
    const values = new Map<string, Operand>();
    const read = (operand: Operand): Operand =>
      'invariant' in operand
        ? (values.get(operand.invariant) ?? constants.get(operand.invariant) ?? operand)
        : operand;
    for (const statement of statements)
      values.set(statement.target, builder.copy(statement, statement.operands.map(read)));
    const writes = [...values]
      .filter(([name, value]) => !same(value, variable(name)))
      .map(([name, value]) => ({ variable: name, value }));
    const lines = statements
      .filter((statement) => statement.line !== undefined && OFTEN_LACKED.test(statement.op))
      .map((statement) => [statement.op, statement.line!] as const);
    return {
      nodes: builder.nodes,
      writes,
      end: mapOperands(end, read),
      line,
      ...(prints && { prints }),
      ...(lines.length > 0 && { lines: Object.fromEntries(lines.reverse()) }),
    };
  }
}
