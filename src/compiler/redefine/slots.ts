import type { Task } from '../../machines/redefine/hyperop.js';

/** Whether the tasks can all have a slot, by Hall's condition on each set of hosts. */
export function fitsSlots(
  tasks: readonly Pick<Task, 'hosts'>[],
  free: (router: number) => number,
): boolean {
  const counts = new Map<readonly number[], number>();
  for (const { hosts } of tasks) counts.set(hosts, (counts.get(hosts) ?? 0) + 1);
  return [...counts.keys()].every((hosts) => {
    let spare = hosts.reduce((total, router) => total + free(router), 0);
    for (const [others, count] of counts)
      if (others.every((router) => hosts.includes(router))) spare -= count;
    return spare >= 0;
  });
}
