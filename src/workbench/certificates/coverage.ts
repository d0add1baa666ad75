// Whether the steps of a certificate leave room for a schedule better than the bound.
import { listed } from '../../base/wording.js';
import { metricLabel, type Metrics } from '../../machines/metrics.js';
import { exactly, type Region } from '../../machines/witness.js';
import type { Outcome } from '../../schedulers/search.js';

/** Objectives are whole numbers from 0, and an II is at least 1. */
const leastOf = (objective: string): number => (objective === 'ii' ? 1 : 0);

function rangeIn(region: Region, objective: string): readonly [number, number] {
  const [least, most] = region[objective] ?? [-Infinity, Infinity];
  return [Math.max(least, leastOf(objective)), most];
}

/** What an outcome says is empty: for each bound, what ties on the earlier objectives and beats it. */
function claimsOf({ status, metrics, bound }: Outcome, objectives: readonly string[]): Region[] {
  if (status === 'infeasible') return [{}];
  return objectives.flatMap((objective, index) => {
    if (bound[objective] === undefined) return [];
    const ties = objectives.slice(0, index).flatMap((earlier): [string, number][] => {
      const value = (status === 'timeout' ? undefined : metrics[earlier]) ?? bound[earlier];
      return value === undefined ? [] : [[earlier, value]];
    });
    const beaten = [0, Math.ceil(bound[objective]) - 1] as const;
    return [{ ...exactly(Object.fromEntries(ties)), [objective]: beaten }];
  });
}

/** The least point of `claim`, in the given objectives, that none of the regions holds. */
function gapIn(
  claim: Region,
  regions: readonly Region[],
  [objective, ...later]: readonly string[],
): Metrics | undefined {
  if (objective === undefined) return regions.length === 0 ? {} : undefined;
  const [least, most] = rangeIn(claim, objective);
  // A gap begins where the claim does, or just after some region ends.
  const starts = [least, ...regions.map((region) => rangeIn(region, objective)[1] + 1)]
    .filter((value) => value >= least && value <= most && value < Infinity)
    .sort((left, right) => left - right);
  for (const value of new Set(starts)) {
    const holding = regions.filter((region) => {
      const [first, last] = rangeIn(region, objective);
      return first <= value && value <= last;
    });
    const rest = gapIn(claim, holding, later);
    if (rest)
      return holding.length > 0 || later.some((name) => claim[name])
        ? { [objective]: value, ...rest }
        : { [objective]: value };
  }
  return undefined;
}

/** Metrics that the outcome says no schedule has, and that no region excludes. */
export function firstGap(
  outcome: Outcome,
  objectives: readonly string[],
  regions: readonly Region[],
): Metrics | undefined {
  // A region that also limits some other metric says nothing about the rest of that metric's range.
  const usable = regions.filter((region) =>
    Object.keys(region).every((name) => objectives.includes(name)),
  );
  for (const claim of claimsOf(outcome, objectives)) {
    const gap = gapIn(claim, usable, objectives);
    if (gap) return gap;
  }
  return undefined;
}

/** "II 2 and latency at most 6". */
export function regionText(region: Region): string {
  const parts = Object.keys(region).flatMap((objective) => {
    const [[least, most], label] = [rangeIn(region, objective), metricLabel(objective)];
    const open = least === leastOf(objective);
    if (least === most) return [`${label} ${least}`];
    if (most === Infinity) return open ? [] : [`${label} at least ${least}`];
    return [open ? `${label} at most ${most}` : `${label} from ${least} to ${most}`];
  });
  return parts.length > 0 ? `schedules with ${listed(parts)}` : 'every schedule';
}
