// What is plainly wrong with another program's placement on a ladder, before any routing.
import { append, groupBy } from '../../base/lists.js';
import { counted, listed } from '../../base/wording.js';
import type { Violation } from '../../machines/machine.js';
import type { Ladder } from '../../problem/ladder.js';
import { NONE, type Problem, type Site, type Task } from '../../problem/problem.js';
import type { Draft } from '../outside.js';

/** The last cycle that a draft may name. The router's tables grow with the schedule's length. */
const LATEST = 4096;

export const takesIi = <Mapping>(ladder: Ladder<Mapping>): boolean => ladder.level === 'ii';

/** An input or output that takes no PE. Most mappers leave those out, so they may. */
const onLane = ({ sites }: Problem, task: Task): boolean =>
  task.sites.some((site) => sites[site].reads === NONE || sites[site].writes === NONE);

export function sitesOf({ tasks, sites }: Problem, { spots }: Draft): (number | undefined)[] {
  return tasks.map((task, node) =>
    task.sites.find((site) => sites[site].name === spots[node]?.resource),
  );
}

function* placementFaults(problem: Problem, draft: Draft): Iterable<string> {
  const chosen = sitesOf(problem, draft);
  const timed = draft.spots.some((spot) => spot?.time !== undefined);
  for (const [node, task] of problem.tasks.entries()) {
    const { resource, time } = draft.spots[node] ?? {};
    if (resource === undefined && !onLane(problem, task)) yield `${task.name} is not placed`;
    else if (resource !== undefined && chosen[node] === undefined)
      yield `${task.name} cannot sit on ${resource}, which is not among its places`;
    else if (timed && time === undefined && !onLane(problem, task))
      yield `${task.name} has no time, though other nodes do`;
    else if (time !== undefined && (time < 0 || time > LATEST || (task.starts && time > 0)))
      yield `${task.name} cannot fire in cycle ${time}`;
  }
}

/** `problem` is at the level that suits the draft best, if the draft names none. */
function* arrivalFaults(
  problem: Problem,
  draft: Draft,
  sited: (Site | undefined)[],
): Iterable<string> {
  const { tasks, edges, precedences, period } = problem;
  const gaps = edges.map((edge) => ({ ...edge, gap: sited[edge.from]?.latency ?? 0 }));
  for (const { from, to, distance, gap } of [...gaps, ...precedences]) {
    const [start, end] = [draft.spots[from]?.time ?? NaN, draft.spots[to]?.time ?? NaN];
    const ready = start + gap - (distance && distance * period);
    if (end < ready)
      yield `${tasks[to].name} fires in cycle ${end}, but must wait for ${tasks[from].name} until ${ready}`;
  }
}

/** Without the times or the period, it can only count the uses of each resource. */
function* capacityFaults(
  { tasks, network, period }: Problem,
  draft: Draft,
  sited: (Site | undefined)[],
  periodIsKnown: boolean,
): Iterable<string> {
  const users = new Map<number, { name: string; cycle?: number }[]>();
  sited.forEach((site, node) => {
    const { time } = draft.spots[node] ?? {};
    for (const { resource, offset } of site?.claims ?? [])
      append(users, resource, {
        name: tasks[node].name,
        cycle: time === undefined ? time : time + offset,
      });
  });
  for (const [resource, uses] of users) {
    const { name, capacity } = network.resources[resource];
    const slots = groupBy(
      uses.filter(({ cycle }) => cycle !== undefined),
      ({ cycle }) => (periodIsKnown ? cycle! % period : cycle),
    );
    const crowd =
      uses.length > capacity * period
        ? uses
        : [...slots.values()].find(({ length }) => length > capacity);
    if (crowd)
      yield `${name} is wanted by ${listed(crowd.map((use) => use.name))} at once, and takes ${capacity}`;
  }
}

export function draftFault<Mapping>(ladder: Ladder<Mapping>, draft: Draft): Violation | undefined {
  const ii = takesIi(ladder) ? draft.ii : undefined;
  if (ii !== undefined && ii > ladder.highest) {
    const message = `II ${ii} needs more than the ${counted(ladder.highest, 'context')}`;
    return { rule: 'placement', message };
  }
  const problem = ladder.problemAt(ii ?? (takesIi(ladder) ? ladder.highest : ladder.lowest));
  const sited = sitesOf(problem, draft).map((site) => problem.sites[site ?? NONE]);
  const rules = {
    placement: placementFaults(problem, draft),
    arrival: arrivalFaults(problem, draft, sited),
    capacity: capacityFaults(problem, draft, sited, ii !== undefined || !takesIi(ladder)),
  };
  for (const [rule, faults] of Object.entries(rules))
    for (const message of faults) return { rule, message };
  return ii !== undefined && ii < ladder.lowest
    ? { rule: 'bound', message: `no schedule has II ${ii}, since ${ladder.lowestReason}` }
    : undefined;
}
