import type { Encoding } from '../../../formulations/redefine/clock.js';
import { ENCODINGS, MOST_TASKS, criticalPath } from '../../../formulations/redefine/index.js';
import type { Code } from '../../machines/redefine/hyperop.js';
import type { RedefineFabric } from '../../machines/redefine/fabric.js';
import type { Plan, StoredMapping } from '../../machines/redefine/mapping.js';
import { DEFAULT_SAT_SOLVER } from '../../solvers/catalog.js';
import { withSolver } from '../../solvers/session.js';
import type { Scheduler } from '../scheduler.js';
import type { Search } from '../search.js';
import { Incumbent, anneal } from './anneal.js';
import { Assembler, isOneShot } from './assemble.js';
import { closeGap } from './exact.js';
import { listPlan } from './list.js';
import { OUTSIDE } from './outside.js';
import { settle } from './settle.js';
import { threadPlan } from './threads.js';

type RedefineScheduler = Scheduler<RedefineFabric, Code, StoredMapping>;
type Heuristic = typeof listPlan;

/** Annealing steps per instruction, and the most instructions that it simulates for one kernel. */
const STEPS_PER_TASK = 150;
const ANNEALING_WORK = 600_000;
/** A resident loop is judged over this many iterations, so that its restarts outweigh its launch. */
const LOOP_RUNS = 4;
/** `auto` calls the solver only for HyperOps that it has a fair chance of settling. */
const AUTO_TASKS = 20;

function planAll({ code, job, transit }: Assembler, heuristic: Heuristic): Plan[] {
  return code.hyperOps.map(({ tasks }) => heuristic(tasks, job.fabric, transit));
}

function isResident({ code: { hyperOps, regions }, job }: Assembler, index: number): boolean {
  const { region } = hyperOps[index];
  const alone = hyperOps[index - 1]?.region !== region && hyperOps[index + 1]?.region !== region;
  return (
    alone &&
    job.fabric.launch.residentLoops &&
    job.kernel.program !== undefined &&
    regions[region].exits.some(({ to }) => to === region)
  );
}

/** Offers each heuristic's mapping, and keeps the best plan of each HyperOp. */
function start(assembler: Assembler, heuristics: readonly Heuristic[]): Incumbent[] {
  const mappings = heuristics.map((heuristic) => planAll(assembler, heuristic));
  for (const plans of mappings) assembler.offer(plans);
  return assembler.code.hyperOps.map(({ tasks }, index) => {
    const runs = isResident(assembler, index) ? LOOP_RUNS : 1;
    const incumbent = new Incumbent(
      tasks,
      (plan) => assembler.timers[index](plan, runs),
      mappings[0][index],
    );
    for (const plans of mappings.slice(1)) incumbent.try(plans[index]);
    return incumbent;
  });
}

const plansOf = (incumbents: readonly Incumbent[]): Plan[] => incumbents.map(({ plan }) => plan);

async function annealAll(
  assembler: Assembler,
  incumbents: readonly Incumbent[],
  effort = 1,
): Promise<void> {
  const { search, job } = assembler;
  const sizes = incumbents.map(
    ({ tasks }, index) => tasks.length * (isResident(assembler, index) ? LOOP_RUNS : 1),
  );
  // Small HyperOps go first, and leave what they do not need to the large ones.
  const order = [...sizes.keys()].sort((left, right) => sizes[left] - sizes[right]);
  let work = ANNEALING_WORK * effort;
  for (const [done, index] of order.entries()) {
    const incumbent = incumbents[index];
    const steps = Math.min(
      STEPS_PER_TASK * effort * incumbent.tasks.length,
      work / (order.length - done) / sizes[index],
    );
    work -= steps * sizes[index];
    if (!search.over)
      await search.drive(
        anneal(incumbent, incumbent.plan, job.fabric, search.random, steps, search.bound.cycles),
      );
  }
  assembler.offer(plansOf(incumbents));
}

/** Only a one-shot kernel's proofs bound the whole; other HyperOps are just made optimal alone. */
async function solveAll(
  assembler: Assembler,
  incumbents: readonly Incumbent[],
  polish: boolean,
): Promise<void> {
  const { search, job, code } = assembler;
  const { fabric, options } = job;
  const whole = isOneShot(job, code);
  const open = incumbents
    .filter(({ tasks }, index) => tasks.length <= MOST_TASKS && !isResident(assembler, index))
    .sort((left, right) => left.tasks.length - right.tasks.length);
  const encoding = options.formulation as Encoding;
  let proved = 0;
  if (open.length > 0 && !search.over)
    await withSolver(
      options.solver ?? (encoding === 'timed' ? DEFAULT_SAT_SOLVER : 'z3'),
      async (solver) => {
        const method = { fabric, solver, encoding, polish };
        if (whole) return settle(assembler, open[0], method);
        for (const [done, incumbent] of open.entries()) {
          const part = search.restricted(search.remaining / (open.length - done), () => {});
          const floor = criticalPath(incumbent.tasks, fabric);
          const bound = await closeGap(incumbent, {
            ...method,
            search: part as Search<unknown>,
            floor,
          });
          if (bound === incumbent.cycles) proved++;
        }
      },
    );
  assembler.offer(plansOf(incumbents));
  if (!whole)
    search.notes.add(
      `${proved} of ${incumbents.length} HyperOps were proved optimal, each run alone`,
    );
  else if (open.length === 0)
    search.notes.add(`The exact model takes HyperOps of up to ${MOST_TASKS} instructions`);
}

function scheduler(
  summary: string,
  timeLimit: number,
  run: (assembler: Assembler) => Promise<void> | void,
): RedefineScheduler {
  return {
    summary,
    timeLimit,
    async run(code, search, job) {
      OUTSIDE.count(code, search, job);
      await run(new Assembler(job, code, search));
    },
  };
}

async function hybrid(
  assembler: Assembler,
  solves: (incumbents: readonly Incumbent[]) => boolean,
): Promise<void> {
  const incumbents = start(assembler, [listPlan, threadPlan]);
  await annealAll(assembler, incumbents);
  if (solves(incumbents)) await solveAll(assembler, incumbents, true);
}

export const REDEFINE_SCHEDULERS: Readonly<Record<string, RedefineScheduler>> = {
  auto: {
    ...scheduler(
      'hybrid, with the solver only where it can prove the whole kernel optimal',
      10,
      (assembler) =>
        hybrid(
          assembler,
          (all) => isOneShot(assembler.job, assembler.code) && all[0].tasks.length <= AUTO_TASKS,
        ),
    ),
    formulations: ENCODINGS,
  },
  baseline: scheduler(
    "the thesis's compiler: paired threads down a column, force-directed order",
    10,
    (assembler) => assembler.offer(planAll(assembler, threadPlan)),
  ),
  list: scheduler(
    'list scheduling by critical path, on the CE that finishes first',
    10,
    (assembler) => assembler.offer(planAll(assembler, listPlan)),
  ),
  anneal: scheduler(
    'long simulated annealing from the list schedule, judged by the simulator',
    30,
    (assembler) => annealAll(assembler, start(assembler, [listPlan]), 8),
  ),
  exact: {
    ...scheduler(
      'the exact model of each HyperOp, checked by the simulator and cut where it differs',
      30,
      (assembler) => solveAll(assembler, start(assembler, [listPlan]), false),
    ),
    formulations: ENCODINGS,
  },
  hybrid: {
    ...scheduler(
      'the better of baseline and list, annealed, and then the exact model',
      30,
      (assembler) => hybrid(assembler, () => true),
    ),
    formulations: ENCODINGS,
  },
};
