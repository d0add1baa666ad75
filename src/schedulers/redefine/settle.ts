// The proof for a graph of one HyperOp. The verifier leaves only its MOV trees open, so the gap is
// closed for each choice of them, and the least of their bounds holds for the graph.
import { MOST_TASKS, criticalPath } from '../../../formulations/redefine/index.js';
import { counted } from '../../base/wording.js';
import { everyFanOut } from '../../compiler/redefine/mov-trees.js';
import type { Code } from '../../machines/redefine/hyperop.js';
import type { Search } from '../search.js';
import { Incumbent } from './anneal.js';
import { Assembler } from './assemble.js';
import { closeGap, type Closing, type Refinement } from './exact.js';
import { listPlan } from './list.js';

/** A certificate holds the models of all choices as one, of at most twice the largest model's size. */
const MOST_WORK = 2 * MOST_TASKS ** 2;

/** The code with each choice of MOV trees, the given one first; undefined if there are too many. */
export function treeChoices(code: Code): Code[] | undefined {
  const [hyperOp] = code.hyperOps;
  return everyFanOut(hyperOp.tasks, MOST_WORK / hyperOp.tasks.length ** 2)?.map((tasks) => ({
    ...code,
    hyperOps: [{ ...hyperOp, tasks }],
  }));
}

export function refutedText(horizon: number, refinements: readonly Refinement[]): string {
  const slower = refinements.flatMap((refinement) => refinement.slower).length;
  return [
    `these instructions have no schedule within ${horizon} cycles`,
    ...(refinements.length > 1
      ? [`with any of the ${refinements.length} choices of MOV trees`]
      : []),
    ...(slower > 0 ? [`apart from ${counted(slower, 'schedule')} that simulated slower`] : []),
  ].join(', ');
}

/** Starts on other MOV trees, where only a plan that beats the best so far is of interest. */
function rival(assembler: Assembler): Incumbent {
  const { code, job, transit, timers, search } = assembler;
  const [{ tasks }] = code.hyperOps;
  const incumbent = new Incumbent(tasks, timers[0], listPlan(tasks, job.fabric, transit));
  assembler.offer([incumbent.plan]);
  incumbent.cycles = Math.min(incumbent.cycles, search.best?.metrics.cycles ?? Infinity);
  return incumbent;
}

export async function settle(
  first: Assembler,
  start: Incumbent,
  method: Pick<Closing, 'fabric' | 'solver' | 'encoding' | 'polish'>,
): Promise<void> {
  const { search, job } = first;
  const choices = treeChoices(first.code);
  const codes = choices ?? [first.code];
  const bounds = codes.map(() => search.bound.cycles);
  const refinements = codes.map((): Refinement => ({ watched: [], slower: [] }));
  let prover = 'the critical paths';
  const raise = (index: number, cycles: number): void => {
    bounds[index] = Math.max(bounds[index], cycles);
    const least = Math.min(...bounds);
    if (!choices || least <= search.bound.cycles) return;
    search.refutations[0] = { horizon: least - 1, trees: [...refinements] };
    search.prove('cycles', least, `${prover} proved that ${refutedText(least - 1, refinements)}`);
  };
  for (const [index, code] of codes.entries()) {
    if (search.over) break;
    raise(index, criticalPath(code.hyperOps[0].tasks, job.fabric));
    if (bounds[index] >= (search.best?.metrics.cycles ?? Infinity)) continue;
    const assembler = index === 0 ? first : new Assembler(job, code, search);
    const incumbent = index === 0 ? start : rival(assembler);
    await closeGap(incumbent, {
      ...method,
      search: search as Search<unknown>,
      floor: bounds[index],
      onBound(cycles, refinement) {
        [refinements[index], prover] = [refinement, method.solver.name];
        raise(index, cycles);
      },
      onPlan: () => assembler.offer([incumbent.plan]),
    });
  }
  if (bounds[0] > search.bound.cycles && search.status !== 'optimal')
    search.notes.add(
      `With the compiler's MOV trees no schedule takes fewer than ${bounds[0]} cycles, but ${
        choices
          ? `not all ${choices.length} choices of trees were settled`
          : 'there are too many other trees to try'
      }`,
    );
}
