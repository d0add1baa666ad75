// Every way to serve a HyperOp's destinations with the fewest MOVs.
import { range } from '../../base/lists.js';
import {
  DESTINATIONS,
  TRIGGER,
  isTaskSend,
  type Send,
  type Task,
} from '../../machines/redefine/hyperop.js';
import { movsIn, withTrees, type Tree } from './fan-out.js';
import { withUniqueNames } from './partition.js';

/** Four or five destinations have 10 trees, and six have 280. */
const WIDEST = 5;

/** The tasks that are no inserted MOVs, and the trees through which they reach each other. */
function treesOf(tasks: readonly Task[]): { bare: Task[]; trees: Tree[][] } {
  const bare = tasks.filter(({ inserted }) => !inserted);
  const positions = new Map(bare.map((task, position) => [task, position]));
  const treeOf = (send: Send): Tree => {
    if (!isTaskSend(send)) return { send };
    const target = tasks[send.task];
    return target.inserted
      ? { children: target.sends.map(treeOf) }
      : { send: { ...send, task: positions.get(target)! } };
  };
  return { bare, trees: bare.map(({ sends }) => sends.map(treeOf)) };
}

function leavesOf(trees: readonly Tree[]): Tree[] {
  return trees.flatMap((tree) => (tree.children ? leavesOf(tree.children) : [tree]));
}

/** The tasks as they would be if an instruction could name any number of destinations. */
export function withoutMovs(tasks: readonly Task[]): Task[] {
  const { bare, trees } = treesOf(tasks);
  return bare.map((task, at) => ({ ...task, sends: leavesOf(trees[at]).map(({ send }) => send!) }));
}

/** Every way to take one item from each list. */
function combinations<Item>(lists: readonly (readonly Item[])[]): Item[][] {
  return lists.reduce<Item[][]>(
    (ways, items) => ways.flatMap((way) => items.map((item) => [...way, item])),
    [[]],
  );
}

function partitions([first, ...rest]: readonly Tree[], most: number): Tree[][][] {
  if (!first) return [[]];
  return partitions(rest, most).flatMap((blocks) => [
    ...(blocks.length < most ? [[[first], ...blocks]] : []),
    ...range(blocks.length).map((at) => blocks.with(at, [first, ...blocks[at]])),
  ]);
}

/** All the forests of `least` to `most` trees over these leaves, in which every MOV branches. */
function forests(leaves: readonly Tree[], least: number, most: number): Tree[][] {
  const treesOver = (block: Tree[]): Tree[] =>
    block.length === 1 ? block : forests(block, 2, DESTINATIONS).map((children) => ({ children }));
  return partitions(leaves, most)
    .filter((blocks) => blocks.length >= least)
    .flatMap((blocks) => combinations(blocks.map(treesOver)));
}

function keyOf(trees: readonly Tree[]): string {
  const keys = trees.map(({ send, children }) =>
    children ? keyOf(children) : JSON.stringify(send),
  );
  return `(${keys.sort().join()})`;
}

/** The given forest, and then the others of its leaves and its number of MOVs. */
function rivalsOf(own: readonly Tree[], width: number): (readonly Tree[])[] | undefined {
  const [leaves, movs] = [leavesOf(own), movsIn(own).length];
  if (movs === 0) return [own];
  if (leaves.length > WIDEST) return undefined;
  const all = forests(leaves, 1, width).filter((forest) => movsIn(forest).length === movs);
  return [...new Map([own, ...all].map((forest) => [keyOf(forest), forest])).values()];
}

/** The HyperOp's tasks with each choice of trees, the given one first; undefined beyond `most`. */
export function everyFanOut(tasks: readonly Task[], most: number): (readonly Task[])[] | undefined {
  const mov = tasks.find(({ inserted }) => inserted);
  if (!mov) return [tasks];
  const { bare, trees } = treesOf(tasks);
  const triggers = (tree: Tree): boolean =>
    leavesOf([tree]).some(({ send }) => isTaskSend(send!) && send.port === TRIGGER);
  const choices = trees.map((own, at) => {
    if (bare[at].bank === undefined) return rivalsOf(own, DESTINATIONS);
    // A load or store has one tree for its data, and one for its triggers.
    const parts = [false, true].map((wanted) =>
      rivalsOf(
        own.filter((tree) => triggers(tree) === wanted),
        1,
      ),
    );
    return parts.every((part) => part !== undefined)
      ? combinations(parts).map((both) => both.flat())
      : undefined;
  });
  if (choices.reduce((count, each) => count * (each?.length ?? Infinity), 1) > most)
    return undefined;
  const [, ...others] = combinations(choices.map((each) => each!));
  return [tasks, ...others.map((chosen) => withUniqueNames(withTrees(bare, chosen, mov)))];
}
