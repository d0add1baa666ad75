// Two ways to walk the pattern tree. Neither proves anything about layouts outside that tree.
import { range } from '../../base/lists.js';
import type { Layout } from '../../problem/grid/circuit.js';
import { ROOT, type PatternTree, type State } from './tree.js';

const FIRST_EPSILON = 10;
const EPSILON_DECAY = 0.98;
/** Bounds the memory of both methods. */
const MOST_STATES = 200_000;
/** A* shelves a dead end after this many expansions that get no deeper. */
const PATIENCE = 30;

/** Compact layouts wall themselves in, so until a walk has its first layout, crowding counts as cost. */
function cautionAfter(failures: number): number {
  return failures === 0 ? 0 : 2 ** (failures % 4);
}

export interface Walk {
  readonly tree: PatternTree;
  /** The cost of the best layout known, from any method. */
  incumbent(): number;
  found(layout: Layout): void;
}

/** A binary heap that gives the state of least rank first. */
class OpenSet {
  private states: State[] = [];

  constructor(private readonly rank: (state: State) => number) {}

  get size(): number {
    return this.states.length;
  }

  push(state: State): void {
    const { states, rank } = this;
    let at = states.length;
    for (; at > 0 && rank(states[(at - 1) >> 1]) > rank(state); at = (at - 1) >> 1)
      states[at] = states[(at - 1) >> 1];
    states[at] = state;
  }

  pop(): State {
    const { states, rank } = this;
    const [first, last] = [states[0], states.pop()!];
    let at = 0;
    for (let child = 1; child < states.length; child = 2 * at + 1) {
      if (child + 1 < states.length && rank(states[child + 1]) < rank(states[child])) child++;
      if (rank(states[child]) >= rank(last)) break;
      states[at] = states[child];
      at = child;
    }
    if (states.length > 0) states[at] = last;
    return first;
  }

  drain(): State[] {
    return this.states.splice(0);
  }
}

/**
 * Anytime A*: expands the state of least C + (1 + epsilon) G, and lowers epsilon with each layout.
 * It reports the least C + G still open, below which the tree holds no layout.
 */
export function* anytimeAStar(
  { tree, incumbent, found }: Walk,
  bounded: (cost: number) => void,
): Generator<void> {
  let [epsilon, caution] = [FIRST_EPSILON, 0];
  const floor = (state: State): number => state.cost + tree.remaining[state.depth];
  const rank = (state: State): number =>
    floor(state) + epsilon * tree.remaining[state.depth] + caution * state.crowding;
  const open = new OpenSet(rank);
  let shelved: State[] = [];
  /** The least C + G of the states that were dropped to save memory. */
  let lost = Infinity;
  const lowest = (states: readonly State[]): number =>
    states.reduce((least, state) => Math.min(least, floor(state)), lost);
  const rerank = (deepest: number): void => {
    const states = [...open.drain(), ...shelved].filter((state) => floor(state) < incumbent());
    if (states.length > MOST_STATES)
      lost = lowest(
        states.sort((left, right) => floor(left) - floor(right)).splice(MOST_STATES / 2),
      );
    bounded(Math.min(incumbent(), lowest(states)));
    shelved = states.filter((state) => state.depth > deepest);
    for (const state of states) if (state.depth <= deepest) open.push(state);
  };
  /** With a large epsilon the search would try every variation of a dead end before leaving it. */
  const shelve = (deepest: number): void => {
    for (const state of open.drain()) {
      if (state.depth > deepest) shelved.push(state);
      else open.push(state);
    }
  };

  open.push(ROOT);
  let [reached, idle, stalls] = [0, 0, 0];
  while (open.size + shelved.length > 0) {
    if (open.size === 0 || open.size + shelved.length > 1.2 * MOST_STATES) rerank(Infinity);
    if (open.size === 0) break;
    const state = open.pop();
    if (floor(state) >= incumbent()) continue;
    if (state.depth === tree.levels.length) {
      found(tree.layout(state));
      epsilon *= EPSILON_DECAY;
      caution = 0;
      rerank(Infinity);
      [reached, idle, stalls] = [0, 0, 0];
      continue;
    }
    for (const child of tree.children(state)) if (floor(child) < incumbent()) open.push(child);
    if (state.depth > reached) [reached, idle] = [state.depth, 0];
    else if (++idle > PATIENCE + open.size / 500) {
      // It backs up by 1, 2, 1, 4, 1, 2, 1, 8, ... pairs of levels.
      stalls++;
      [reached, idle] = [Math.max(1, reached - 2 * (stalls & -stalls)), 0];
      if (epsilon === FIRST_EPSILON) caution = cautionAfter(stalls);
      shelve(reached);
    }
    yield;
  }
  bounded(Math.min(incumbent(), lost));
}

/** Drops the dearest 40%, and takes `count` of the rest at costs spaced as x^3, so mostly cheap ones. */
export function rollUp<Item extends { readonly cost: number }>(
  states: readonly Item[],
  count: number,
): Item[] {
  if (states.length <= count) return [...states];
  const kept = states
    .toSorted((left, right) => left.cost - right.cost)
    .slice(0, Math.max(count, Math.ceil(0.6 * states.length)));
  const [least, most] = [kept[0].cost, kept.at(-1)!.cost];
  // Targets only rise, so the states below the current one that are still free form a stack.
  const passed: Item[] = [];
  let next = 0;
  return range(count).map((line) => {
    const target = least + (most - least) * (line / Math.max(1, count - 1)) ** 3;
    while (next < kept.length && kept[next].cost < target) passed.push(kept[next++]);
    const above = next < kept.length ? kept[next].cost - target : Infinity;
    return passed.length > 0 && target - passed.at(-1)!.cost < above ? passed.pop()! : kept[next++];
  });
}

/** Anytime Multiline Tree Rollup: a beam that keeps variety, run again and again half as wide again. */
export function* treeRollup({ tree, incumbent, found }: Walk, widest = Infinity): Generator<void> {
  let [failures, succeeded] = [0, false];
  for (
    let width = 5, complete = false;
    !complete && width <= widest;
    width = Math.ceil(1.5 * width)
  ) {
    const caution = succeeded ? 0 : cautionAfter(failures++);
    let beam = [ROOT];
    complete = true;
    for (let depth = 1; depth <= tree.levels.length; depth++) {
      const children: State[] = [];
      for (const state of beam) {
        for (const child of tree.children(state))
          if (child.cost + tree.remaining[depth] < incumbent()) children.push(child);
        if (children.length > 2 * MOST_STATES) return;
        yield;
      }
      complete &&= children.length <= width;
      const ranked = children.map((state) => ({
        state,
        cost: state.cost + caution * state.crowding,
      }));
      beam = rollUp(ranked, width).map(({ state }) => state);
    }
    succeeded ||= beam.length > 0;
    if (beam.length > 0)
      found(tree.layout(beam.reduce((best, state) => (state.cost < best.cost ? state : best))));
  }
}
