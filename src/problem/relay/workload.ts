import { counted } from '../../base/wording.js';
import type { LengthBound } from '../bounds.js';
import type { Problem } from '../problem.js';
import { least, windowsOf } from '../windows.js';

/**
 * Tasks that cannot start before cycle `head`, and are followed by `rest` cycles of work, must all
 * pass through their PEs in between. The bound is the worst such set.
 */
export function workloadBound(problem: Problem): LengthBound {
  const { earliest, tail } = windowsOf(problem);
  const tasks = problem.tasks
    .map(({ sites }, task) => ({ sites, head: least(earliest[task]), rest: least(tail[task]) - 1 }))
    .sort((left, right) => right.rest - left.rest);
  let bound = { length: 0, reason: '' };
  for (const pool of new Set([[...problem.sites.keys()], ...tasks.map(({ sites }) => sites)])) {
    const confined = tasks.filter(({ sites }) => sites.every((site) => pool.includes(site)));
    for (const start of new Set(confined.map(({ head }) => head))) {
      confined
        .filter(({ head }) => head >= start)
        .forEach(({ rest }, index) => {
          const busy = Math.ceil((index + 1) / pool.length);
          if (start + busy + rest <= bound.length) return;
          const work = `${counted(index + 1, 'operation')} on ${counted(pool.length, 'PE')}`;
          bound = {
            length: start + busy + rest,
            reason: `it takes ${counted(busy, 'cycle')} to run ${work}, with at least ${start} before and ${rest} after`,
          };
        });
    }
  }
  return bound;
}
