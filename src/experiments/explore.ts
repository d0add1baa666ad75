// The area/throughput frontier of a sweep over dedicated-PE fabrics.
import { InputError } from '../base/errors.js';
import { groupBy } from '../base/lists.js';
import type { DedicatedFabric } from '../machines/dedicated/fabric.js';
import { areaOf, mixedFabric } from './designs.js';
import { sweepKernels } from './kernels.js';
import { planRuns, type Plan, type Run } from './plan.js';
import { mean, median } from './statistics.js';
import type { Axes } from './suite.js';
import type { SweepResult } from './sweep.js';

export interface Space extends Omit<Axes, 'formulations' | 'solvers' | 'off'> {
  readonly sizes: readonly (readonly [width: number, height: number])[];
  /** Percentages of PEs that multiply. */
  readonly multipliers: readonly number[];
}

export interface Design {
  readonly fabric: DedicatedFabric;
  readonly area: number;
  readonly estimated: boolean;
  /** Over the kernels, each at its median over seeds; 0 for one that does not fit. */
  readonly throughput: number;
  readonly worst: number;
  readonly unscheduled: number;
  readonly onFrontier: boolean;
}

export async function planExploration({
  sizes,
  multipliers,
  fabrics = [],
  ...axes
}: Space): Promise<Plan> {
  const [kernels] = await sweepKernels([axes]);
  const generated = sizes.flatMap(([width, height]) =>
    multipliers.map((percent) => mixedFabric(kernels, width, height, percent)),
  );
  const plan = await planRuns([{ ...axes, fabrics: [...fabrics, ...generated] }]);
  const foreign = plan.runs.find(({ fabric }) => fabric.machine !== 'dedicated');
  if (foreign)
    throw new InputError(
      `the area model covers dedicated-PE fabrics, and ${foreign.fabric.name} is not one; use "cgra compare"`,
    );
  return plan;
}

/** The designs whose runs have all finished, by rising area. */
export function designsOf(runs: readonly Run[], { rows }: SweepResult): Design[] {
  const finished = new Map(rows.map((row) => [row.id, row]));
  const complete = [
    ...groupBy(runs, ({ fabric }) => `${fabric.name} ${(fabric as DedicatedFabric).fifo}`).values(),
  ].filter((own) => own.every(({ id }) => finished.has(id)));
  const designs = complete.map((own) => {
    const fabric = own[0].fabric as DedicatedFabric;
    const rates = [...groupBy(own, ({ kernel }) => kernel.name).values()].map((seeds) =>
      median(seeds.map(({ id }) => finished.get(id)!.metrics.throughput ?? 0)),
    );
    return {
      fabric,
      ...areaOf(fabric),
      throughput: mean(rates),
      worst: Math.min(...rates),
      unscheduled: rates.filter((rate) => rate === 0).length,
    };
  });
  designs.sort((left, right) => left.area - right.area || right.throughput - left.throughput);
  return designs.map((design, index) => ({
    ...design,
    onFrontier:
      design.throughput >
      Math.max(0, ...designs.slice(0, index).map(({ throughput }) => throughput)),
  }));
}
