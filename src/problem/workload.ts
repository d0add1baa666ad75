import { groupBy } from '../base/lists.js';
import { counted } from '../base/wording.js';
import type { LengthBound } from './ladder.js';
import type { Problem } from './problem.js';
import { least, windowsOf } from './windows.js';

/**
 * Tasks that cannot start before cycle `head`, and are followed by `rest` cycles of work, must all
 * pass through their PEs in between, one a cycle. The bound is the worst such set.
 */
export function workloadBound(problem: Problem): LengthBound {
  const { earliest, tail } = windowsOf(problem);
  const placesOf = (sites: readonly number[]): Set<number> =>
    new Set(sites.map((site) => problem.sites[site].claims[0].resource));
  const kinds = [...groupBy(problem.tasks.keys(), (task) => problem.tasks[task].sites)].map(
    ([sites, members]) => ({ places: [...placesOf(sites)], members }),
  );
  const pools = [
    [...new Set(kinds.flatMap(({ places }) => places))],
    ...kinds.map(({ places }) => places),
  ];
  let bound: LengthBound = { length: 0, reason: '' };
  for (const pool of new Map(pools.map((places) => [places.join(), new Set(places)])).values()) {
    const confined = kinds
      .filter(({ places }) => places.every((place) => pool.has(place)))
      .flatMap(({ members }) => members)
      .map((task) => ({ task, head: least(earliest[task]), rest: least(tail[task]) - 1 }))
      .sort((left, right) => right.rest - left.rest);
    let worst = { length: bound.length, start: 0, count: 0, rest: 0 };
    for (const start of new Set(confined.map(({ head }) => head))) {
      let count = 0;
      for (const { head, rest } of confined) {
        if (head < start) continue;
        const length = start + Math.ceil(++count / pool.size) + rest;
        if (length > worst.length) worst = { length, start, count, rest };
      }
    }
    const { length, start, count, rest } = worst;
    if (count === 0) continue;
    const work = `${counted(count, 'operation')} on ${counted(pool.size, 'PE')}`;
    const queued = confined.filter(({ head }) => head >= start).slice(0, count);
    bound = {
      length,
      reason: `it takes ${counted(length - start - rest, 'cycle')} to run ${work}, with at least ${start} before and ${rest} after`,
      witness: { kind: 'workload', nodes: queued.map(({ task }) => task) },
    };
  }
  return bound;
}
