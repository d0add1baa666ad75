// The phases after scheduling: routing resources, binding by tabu search, and repair.
import { range, sum } from '../../base/lists.js';
import { shuffled, type Random } from '../../base/random.js';
import type { Binding, Block } from '../../problem/streaming/block.js';
import { ConflictGraph } from './conflicts.js';
import { UNBOUND, largestIndependentSet } from './tabu.js';
import type { Timetable } from './timetable.js';

const REPAIRS = 5;

function waitOf({ tasks, links }: Timetable, link: number): number {
  return tasks[links[link].to].time - tasks[links[link].from].time;
}

/** The registers that some links take together. Links from one task share theirs. */
function registersFor(table: Timetable, links: Iterable<number>): number {
  const needs = new Map<number, number>();
  for (const link of links) {
    const { from } = table.links[link];
    needs.set(from, Math.max(needs.get(from) ?? 0, Math.ceil(waitOf(table, link) / table.ii)));
  }
  return sum(needs.values());
}

/** Puts a link through the global register file, if there is room. */
function reserve({ fabric }: Block, table: Timetable, global: Set<number>, link: number): boolean {
  const fits = registersFor(table, [...global, link]) <= fabric.globalRegisters;
  if (fits) global.add(link);
  return fits;
}

/**
 * A long link waits in a local register, which ties its ends to one PE. Where that would put two
 * tasks of one layer there, it gets the global file or a routing operation. False if it has neither.
 */
function preallocate(block: Block, table: Timetable, global: Set<number>, random: Random): boolean {
  const { tasks, links, ii } = table;
  const households = tasks.map((_, task) => [task]);
  for (const link of shuffled(random, range(links.length))) {
    const { from, to } = links[link];
    if (global.has(link) || waitOf(table, link) <= 1) continue;
    const joined = [...new Set([...households[from], ...households[to]])];
    if (new Set(joined.map((task) => tasks[task].time % ii)).size === joined.length)
      for (const member of joined) households[member] = joined;
    else if (!reserve(block, table, global, link))
      return table.split(link) && preallocate(block, table, global, random);
  }
  return true;
}

/** The tasks on PEs whose local registers cannot hold all their weights and waiting values. */
function overflowing(
  { fabric, constants }: Block,
  table: Timetable,
  { places, vias }: Binding,
): number[] {
  const peOf = (task: number): number => places[task].row * fabric.width + places[task].column;
  return range(fabric.height * fabric.width).flatMap((pe) => {
    const own = range(constants.length).filter((task) => constants[task] > 0 && peOf(task) === pe);
    const held = range(vias.length).filter(
      (link) => vias[link] === 'local' && peOf(table.links[link].from) === pe,
    );
    const needed = sum(own.map((task) => constants[task])) + registersFor(table, held);
    return needed > fabric.localRegisters
      ? [...own, ...held.map((link) => table.links[link].from)]
      : [];
  });
}

/** Binds a timetable, adding routing operations to it as needed. Undefined if repair runs out. */
export function* bind(
  block: Block,
  table: Timetable,
  random: Random,
): Generator<void, Binding | undefined> {
  const { tasks, links } = table;
  const global = new Set<number>();
  const betweenPes = (link: number): boolean =>
    waitOf(table, link) > 0 && tasks[links[link].to].kind !== 'output';
  const longestFirst = (): number[] =>
    shuffled(random, range(links.length))
      .filter((link) => betweenPes(link) && !global.has(link))
      .sort((left, right) => waitOf(table, right) - waitOf(table, left));
  for (let repairs = 0; repairs <= REPAIRS; repairs++) {
    // Only what a repair has put in the global file stays there; the rest is dealt out afresh.
    const lent = new Set(global);
    if (!preallocate(block, table, lent, random)) continue;
    for (const link of longestFirst())
      if (waitOf(table, link) > 1) reserve(block, table, lent, link);
    const graph = new ConflictGraph(block.fabric, table, lent);
    const chosen = yield* largestIndependentSet(graph, random);
    let troubled = range(tasks.length).filter((task) => chosen[task] === UNBOUND);
    if (troubled.length === 0) {
      const binding = graph.binding(chosen);
      troubled = overflowing(block, table, binding);
      if (troubled.length === 0) return binding;
    }
    for (const task of troubled) {
      longestFirst()
        .filter((link) => !lent.has(link) && (links[link].from === task || links[link].to === task))
        .some((link) => reserve(block, table, global, link) || table.split(link));
    }
  }
  return undefined;
}
