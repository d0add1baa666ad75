import { z } from 'zod';
import { either } from '../../../formulations/redefine/either.js';
import { MOST_TASKS, hyperOpModel, without } from '../../../formulations/redefine/index.js';
import { transitOn } from '../../../formulations/redefine/variables.js';
import { range } from '../../base/lists.js';
import type { RedefineFabric } from '../../machines/redefine/fabric.js';
import type { Code } from '../../machines/redefine/hyperop.js';
import type { Plan } from '../../machines/redefine/mapping.js';
import { measure } from '../../machines/redefine/measure.js';
import { PORTS } from '../../machines/redefine/network/topology.js';
import { dutiesOf } from '../../machines/redefine/rules/whole.js';
import { WITNESSES } from '../../machines/redefine/witnesses.js';
import { below, demand, wellFormed } from '../../machines/witness.js';
import { counting, type Proofs, type Refutation, type Step } from '../proofs.js';
import type { Job } from '../scheduler.js';
import type { Outcome, Question } from '../search.js';
import { isOneShot } from './assemble.js';
import { listPlan } from './list.js';
import { PATH_REASON, longestPath } from './path.js';
import { refutedText, treeChoices } from './settle.js';

type RedefineJob = Job<RedefineFabric>;

const indices = z.array(z.int().min(0));
const planSchema = z.strictObject({
  sequence: indices,
  places: indices,
  sendOrders: z.array(indices),
});
const questionSchema = z.strictObject({
  horizon: z.int().min(0),
  /** For each choice of MOV trees. */
  trees: z.array(z.strictObject({ watched: indices, slower: z.array(planSchema) })),
});

/** Undefined where no model covers all that the verifier accepts. */
function modelled(code: Code, job: RedefineJob): Code[] | undefined {
  const small = isOneShot(job, code) && code.hyperOps[0].tasks.length <= MOST_TASKS;
  return small && dutiesOf(job.kernel, job.fabric) ? treeChoices(code) : undefined;
}

function steps(code: Code, { bound: { cycles }, refutations }: Outcome, job: RedefineJob): Step[] {
  if (cycles === undefined || !isOneShot(job, code)) return [];
  const { nodes, cycles: floor } = longestPath(code.hyperOps[0].tasks, job.fabric);
  const choices = cycles > floor && modelled(code, job);
  if (!choices)
    return [
      counting('critical-path', `fewer than ${floor} cycles`, PATH_REASON, { kind: 'path', nodes }),
    ];
  // The first release did not record where contention mattered, so it counts everywhere.
  const { width, height } = job.fabric.network;
  const trees =
    questionSchema.safeParse(refutations?.[0]).data?.trees ??
    choices.map(() => ({ watched: range(width * height * PORTS), slower: [] }));
  const horizon = cycles - 1;
  const claim = `The model shows that ${refutedText(horizon, trees)}.`;
  return [{ name: `no-cycles-${horizon}`, claim, question: { horizon, trees } }];
}

const isPermutation = (items: readonly number[], length: number): boolean =>
  items.length === length && range(length).every((item) => items.includes(item));

/** A cut may rule out only a plan that the machine does not finish by the horizon. */
function checkCut(plan: Plan, code: Code, horizon: number, { kernel, fabric }: RedefineJob): void {
  const [{ tasks }] = code.hyperOps;
  const fits = tasks.every(
    ({ hosts, sends }, task) =>
      hosts.includes(plan.places[task]) && isPermutation(plan.sendOrders[task] ?? [], sends.length),
  );
  demand(fits && isPermutation(plan.sequence, tasks.length), 'a cut is no plan of this HyperOp');
  const { cycles, fault } = measure(kernel, code, fabric, [plan]);
  demand(fault || cycles > horizon, `it cuts off a schedule that takes only ${cycles} cycles`);
}

function refutation(code: Code, question: Question, job: RedefineJob): Refutation {
  const { horizon, trees } = wellFormed(questionSchema, question);
  const { kernel, fabric } = job;
  const choices = modelled(code, job);
  demand(choices, 'no model covers all the schedules of this kernel');
  demand(
    trees.length === choices.length,
    `there are ${choices.length} choices of MOV trees, and it has ${trees.length}`,
  );
  const { cycles } = measure(kernel, code, fabric, [
    listPlan(code.hyperOps[0].tasks, fabric, transitOn(fabric)),
  ]);
  // This also limits the size of the model.
  demand(horizon < cycles, `the list schedule takes only ${cycles} cycles`);
  const models = choices.map((choice, index) => {
    const { watched, slower } = trees[index];
    for (const plan of slower) checkCut(plan, choice, horizon, job);
    const options = { name: '', encoding: 'timed', horizon, watched } as const;
    return without(hyperOpModel(choice.hyperOps[0].tasks, fabric, options), slower);
  });
  return {
    model: either(`within ${horizon} cycles`, models),
    excludes: below('cycles', horizon + 1),
  };
}

export const PROOFS: Proofs<RedefineFabric, Code> = { steps, refutation, witnesses: WITNESSES };
