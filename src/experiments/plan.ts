// Expands sweeps into runs. A run carries its inputs, and is named by a hash of them.
import { InputError, unknownName } from '../base/errors.js';
import { checkLimit } from '../base/limits.js';
import { obtain, range } from '../base/lists.js';
import type { Kernel } from '../kernel/kernel.js';
import type { Fabric } from '../machines/machine.js';
import { machineNamed, type Machine } from '../registry/index.js';
import {
  EXTERNAL_DEFAULTS,
  externalNamed,
  nameIsTaken,
  type External,
} from '../schedulers/external/commands.js';
import type { Options } from '../schedulers/scheduler.js';
import { findSolver } from '../solvers/catalog.js';
import { formulationsOf, schedulerNamed, techniquesFor } from '../workbench/job.js';
import { defaultFabric, loadFabric } from '../workbench/load.js';
import { kernelDigest, sweepKernels } from './kernels.js';
import { digest, loadDistinct } from './names.js';
import type { Axes } from './suite.js';

const MOST_RUNS = 200_000;

export interface Run {
  readonly id: string;
  readonly kernel: Kernel;
  readonly fabric: Fabric;
  readonly options: Options;
  /** Its scheduler is a program, whose command whoever runs it must have been given. */
  readonly external?: true;
}

export interface Plan {
  readonly runs: readonly Run[];
  /** Combinations that make no sense, such as a scheduler that a machine lacks. */
  readonly skipped: readonly string[];
}

/** A sweep whose fabrics may also be given as data. */
export type Sweep = Omit<Axes, 'fabrics'> & { readonly fabrics?: readonly (string | Fabric)[] };

/** The settings of a sweep that apply to one machine, with the axes that a scheduler ignores collapsed. */
function* settingsFor(
  sweep: Sweep,
  machine: Machine,
  kernel: Kernel,
  externals: readonly External[],
  skip: (what: string) => void,
): Generator<Omit<Options, 'seed'>> {
  for (const wanted of sweep.schedulers ?? ['auto']) {
    const external = externalNamed(externals, wanted);
    const scheduler = external?.name ?? schedulerNamed(machine, wanted);
    if (!scheduler) {
      skip(`has no scheduler ${wanted}`);
      continue;
    }
    const { formulations, timeLimit } = external
      ? EXTERNAL_DEFAULTS
      : machine.schedulers[scheduler];
    for (const formulation of formulations
      ? (sweep.formulations ?? [formulations[0]])
      : [undefined]) {
      if (formulation && !formulations!.includes(formulation)) {
        skip(`has no ${formulation} formulation for ${scheduler}`);
        continue;
      }
      for (const solver of (formulations && sweep.solvers) || [undefined]) {
        for (const off of sweep.off ?? [[]]) {
          const lacking = off.find(
            (technique) => !techniquesFor(machine, kernel).includes(technique),
          );
          if (lacking) skip(`has no technique ${lacking}`);
          else
            yield {
              scheduler,
              formulation,
              solver: solver && findSolver(solver).name,
              timeLimit: sweep.timeLimit ?? timeLimit,
              threads: 1,
              ...(off.length > 0 && { off }),
            };
        }
      }
    }
  }
}

/** A name that no machine of the sweep knows is a mistake, not a combination to skip. */
function checkNames(
  sweep: Sweep,
  machines: ReadonlySet<Machine>,
  externals: readonly External[],
): void {
  const schedulers = [
    ...new Set([...machines].flatMap((machine) => Object.keys(machine.schedulers))),
    ...externals.map(({ name }) => name),
  ];
  const formulations = [...new Set([...machines].flatMap(formulationsOf))];
  for (const name of sweep.schedulers ?? []) {
    if (
      !externalNamed(externals, name) &&
      ![...machines].some((machine) => schedulerNamed(machine, name))
    )
      throw unknownName('scheduler', name, schedulers);
  }
  for (const name of sweep.formulations ?? [])
    if (!formulations.includes(name)) throw unknownName('formulation', name, formulations);
  sweep.solvers?.forEach(findSolver);
}

export async function planRuns(
  sweeps: readonly Sweep[],
  externals: readonly External[] = [],
): Promise<Plan> {
  const skipped = new Set<string>();
  const kernels = await sweepKernels(sweeps, (what) => skipped.add(what));
  const fabrics = await loadDistinct(
    sweeps.flatMap((sweep) => (sweep.fabrics ?? []).filter((each) => typeof each === 'string')),
    loadFabric,
  );
  const digests = new Map<object, string>();
  const runs = new Map<string, Run>();
  for (const [index, sweep] of sweeps.entries()) {
    checkLimit('runs in one sweep', sweep.seeds ?? 1, MOST_RUNS);
    const machines = new Set<Machine>();
    for (const kernel of kernels[index]) {
      for (const base of sweep.fabrics?.map((each) =>
        typeof each === 'string' ? fabrics.get(each)! : each,
      ) ?? [await defaultFabric(kernel)]) {
        const machine = await machineNamed(base.machine);
        machines.add(machine);
        const namesake = externals.find(({ name }) => schedulerNamed(machine, name));
        if (namesake) throw nameIsTaken(namesake, base.machine);
        const settings = [
          ...settingsFor(sweep, machine, kernel, externals, (what) =>
            skipped.add(`the ${base.machine} machine ${what}`),
          ),
        ];
        for (const fabric of machine.withFifo && sweep.fifos
          ? sweep.fifos.map((fifo) => machine.withFifo!(base, fifo))
          : [base]) {
          const inputs = [
            obtain(digests, kernel, () => kernelDigest(kernel)),
            obtain(digests, fabric, () => digest(fabric)),
          ];
          for (const options of settings.flatMap((each) =>
            range(sweep.seeds ?? 1).map((seed) => ({ ...each, seed: seed + 1 })),
          )) {
            const external = externalNamed(externals, options.scheduler);
            const id = digest([inputs, options, ...(external ? [external.command] : [])]);
            const run: Run = { id, kernel, fabric, options, ...(external && { external: true }) };
            checkLimit('runs in one sweep', runs.set(id, run).size, MOST_RUNS);
          }
        }
      }
    }
    checkNames(sweep, machines, externals);
  }
  if (runs.size === 0) throw new InputError(`nothing is left to run: ${[...skipped].join('; ')}`);
  // Seeds go last, so that a sweep that is stopped early has covered everything once.
  return {
    runs: [...runs.values()].sort((left, right) => left.options.seed - right.options.seed),
    skipped: [...skipped],
  };
}

/** Shard `index` (from 1) of `count`. Runs are dealt in the order of their hashes, which mixes slow and quick. */
export function shardOf(runs: readonly Run[], index: number, count: number): Run[] {
  const mine = new Set(
    runs
      .map(({ id }) => id)
      .sort()
      .filter((_, position) => position % count === index - 1),
  );
  return runs.filter(({ id }) => mine.has(id));
}
