// The 32-bit integers of a program as polynomials in its arguments, its loops' iteration numbers and
// whatever else it loads or computes. Sums and products are taken not to overflow.
import { obtain } from '../../base/lists.js';
import { isUse, type OpNode, type Operand } from '../../kernel/kernel.js';
import {
  liveVariables,
  loopsOf,
  predecessorsOf,
  type Loop,
} from '../../kernel/program/control-flow.js';
import { mayOverlap, type Program } from '../../kernel/program/program.js';
import { signed } from '../../kernel/words.js';
import { isVolatile } from '../builder.js';
import {
  equal,
  minus,
  plus,
  scaled,
  substitute,
  symbol,
  symbolsIn,
  symbolsOf,
  textOf,
  times,
  whole,
  wholeOf,
  type Polynomial,
} from './polynomial.js';

/** Larger factors are those of hashes and masks, which are meant to wrap round. */
const [MOST_FACTOR, MOST_TERMS, MOST_DEGREE] = [1n << 24n, 16, 3];
/** The home of what never changes. */
const OUTSIDE = -1;

/** A value that is no sum or product. */
interface Unknown {
  /** It gets a new value each time that this block runs. Half less stands for entering a loop. */
  readonly home: number;
  readonly op?: string;
  readonly operands?: readonly Polynomial[];
  /** Set for what a variable holds at the header of a loop that changes it. */
  readonly carried?: string;
}

const isModest = (value: Polynomial): boolean =>
  value.size <= MOST_TERMS &&
  [...value].every(
    ([monomial, factor]) =>
      factor <= MOST_FACTOR && -factor <= MOST_FACTOR && symbolsOf(monomial).length <= MOST_DEGREE,
  );

function arithmetic(op: string, [left, right]: readonly Polynomial[]): Polynomial | undefined {
  const [, name] = /^i32\.(.*)/.exec(op) ?? [];
  if (name === 'add') return plus(left, right);
  if (name === 'sub') return minus(left, right);
  if (name === 'mul') return times(left, right);
  if (name === 'neg') return scaled(left, -1n);
  const count = name === 'shl' ? wholeOf(right) : undefined;
  return count !== undefined && count >= 0n && count < 31n ? scaled(left, 1n << count) : undefined;
}

export class Values {
  readonly predecessors: readonly (readonly number[])[];
  readonly loops: ReadonlyMap<number, Loop>;
  private readonly unknowns = new Map<string, Unknown>();
  private readonly names = new Map<string, Polynomial>();
  private readonly inductions = new Map<string, Polynomial | undefined>();
  /** By block: the live variables on entry, and the nodes. */
  private readonly entries: Map<string, Polynomial>[] = [];
  private readonly results: Polynomial[][] = [];
  private readonly stored: readonly string[];

  constructor(readonly program: Program) {
    const { blocks } = program;
    const nodes = blocks.flatMap((block) => block.nodes);
    this.stored = [...new Set(nodes.filter(({ op }) => op === 'store').map(({ array }) => array!))];
    this.predecessors = predecessorsOf(blocks);
    this.loops = new Map(loopsOf(blocks).map((loop) => [loop.header, loop]));
    for (const [block, live] of liveVariables(blocks).entries()) {
      const written = this.loops.get(block)?.blocks.flatMap((each) => blocks[each].writes) ?? [];
      const carried = new Set(written.map(({ variable }) => variable));
      const entry = (name: string): Polynomial =>
        carried.has(name)
          ? this.unknown(`carried ${block} ${name}`, { home: block, carried: name })
          : this.entering(block, name);
      this.entries.push(new Map([...live].map((name) => [name, entry(name)])));
      this.results.push([]);
      for (const node of blocks[block].nodes) this.results[block].push(this.evaluate(block, node));
    }
  }

  /** An operand of a block, with each induction variable written as start + step * iteration. */
  of(block: number, operand: Operand): Polynomial {
    return this.resolved(this.read(block, operand));
  }

  /** The symbol for how often a loop has gone round since it was entered. */
  iterationOf(header: number): string {
    return symbolsIn(this.unknown(`iteration ${header}`, { home: header }))[0];
  }

  variesIn({ blocks }: Pick<Loop, 'blocks'>, name: string): boolean {
    const { home } = this.unknowns.get(name)!;
    return home > blocks[0] - 0.5 && blocks.includes(Math.ceil(home));
  }

  /** The operation that gives an operand, if it is no sum or product. */
  definitionOf(
    block: number,
    operand: Operand,
  ): { op: string; operands: Polynomial[] } | undefined {
    const value = this.read(block, operand);
    const [name] = symbolsIn(value);
    const { op, operands } = name && equal(value, symbol(name)) ? this.unknowns.get(name)! : {};
    return op ? { op, operands: operands!.map((each) => this.resolved(each)) } : undefined;
  }

  private unknown(key: string, unknown: Unknown): Polynomial {
    return obtain(this.names, key, () => {
      const name = `v${this.unknowns.size}`;
      this.unknowns.set(name, unknown);
      return symbol(name);
    });
  }

  private read(block: number, operand: Operand): Polynomial {
    if (isUse(operand)) return this.results[block][operand.node];
    if ('invariant' in operand) {
      const name = operand.invariant;
      return (
        this.entries[block].get(name) ?? this.unknown(`dead ${block} ${name}`, { home: block })
      );
    }
    const word = BigInt(operand.constant);
    const value = whole(word >> 32n ? word : signed(word, 32));
    return isModest(value) ? value : this.unknown(`constant ${word}`, { home: OUTSIDE });
  }

  private leaving(block: number, name: string): Polynomial {
    const write = this.program.blocks[block].writes.find(({ variable }) => variable === name);
    return this.read(block, write?.value ?? { invariant: name });
  }

  /** What a variable holds when a block is entered other than by a back edge. */
  private entering(block: number, name: string): Polynomial {
    const sources = this.predecessors[block].filter((from) => from < block);
    if (sources.length === 0) return this.unknown(`argument ${name}`, { home: OUTSIDE });
    const [first, ...others] = sources.map((from) => this.leaving(from, name));
    if (others.every((other) => equal(other, first))) return first;
    const home = this.loops.has(block) ? block - 0.5 : block;
    return this.unknown(`joined ${block} ${name}`, { home });
  }

  private evaluate(block: number, { op, array, operands: given }: OpNode): Polynomial {
    const operands = given.map((operand) => this.read(block, operand));
    const value = arithmetic(op, operands);
    if (value && isModest(value)) return value;
    if (array && this.mayChange(array))
      return this.unknown(`access ${block} ${this.results[block].length}`, { home: block });
    const homes = operands.flatMap(symbolsIn).map((name) => this.unknowns.get(name)!.home);
    const key = [op, array, ...operands.map(textOf)].join(';');
    return this.unknown(key, { home: Math.max(OUTSIDE, ...homes), op, operands });
  }

  private mayChange(array: string): boolean {
    const { program, stored } = this;
    return isVolatile(program, array) || stored.some((other) => mayOverlap(program, array, other));
  }

  private resolved(value: Polynomial): Polynomial {
    return substitute(value, (name) => obtain(this.inductions, name, () => this.induction(name)));
  }

  private induction(name: string): Polynomial | undefined {
    const { home, carried } = this.unknowns.get(name)!;
    if (carried === undefined) return undefined;
    const [step, ...others] = this.predecessors[home]
      .filter((from) => from >= home)
      .map((latch) => minus(this.leaving(latch, carried), symbol(name)));
    const steady = !symbolsIn(step).some((each) => this.variesIn(this.loops.get(home)!, each));
    if (!steady || !others.every((other) => equal(other, step))) return undefined;
    const growth = times(this.resolved(step), symbol(this.iterationOf(home)));
    const value = plus(this.resolved(this.entering(home, carried)), growth);
    return isModest(value) ? value : undefined;
  }
}
