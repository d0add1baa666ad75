// Looks for arguments that take a function down paths that its seeded call misses. As in a fuzzer
// that logs comparisons, each change to an argument aims to turn a comparison that the call made.
import type { Kernel } from '../kernel.js';
import { fromFloat32, fromFloat64, type Word } from '../words.js';
import { numberOf, traceCall, wantedIterations, type CallTrace } from './call-trace.js';
import type { Call, ScalarType } from './program.js';
import { narrowed } from './scalars.js';

/** The search is bounded by work and not by time, so that it always gives the same calls. */
const [MOST_CALLS, MOST_CYCLES] = [3000, 1_000_000];
/** The change to an argument that shows how each comparison depends on it. */
const NUDGE = 64;
/** How far to step past a bound: not at all, just, and by enough to go round a loop. */
const MARGINS = [0, 1, -1, 16, -16];
/** How many consecutive cells take a value, so that a loop that tests each goes on. */
const RUN_OF_CELLS = 12n;

/** A scalar parameter, or some cells of an array. */
interface Argument {
  readonly value: number;
  readonly scalar: boolean;
  set(value: number): Call;
}

function wordOf(value: number, type: ScalarType): Word {
  if (type === 'f32') return fromFloat32(value);
  return type === 'f64' ? fromFloat64(value) : narrowed(BigInt(Math.round(value)), type);
}

function argumentsOf({ program }: Kernel, { call, cells }: CallTrace): Argument[] {
  const scalars = program!.parameters.map(({ name, type }) => ({
    value: numberOf(call.scalars.get(name) ?? 0n, type),
    scalar: true,
    set: (value: number) => ({
      ...call,
      scalars: new Map(call.scalars).set(name, wordOf(value, type)),
    }),
  }));
  const runs = cells.flatMap(({ array, address }) => {
    const { type } = program!.arrays.find(({ name }) => name === array)!;
    return [1n, RUN_OF_CELLS].map((length) => ({
      value: numberOf(call.memory(array, address), type),
      scalar: false,
      set: (value: number) => ({
        ...call,
        memory: (name: string, at: Word) =>
          name === array && at >= address && at < address + length
            ? wordOf(value, type)
            : call.memory(name, at),
      }),
    }));
  });
  return [...scalars, ...runs];
}

/** Values of one argument that may turn a comparison, the likeliest first. */
function valuesFor({ value, scalar }: Argument, trace: CallTrace, nudged?: CallTrace): number[] {
  const aims: number[] = [];
  for (const [place, { left, right, mask }] of trace.comparisons) {
    const direct = left === value ? right : right === value ? left : undefined;
    if (direct !== undefined) aims.push(mask ? value ^ direct : direct);
    else if (scalar && !mask) {
      const moved = nudged?.comparisons.get(place);
      const slope = moved ? (moved.left - moved.right - (left - right)) / NUDGE : 0;
      // A remainder has no slope to speak of, but follows its argument step by step.
      if (slope !== 0) aims.push(value - (left - right) / slope);
      if (Math.abs(slope) < 1) aims.push(value - (left - right));
    }
  }
  const values = MARGINS.flatMap((margin) => aims.map((aim) => aim + margin));
  return [...new Set([...values, ...(scalar ? [0, 1, -1, value + NUDGE] : [])])].filter(
    (each) => Number.isFinite(each) && each !== value,
  );
}

const pathOf = ({ comparisons, mapped, short }: CallTrace): string =>
  [
    short,
    Math.ceil(Math.log2(mapped + 1)),
    ...[...comparisons].map(([place, { left, right, mask }]) =>
      mask ? `${place}&${(left & right) === 0}` : `${place}:${Math.sign(left - right)}`,
    ),
  ].join();

/** Calls that each take a new path, starting with `first`. The most promising is varied next. */
export function* variedCalls(
  kernel: Kernel,
  first: CallTrace,
  mostCycles = MOST_CYCLES,
): Generator<CallTrace> {
  const { header } = (kernel.loop ?? kernel.offload)!;
  const promise = ({ blocks, mapped, comparisons, short }: CallTrace): number =>
    100 * Math.min(mapped, wantedIterations(kernel)) +
    10 * Math.max(...[...blocks].filter((block) => block <= header)) +
    [...comparisons.values()].filter(({ left, right }) => left === right).length +
    Number(short);
  const [open, paths] = [[first], new Set([pathOf(first)])];
  let [calls, cycles] = [0, 0];
  const run = (call: Call): CallTrace => {
    const trace = traceCall(kernel, call);
    [calls, cycles] = [calls + 1, cycles + trace.cycles];
    return trace;
  };
  yield first;
  for (let parent; (parent = open.sort((one, other) => promise(other) - promise(one)).shift());) {
    for (const argument of argumentsOf(kernel, parent)) {
      const nudged = argument.scalar ? run(argument.set(argument.value + NUDGE)) : undefined;
      let longCalls = 0;
      for (const value of valuesFor(argument, parent, nudged)) {
        if (calls > MOST_CALLS || cycles > mostCycles) return;
        const trace = run(argument.set(value));
        if (!paths.has(pathOf(trace))) {
          paths.add(pathOf(trace));
          open.push(trace);
          yield trace;
        }
        // One argument's long calls must not use up the work that the others need.
        if (!trace.short && ++longCalls === 3) break;
      }
    }
  }
}

/** The call that best exercises the mapped loop: `first` itself, if that does. */
export function reachingCall(kernel: Kernel, first: Call): CallTrace {
  const wanted = wantedIterations(kernel);
  const merit = ({ mapped, short }: CallTrace): number =>
    2 * Math.min(mapped, wanted) + Number(short);
  let best = traceCall(kernel, first);
  if (best.mapped >= wanted) return best;
  for (const trace of variedCalls(kernel, best)) {
    if (merit(trace) > merit(best)) best = trace;
    if (best.short && best.mapped >= wanted) break;
  }
  return best;
}
