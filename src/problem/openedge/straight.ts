// The code that runs once: the entry, which leaves values where the loop looks, and the exit.
import { coneOf, type Code } from '../../compiler/openedge/code.js';
import type { Value } from '../../compiler/openedge/values.js';
import { mayOverlap } from '../../kernel/program/program.js';
import { REGISTERS, columnOf } from '../../machines/openedge/fabric.js';
import { fitsImmediate, isStore } from '../../machines/openedge/instruction.js';
import { ALL_PES, ProblemDraft, constantsIn, type Stretch } from './draft.js';
import { entryPoint, registerPoint, type Register } from './network.js';

export interface Held {
  readonly value: Value;
  readonly register: Register;
}

export interface Straight {
  /** Its stores and its branch. */
  readonly effects: readonly Value[];
  /** What is in the registers as it begins, and must be as it ends. */
  readonly given: readonly Held[];
  readonly wanted: readonly Held[];
  /** The columns through whose write pointer a word may leave. */
  columnsFor(store: Value): readonly number[];
}

/** Pairs of operations of which the first must come first, with the steps between them. */
function ordersOf({ program, skip }: Code, values: readonly Value[]): [Value, Value, number][] {
  const accesses = values.filter(({ array }) => array !== undefined);
  const orders = accesses.flatMap((later, index) =>
    accesses
      .slice(0, index)
      .filter((earlier) => isStore(earlier.op) || isStore(later.op))
      .filter((earlier) => mayOverlap(program, earlier.array!, later.array!))
      .map((earlier): [Value, Value, number] => [earlier, later, 1]),
  );
  if (!skip || !values.includes(skip)) return orders;
  // A call that skips the loop makes its stores first, and no load that only the loop needs.
  const stores = values.filter(({ op }) => isStore(op));
  const early = coneOf([skip, ...stores], (value) => [
    ...value.operands,
    ...orders.filter(([, later]) => later === value).map(([earlier]) => earlier),
  ]);
  const late = accesses.filter((access) => !early.includes(access));
  return [
    ...orders,
    ...stores.map((store): [Value, Value, number] => [store, skip, 0]),
    ...late.map((load): [Value, Value, number] => [skip, load, 1]),
  ];
}

/** The problem of running such code in exactly so many steps. */
export function straightStretch(code: Code, straight: Straight, steps: number): Stretch {
  const { effects, given, wanted, columnsFor } = straight;
  const draft = new ProblemDraft(REGISTERS, Infinity);
  const tasks = new Map<Value, number>();
  const add = (value: Value): number => {
    const pes = ALL_PES.filter((pe) => !value.output || columnsFor(value).includes(columnOf(pe)));
    return draft.operation(`${value.op}${value.id}`, value, pes);
  };
  // A short constant is cheaper to make again than to move.
  const isShort = ({ op, low }: Value): boolean => op === 'constant' && fitsImmediate(low);
  const taskOf = (value: Value): number => tasks.get(value) ?? add(value);

  for (const { value, register } of given)
    tasks.set(value, draft.marker(`kept${value.id}`, [[register.pe, entryPoint(register)]], 0));
  const values = coneOf([...effects, ...wanted.map(({ value }) => value)]);
  for (const value of values.filter((each) => !tasks.has(each) && !isShort(each))) {
    const constants = constantsIn(value);
    const sources = value.operands.map((each, at) =>
      constants[at] === undefined ? taskOf(each) : -1,
    );
    const task = add(value);
    tasks.set(value, task);
    constants.forEach((constant, at) => {
      if (constant === undefined) draft.connect(sources[at], task);
      else draft.jobs[task].supplies.push({ constant });
    });
  }
  for (const { value, register } of wanted) {
    const [source, point] = [taskOf(value), registerPoint(register)];
    draft.connect(source, draft.marker(point, [[register.pe, point]], steps));
  }
  for (const [from, to, gap] of ordersOf(code, values)) draft.order(taskOf(from), taskOf(to), gap);
  return draft.finish(steps);
}
