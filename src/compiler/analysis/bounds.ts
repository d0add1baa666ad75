// What the tests of a program's loops say about its counters, block by block.
import { integer } from '../../kernel/program/operands.js';
import { successorsOf } from '../../kernel/program/program.js';
import { fold, oppositeOf } from '../simplify.js';
import { implies } from './inequalities.js';
import {
  minus,
  plus,
  scaled,
  substitute,
  symbol,
  symbolsIn,
  textOf,
  whole,
  wholeOf,
  type Polynomial,
} from './polynomial.js';
import type { Values } from './values.js';

const COMPARISON = /^i32\.(eq|ne|[lg][te])(_[su])?$/;
const UNIT = whole(1);

interface Test {
  readonly op: string;
  readonly left: Polynomial;
  readonly right: Polynomial;
}

/** The comparison of integers that holds when control goes from one block to another. */
function testOn(values: Values, from: number, to: number): Test | undefined {
  const { end } = values.program.blocks[from];
  if (end.kind !== 'branch' || end.whenTrue === end.whenFalse) return undefined;
  const defined = values.definitionOf(from, end.condition);
  const { op, operands } =
    defined && COMPARISON.test(defined.op)
      ? defined
      : { op: 'i32.ne', operands: [values.of(from, end.condition), whole(0)] };
  const [left, right] = operands;
  return { op: end.whenTrue === to ? op : oppositeOf(op)!, left, right };
}

/** The facts that a test adds to those known. */
function factsOf({ op, left, right }: Test, known: readonly Polynomial[]): Polynomial[] {
  const [, relation, sign] = COMPARISON.exec(op)!;
  const gaps = [minus(left, right), minus(right, left)];
  if (relation === 'eq') return gaps;
  if (relation === 'ne')
    return gaps.filter((gap) => implies(known, gap)).map((gap) => minus(gap, UNIT));
  const [low, high] = relation.startsWith('l') ? [left, right] : [right, left];
  const fact = minus(high, low, whole(Number(relation.endsWith('t'))));
  return sign === '_s' ? [fact] : implies(known, high) ? [fact, low] : [];
}

/** What holds in every iteration, as it held on entry and the test at the bottom keeps it up. */
function invariantsOf(
  values: Values,
  header: number,
  onEntry: readonly Polynomial[],
): Polynomial[] {
  const [loop, iteration] = [values.loops.get(header)!, values.iterationOf(header)];
  const known = [...onEntry, symbol(iteration)];
  const [latch, ...others] = values.predecessors[header].filter((from) => from >= header);
  const test = others.length === 0 && testOn(values, latch, header);
  if (!test) return [symbol(iteration)];
  const at = (fact: Polynomial, value: Polynomial): Polynomial =>
    substitute(fact, (name) => (name === iteration ? value : undefined));
  // A gap that shrinks by one cannot pass zero without being zero.
  const closing = [1n, -1n]
    .map((sign) => scaled(minus(test.left, test.right), sign))
    .filter((gap) => wholeOf(minus(gap, at(gap, plus(symbol(iteration), UNIT)))) === 1n);
  const kept = test.op === 'i32.ne' ? closing.map((gap) => minus(gap, UNIT)) : factsOf(test, known);
  const invariants = kept
    .filter((fact) =>
      symbolsIn(fact).every((name) => name === iteration || !values.variesIn(loop, name)),
    )
    .filter((fact) => implies(onEntry, at(fact, whole(-1))))
    .map((fact) => at(fact, minus(symbol(iteration), UNIT)));
  return [symbol(iteration), ...invariants];
}

/**
 * For each block up to `last`, polynomials that are not negative while it runs. Only branches that
 * enter or leave a loop count: others may well be tests for overflow.
 */
export function boundsOf(values: Values, last: number): Polynomial[][] {
  const { program, loops, predecessors } = values;
  const leadsToLoop = (block: number): boolean => {
    const { end } = program.blocks[block];
    return loops.has(block) || (end.kind === 'jump' && end.to > block && loops.has(end.to));
  };
  const controlsLoop = (from: number): boolean =>
    successorsOf(program.blocks[from]).some(
      (to) =>
        leadsToLoop(to) ||
        [...loops.values()].some(({ blocks }) => blocks.includes(from) && !blocks.includes(to)),
    );
  const facts: Polynomial[][] = [];
  for (let block = 0; block <= last; block++) {
    const [first = [], ...others] = predecessors[block]
      .filter((from) => from < block)
      .map((from) => {
        const test = controlsLoop(from) && testOn(values, from, block);
        return test ? [...facts[from], ...factsOf(test, facts[from])] : facts[from];
      });
    const texts = others.map((other) => new Set(other.map(textOf)));
    const common = first.filter((fact) => texts.every((each) => each.has(textOf(fact))));
    facts.push(loops.has(block) ? [...common, ...invariantsOf(values, block, common)] : common);
  }
  return facts;
}

/** How often control reaches a loop's test until it first goes to `out`, if that is a constant. */
export function constantTrips(
  values: Values,
  header: number,
  { from, to }: { from: number; to: number },
  most: number,
): number | undefined {
  const [test, iteration] = [testOn(values, from, to), values.iterationOf(header)];
  for (let trip = 0; test && trip < most; trip++) {
    const [left, right] = [test.left, test.right].map((side) =>
      substitute(side, (name) => (name === iteration ? whole(trip) : undefined)),
    );
    const sides = test.op.endsWith('_u') ? [left, right] : [minus(left, right), whole(0)];
    const numbers = sides.map(wholeOf);
    if (numbers.some((each) => each === undefined || BigInt.asIntN(32, each) !== each)) break;
    const leaves = fold(test.op, (numbers as bigint[]).map(integer))!;
    if ('constant' in leaves && leaves.constant !== '0') return trip + 1;
  }
  return undefined;
}
