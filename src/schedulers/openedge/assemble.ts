// Completes a scheduled loop with the shortest entry and exit that the router finds.
import { range } from '../../base/lists.js';
import type { Random } from '../../base/random.js';
import type { Code } from '../../compiler/openedge/code.js';
import { MOST_STEPS, PES, SIDE, columnOf } from '../../machines/openedge/fabric.js';
import { NOP } from '../../machines/openedge/instruction.js';
import type { OpenEdgeMapping } from '../../machines/openedge/mapping.js';
import type { Candidate } from '../../problem/ladder.js';
import { placeLoop } from '../../problem/openedge/boundary.js';
import { emit, type Slot } from '../../problem/openedge/emit.js';
import { link, withExit } from '../../problem/openedge/link.js';
import type { LoopStretch } from '../../problem/openedge/loop.js';
import { straightStretch, type Straight } from '../../problem/openedge/straight.js';
import type { Solution } from '../../problem/problem.js';
import { leastSpan, route } from './route.js';

const COLUMNS = range(SIDE);
/** Steps beyond the critical path that are tried in turn. */
const SLACKS = [0, 1, 2, 3, 5, 8, 12];

const PATIENCE = 12;

function* place(
  code: Code,
  straight: Straight,
  fewest: number,
  most: number,
  random: Random,
): Generator<void, Slot[][] | undefined> {
  const unbounded = straightStretch(code, straight, 0);
  if (unbounded.jobs.length === 0) return range(fewest).map(() => range(PES).map(() => NOP));
  const least = Math.max(fewest, leastSpan({ ...unbounded.problem, ceiling: most }));
  for (const steps of least > most
    ? []
    : new Set(SLACKS.map((slack) => Math.min(most, least + slack)))) {
    const stretch = straightStretch(code, straight, steps);
    const solution = yield* route(stretch.problem, steps, PATIENCE, random);
    if (solution) return emit(stretch, solution, steps);
  }
  return undefined;
}

export function* assemble(
  code: Code,
  stretch: LoopStretch,
  solution: Solution,
  random: Random,
): Generator<void, Candidate<OpenEdgeMapping> | undefined> {
  const loop = placeLoop(code, stretch, solution);
  if (!loop) return undefined;
  const room = MOST_STEPS - loop.slots.length;
  // Each store of the function's value has a column of its own, whose pointer is at that word.
  const twoWords = !code.host && code.after.some(({ output }) => output?.high);
  const byHalf =
    (columns: number[]): Straight['columnsFor'] =>
    ({ output }) =>
      twoWords ? [columns[output!.high ? 1 : 0]] : columns;
  const leaving = {
    effects: code.after,
    given: loop.left,
    wanted: [],
    columnsFor: byHalf(COLUMNS),
  };
  const after = yield* place(code, leaving, 0, room - 2, random);
  if (!after) return undefined;
  const exit = withExit(code, after);
  const free = COLUMNS.filter((column) =>
    exit.every((slots) => slots.every(({ op }, pe) => op !== 'SWD' || columnOf(pe) !== column)),
  );
  const effects = code.skip ? [...code.before, code.skip] : code.before;
  const entering = { effects, given: [], wanted: loop.wanted, columnsFor: byHalf(free) };
  const entry = yield* place(code, entering, 1, room - exit.length, random);
  return entry && link(code, entry, loop.slots, exit);
}
