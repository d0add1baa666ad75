import { range } from '../../base/lists.js';
import { counted } from '../../base/wording.js';
import { SIDE, type OpenEdgeFabric } from '../../machines/openedge/fabric.js';
import { decodeAll, type Words } from '../../machines/openedge/instruction.js';
import type { OpenEdgeMapping } from '../../machines/openedge/mapping.js';
import { innerLoop, metricsOf } from '../../machines/openedge/timing.js';
import { BRANCH_COMPARE, comparesByBranch, type Posed } from '../../problem/openedge/pose.js';
import { DEFAULT_SAT_SOLVER } from '../../solvers/catalog.js';
import { withSolver } from '../../solvers/session.js';
import { autoAndExact, type Job, type Scheduler } from '../scheduler.js';
import type { Search } from '../search.js';
import { Descent, OBJECTIVE } from './descent.js';

type OpenEdgeScheduler = Scheduler<OpenEdgeFabric, Posed, OpenEdgeMapping>;

/** Failed tries before the host gets the rest of the function, and before the search ends. */
const [WHOLE_PATIENCE, LAST_PATIENCE] = [10, 16];
const LOWERING_PATIENCE = 6;

function takeAsWritten(search: Search<OpenEdgeMapping>, words: Words): void {
  const steps = decodeAll(words);
  const [loopSteps, none] = [innerLoop(steps), range(SIDE).map(() => [])];
  const mapping = { loopSteps, host: false, reads: none, writes: none, placement: [], choices: [] };
  search.offer({
    mapping: { words: words.map((step) => [...step]), ...mapping },
    metrics: metricsOf(steps, loopSteps),
  });
  // Without a loop there is no objective, which would otherwise be at its absent bound.
  if (!loopSteps) search.prove(OBJECTIVE, 0);
}

function addNotes(
  { search, version: { code }, best }: Descent,
  { kernel }: Job<OpenEdgeFabric>,
): void {
  const { line } = code.program.blocks[kernel.loop!.header];
  const ops = decodeAll(best!.mapping.words).flatMap((step) => step.map(({ op }) => op));
  const narrow = code.program.arrays.filter(({ type }) => /^[iu](8|16)$/.test(type));
  const notes = [
    code.host
      ? `The array runs the loop at line ${line}, and the host the rest of ${code.program.name}: ${code.host}`
      : `The array runs all of ${code.program.name}`,
    `The bound and the status are about cycles per iteration, given the compiler's fixed choices: ${best!.mapping.choices.join('; ')}. The cycles outside the loop are kept low, without proof`,
    narrow.length > 0 &&
      `The array has only word accesses, so each element of ${narrow.map(({ name }) => name).join(', ')} takes a word`,
    comparesByBranch(code) &&
      `The loop uses a branch's result, as the RTL gives it and the Python simulator does not; --off ${BRANCH_COMPARE} avoids that`,
    ops.includes('FXPMUL') &&
      'The kernel uses FXPMUL, which the RTL runs and the Python simulator does not',
    code.program.blocks.some(({ prints }) => prints) && 'The generated code prints nothing',
  ];
  for (const note of notes) if (note) search.notes.add(note);
}

/** `prove` gives the folded models behind a bound, by II. */
function scheduler(
  shortenings: number,
  prove?: (descent: Descent, solver: string) => Promise<Map<number, number>>,
): OpenEdgeScheduler['run'] {
  return async ({ versions }, search, job) => {
    if (job.kernel.assembly) return takeAsWritten(search, job.kernel.assembly);
    for (const version of versions) {
      const descent = new Descent(version, search);
      if (version === versions.at(-1)) await descent.findAny(LAST_PATIENCE, 0);
      else await descent.findAny(WHOLE_PATIENCE, search.remaining / 3);
      if (!descent.best) continue;
      search.prove(OBJECTIVE, version.cycles, version.reason);
      await descent.lower(LOWERING_PATIENCE);
      await descent.shorten(shortenings);
      const routed = descent.best;
      const solver = job.options.solver ?? DEFAULT_SAT_SOLVER;
      const folded =
        descent.open.length > 0 && !search.over ? await prove?.(descent, solver) : undefined;
      if (descent.best !== routed) await descent.shorten(shortenings);
      // This may tie with what was offered, and be shorter outside the loop.
      if (!search.offer(descent.best)) search.best = descent.best;
      const { bound } = descent;
      if (bound > version.cycles)
        search.prove(
          OBJECTIVE,
          bound,
          `${solver} proved that no II gives ${counted(bound - 1, 'cycle')}`,
        );
      const host = version.code.host !== undefined;
      search.refutations.push({ host, most: bound - 1, folded: [...(folded ?? [])] });
      return addNotes(descent, job);
    }
    if (search.over) return;
    const { line } = job.kernel.program!.blocks[job.kernel.loop!.header];
    search.notes.add(
      `No way was found to fit the loop at line ${line}, with its entry and exit, in the array's steps`,
    );
  };
}

export const OPENEDGE_SCHEDULERS: Readonly<Record<string, OpenEdgeScheduler>> = {
  ...autoAndExact({
    summary: 'negotiation from above and proofs from below, for the fewest cycles per iteration',
    formulations: ['timed'],
    run: scheduler(8, (descent, name) =>
      withSolver(name, async (solver) => {
        const prover = new (await import('./prove.js')).Prover(descent, solver);
        await prover.run();
        return prover.folded;
      }),
    ),
  }),
  negotiate: {
    summary: 'the fast path: the fewest cycles per iteration that a few attempts reach',
    timeLimit: 30,
    run: scheduler(0),
  },
};
