// MOV trees. The consumers with the most work after them stay nearest to the producer.
import {
  DESTINATIONS,
  TRIGGER,
  isTaskSend,
  type Send,
  type Task,
} from '../../machines/redefine/hyperop.js';

/** A destination, or a MOV that serves several. */
export interface Tree {
  readonly send?: Send;
  readonly children?: readonly Tree[];
}

interface Branch extends Tree {
  readonly urgency: number;
}

export function movsIn(trees: readonly Tree[] = []): Tree[] {
  return trees.flatMap((tree) => (tree.children ? [tree, ...movsIn(tree.children)] : []));
}

/** Huffman's method with a maximum in place of a sum, which gives the shortest critical path. */
function narrow(branches: readonly Branch[], width: number, step: number): Branch[] {
  const open = branches.toSorted((left, right) => right.urgency - left.urgency);
  while (open.length > width) {
    // Only the deepest MOV may be short of destinations.
    const children = open.splice(
      (open.length - width) % (DESTINATIONS - 1) === 0 ? -DESTINATIONS : -2,
    );
    const mov = { urgency: children[0].urgency + step, children };
    open.splice(open.findLastIndex(({ urgency }) => urgency >= mov.urgency) + 1, 0, mov);
  }
  return open;
}

/** Gives each task at most three destinations, and a load or store one for data and one trigger. */
export function limitFanOut(
  tasks: readonly Task[],
  mov: Pick<Task, 'unit' | 'hosts'>,
  distance: number,
): Task[] {
  const urgencies: number[] = [];
  const trees: Branch[][] = [];
  for (let index = tasks.length - 1; index >= 0; index--) {
    const { sends, bank, unit } = tasks[index];
    const branches = sends.map((send) => ({
      send,
      urgency: isTaskSend(send) ? urgencies[send.task] : 0,
    }));
    const triggers = branches.filter(({ send }) => isTaskSend(send) && send.port === TRIGGER);
    const data = branches.filter((branch) => !triggers.includes(branch));
    trees[index] =
      bank === undefined
        ? narrow(branches, DESTINATIONS, distance)
        : [...narrow(data, 1, distance), ...narrow(triggers, 1, distance)];
    urgencies[index] =
      unit.latency + distance - 1 + Math.max(0, ...trees[index].map(({ urgency }) => urgency));
  }
  return withTrees(tasks, trees, mov);
}

/** The tasks with these destinations in place of their own, each followed by its MOVs. */
export function withTrees(
  tasks: readonly Task[],
  trees: readonly (readonly Tree[])[],
  { unit, hosts }: Pick<Task, 'unit' | 'hosts'>,
): Task[] {
  const positions = new Map<number | Tree, number>();
  trees.forEach((tree, index) =>
    [index, ...movsIn(tree)].forEach((key) => positions.set(key, positions.size)),
  );
  const sendsOf = (branches: readonly Tree[]): Send[] =>
    branches.map((branch) => {
      const { send } = branch;
      if (!send) return { task: positions.get(branch)!, port: 0 };
      return isTaskSend(send) ? { ...send, task: positions.get(send.task)! } : send;
    });
  return tasks.flatMap((task, index) => [
    { ...task, sends: sendsOf(trees[index]) },
    ...movsIn(trees[index]).map(({ children }) => ({
      unit,
      hosts,
      name: `${task.name}.mov`,
      instruction: { op: 'move' },
      operandCount: 1,
      feeds: [],
      sends: sendsOf(children!),
      inserted: true,
    })),
  ]);
}
