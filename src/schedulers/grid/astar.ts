import { ROOT, type State } from './tree.js';
import { cautionAfter, MOST_STATES, type Walk } from './walk.js';

const FIRST_EPSILON = 10;
const EPSILON_DECAY = 0.98;
/** A* shelves a dead end after this many expansions that get no deeper. */
const PATIENCE = 30;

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
