import { range } from '../../base/lists.js';
import { ROOT, type State } from './tree.js';
import { cautionAfter, MOST_STATES, type Walk } from './walk.js';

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
