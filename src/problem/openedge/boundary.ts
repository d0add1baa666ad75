// What a scheduled loop expects in the registers as it begins, and leaves there as it ends.
import { obtain } from '../../base/lists.js';
import type { Code } from '../../compiler/openedge/code.js';
import type { Value } from '../../compiler/openedge/values.js';
import { LOCALS, type Opcode } from '../../machines/openedge/instruction.js';
import type { Solution } from '../problem.js';
import { ALL_PES } from './draft.js';
import { emit, lastRead, type Slot } from './emit.js';
import { HOLDING, PASSING, type LoopStretch } from './loop.js';
import { registerPoint } from './network.js';
import type { Held } from './straight.js';

export interface PlacedLoop {
  readonly slots: readonly Slot[][];
  readonly wanted: readonly Held[];
  readonly left: readonly Held[];
}

/** Gives a value of the loop in one of its first iterations, as code for the entry. */
function unroller({ build, links }: Code): (value: Value, iteration: number) => Value {
  const made = new Map<string, Value>();
  const instance = (value: Value, iteration: number): Value => {
    if (!value.varies) return value;
    const link = links.get(value);
    if (link) return iteration === 0 ? link.first : instance(link.next, iteration - 1);
    return obtain(made, `${value.id} ${iteration}`, () => {
      const operands = value.operands.map((operand) => instance(operand, iteration));
      return value.op === 'LWI'
        ? build.load(value.array!, operands[0])
        : build.make(value.op as Opcode, ...operands);
    });
  };
  return instance;
}

/** The values in flight as the loop's first step runs for the first time, at cycle `top`. */
function inFlight(code: Code, stretch: LoopStretch, { routes }: Solution, top: number): Held[] {
  const { problem, meanings, jobs } = stretch;
  const firsts = new Map([...code.links.values()].map(({ first, next }) => [next, first]));
  const [instance, held] = [unroller(code), new Map<string, Held>()];
  problem.edges.forEach(({ from, distance }, edge) => {
    for (const { arc, cycle } of routes[edge]) {
      const [meaning, iteration] = [meanings[arc], (top - cycle) / problem.period];
      if (!meaning || !('register' in meaning)) continue;
      if (!Number.isInteger(iteration) || iteration + distance < 0) continue;
      const made = jobs[from].value!;
      const value = iteration < 0 ? firsts.get(made)! : instance(made, iteration);
      held.set(registerPoint(meaning.register), { value, register: meaning.register });
    }
  });
  return [...held.values()];
}

/** Undefined if no register is left for a value that only the exit needs. */
export function placeLoop(
  code: Code,
  stretch: LoopStretch,
  solution: Solution,
): PlacedLoop | undefined {
  const { problem, jobs, latch, keepers } = stretch;
  const { period } = problem;
  const top = solution.firings[latch].time + 1 - period;
  const invariants: Held[] = [];
  const heldIn = (pe: number): Held[] => invariants.filter(({ register }) => register.pe === pe);
  const hold = (pe: number, value: Value): Held =>
    heldIn(pe).find((each) => each.value === value) ??
    invariants[
      invariants.push({ value, register: { pe, local: PASSING + heldIn(pe).length } }) - 1
    ];
  const slots = emit(
    stretch,
    solution,
    period,
    (cycle) => (((cycle - top) % period) + period) % period,
    (pe, value) => LOCALS[hold(pe, value).register.local!],
  );
  const left: Held[] = [];
  for (const value of code.kept) {
    const [supply] = jobs[keepers.get(value) ?? -1]?.supplies ?? [];
    const pe =
      invariants.find((each) => each.value === value.source)?.register.pe ??
      ALL_PES.filter((each) => heldIn(each).length < HOLDING).sort(
        (one, other) => heldIn(one).length - heldIn(other).length,
      )[0];
    if (!supply && pe === undefined) return undefined;
    const { register } =
      supply && 'edge' in supply
        ? lastRead(stretch, solution.routes[supply.edge])
        : hold(pe, value.source!);
    left.push({ value, register });
  }
  return { slots, wanted: [...invariants, ...inFlight(code, stretch, solution, top)], left };
}
