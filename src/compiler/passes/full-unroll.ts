// Writes out short inner loops whose trip count is a constant, so that the loop around is mapped.
import { listed } from '../../base/wording.js';
import type { Loop } from '../../kernel/program/control-flow.js';
import { successorsOf } from '../../kernel/program/program.js';
import { edgesAvoiding, edgesOfLoop } from '../analysis/accesses.js';
import { constantTrips } from '../analysis/bounds.js';
import { Values } from '../analysis/values.js';
import { LOOP_LIMITS, hottestLoop, listLoops, type ListedLoop } from '../loops/choice.js';
import type { FlowEdge } from '../loops/if-convert.js';
import { addCopies } from './copies.js';
import { tidied } from './tidy.js';
import { originOf, pragmasOf, type Outcome, type TracedBlock, type Unit } from './unit.js';

/** Unasked, a loop is short if it has this few iterations and leaves the loop around this small. */
const SHORT = { trips: 8, operations: 128 };
/** Each round tidies the whole program. */
const MOST_ROUNDS = 4;

interface Count {
  readonly trips: number;
  /** The edge that the last iteration leaves by, unless another exit comes first. */
  readonly exit: FlowEdge;
}

/** The count of a loop with a test that every iteration makes and that constants decide. */
export function countOf(values: Values, loop: Loop, most: number): Count | undefined {
  const { header, blocks } = loop;
  const edges = edgesOfLoop(values.program, loop);
  for (const exit of edges.filter(({ to }) => !blocks.includes(to))) {
    if (edgesAvoiding(edges, header, exit.from).some(({ to }) => to === header)) continue;
    const trips = constantTrips(values, header, exit, most);
    if (trips) return { trips, exit };
  }
  return undefined;
}

function writeOut(blocks: TracedBlock[], loop: Loop, { trips, exit }: Count): void {
  const stay = successorsOf(blocks[exit.from]).find((to) => to !== exit.to)!;
  const first = addCopies(blocks, loop, trips, (block, copy) =>
    block === exit.from ? { kind: 'jump', to: copy < trips - 1 ? stay : exit.to } : undefined,
  );
  blocks[loop.header] = blocks[first];
}

/** The innermost loops to write out now. One loop must be left, and so must a chosen one. */
function chooseLoops(unit: Unit): [ListedLoop, Count][] {
  const { program, directives } = unit;
  const [loops, values] = [listLoops(program), new Values(program)];
  const sizes = new Map(loops.map((loop) => [loop, { ...loop, blocks: loop.blocks.length }]));
  const chosen: [ListedLoop, Count][] = [];
  for (const loop of loops.filter(({ innermost }) => innermost)) {
    const outer = loops.find(
      ({ depth, blocks }) => depth === loop.depth - 1 && blocks.includes(loop.header),
    );
    const { unroll } = pragmasOf(unit, loop.header);
    const asked =
      unroll !== undefined || (outer && program.blocks[outer.header].origin === directives.loop);
    const allowed = outer ?? (asked && loops.length > chosen.length + 1);
    if (!allowed || unroll === 1 || program.blocks[loop.header].origin === directives.loop)
      continue;
    // What is left to map must not print.
    if ((outer ?? loop).prints) continue;
    const most = asked ? LOOP_LIMITS.blocks : SHORT.trips;
    const count = countOf(values, loop, typeof unroll === 'number' ? Math.min(unroll, most) : most);
    if (!count) continue;
    const size = sizes.get(outer ?? loop)!;
    const operations = size.operations + (count.trips - 1) * loop.operations;
    const blocks = size.blocks + (count.trips - 1) * (loop.blocks.length - 1);
    if (operations > (asked ? LOOP_LIMITS : SHORT).operations || blocks > LOOP_LIMITS.blocks)
      continue;
    Object.assign(size, { operations, blocks });
    chosen.push([loop, count]);
  }
  return chosen;
}

export function fullUnroll(given: Unit): Outcome | undefined {
  const done = new Set<string>();
  let unit = given;
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const chosen = chooseLoops(unit);
    if (chosen.length === 0) break;
    const copied = [...unit.program.blocks];
    for (const [loop, count] of chosen) writeOut(copied, loop, count);
    const blocks = tidied(unit.program, copied);
    const loops = listLoops({ blocks });
    const wanted = loops.find(({ header }) => blocks[header].origin === unit.directives.loop);
    const hot = hottestLoop(loops, wanted?.header);
    // Constants can fold away the very loop that was to be mapped.
    if (!hot || hot.prints || (!wanted && unit.directives.loop !== undefined)) break;
    for (const [{ line }, { trips }] of chosen) done.add(`line ${line} (${trips} times)`);
    unit = { ...unit, program: { ...unit.program, blocks }, header: hot.header };
  }
  if (done.size === 0) return undefined;
  const { loop, pragmas = [] } = given.directives;
  const asked = loop !== undefined || pragmas.some(({ unroll = 1 }) => unroll !== 1);
  return {
    unit,
    result: `the loop${done.size > 1 ? 's' : ''} at ${listed([...done])} written out`,
    unasked: !asked && originOf(unit) !== originOf(given),
  };
}
