// What the heuristics know of a HyperOp's graph, and of the slots that are left.
import { fitsSlots } from '../../compiler/redefine/slots.js';
import { isTaskSend, type Task } from '../../machines/redefine/hyperop.js';
import type { RedefineFabric } from '../../machines/redefine/fabric.js';

export interface TaskGraph {
  readonly successors: readonly (readonly number[])[];
  readonly predecessors: readonly (readonly number[])[];
  /** Cycles from a task's issue to a consumer's, at the least. */
  readonly delays: readonly number[];
  /** The longest path to a task's issue, and from there to the end. */
  readonly depths: readonly number[];
  readonly heights: readonly number[];
}

/** To the nearest access router and back. */
const ROUND_TRIP = 4;

export function taskGraph(tasks: readonly Task[], { element, memory }: RedefineFabric): TaskGraph {
  const successors = tasks.map(({ sends }) => sends.filter(isTaskSend).map(({ task }) => task));
  const delays = tasks.map(
    ({ unit, bank }) =>
      unit.latency + element.distance - 1 + (bank === undefined ? 0 : memory.cycles + ROUND_TRIP),
  );
  const predecessors = tasks.map((): number[] => []);
  const [depths, heights] = [tasks.map(() => 0), [...delays]];
  successors.forEach((later, task) => {
    for (const next of later) {
      predecessors[next].push(task);
      depths[next] = Math.max(depths[next], depths[task] + delays[task]);
    }
  });
  for (let task = tasks.length - 1; task >= 0; task--)
    heights[task] += Math.max(0, ...successors[task].map((next) => heights[next]));
  return { successors, predecessors, delays, depths, heights };
}

/** Each task's sends, the most urgent first. */
export function urgentFirst(tasks: readonly Task[], { heights }: TaskGraph): number[][] {
  return tasks.map(({ sends }) => {
    const urgencies = sends.map((send) => (isTaskSend(send) ? heights[send.task] : 0));
    return [...sends.keys()].sort((left, right) => urgencies[right] - urgencies[left]);
  });
}

/** Gives each task the first CE of its list that leaves room for the tasks still to be placed. */
export function slotBook(
  tasks: readonly Task[],
  slots: number,
): (task: number, preferred: readonly number[]) => number {
  const waiting = new Set(tasks);
  const used = new Map<number, number>();
  return (task, preferred) => {
    waiting.delete(tasks[task]);
    const free = (router: number): number => slots - (used.get(router) ?? 0);
    const leavesRoom = (router: number): boolean =>
      waiting.size < free(router) ||
      fitsSlots([...waiting], (other) => free(other) - Number(other === router));
    const open = preferred.filter((router) => free(router) > 0);
    const place = open.find(leavesRoom) ?? open[0];
    used.set(place, (used.get(place) ?? 0) + 1);
    return place;
  };
}
