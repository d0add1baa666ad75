// Picks the cheapest place and time for a unit from the scores of its tasks.
import type { Random } from '../../base/random.js';
import { NONE, type Rack } from '../../problem/problem.js';
import type { Draft } from './draft.js';
import type { Scores } from './scores.js';
import { UNREACHED } from './sweep.js';
import { TUNING } from './tuning.js';

export interface Choice {
  readonly cost: number;
  readonly time: number;
  readonly rack: number;
  /** By member of the unit. */
  readonly sites: readonly number[];
}

function chooseAlone(draft: Draft, { task, first, last, table }: Scores, random: Random): Choice {
  const candidates = draft.problem.tasks[task].sites;
  const span = last - first + 1;
  let [best, cost] = [0, UNREACHED];
  for (let index = 0; index < candidates.length * span; index++) {
    if (table[index] >= cost) continue;
    const noisy = table[index] + TUNING.noise * random();
    if (noisy >= cost) continue;
    best = index;
    cost = noisy;
  }
  return {
    cost,
    time: first + (best % span),
    rack: NONE,
    sites: [candidates[Math.floor(best / span)]],
  };
}

/** Each task in turn takes its cheapest site that an earlier one has not taken. */
function chooseFreely(
  draft: Draft,
  members: readonly Scores[],
  time: number,
  random: Random,
): Choice {
  const sites: number[] = [];
  let cost = 0;
  for (const { task, first, last, table } of members) {
    const candidates = draft.problem.tasks[task].sites;
    let [best, lowest] = [0, Infinity];
    for (let position = 0; position < candidates.length; position++) {
      let score = table[position * (last - first + 1) + time - first];
      if (score >= lowest) continue;
      score += TUNING.noise * random() + (sites.includes(candidates[position]) ? 1e6 : 0);
      if (score < lowest) [best, lowest] = [position, score];
    }
    sites.push(candidates[best]);
    cost += lowest;
  }
  return { cost, time, rack: NONE, sites };
}

/** The cheapest subset of a rack's sites, kept in order, by dynamic programming. */
function chooseOnRack(
  draft: Draft,
  members: readonly Scores[],
  rack: Rack,
  time: number,
): { cost: number; sites: number[] } {
  // Member i sits at position i + skipped; totals[i][skipped] is the best for members 0..i.
  const spare = rack.sites.length - members.length;
  const totals: number[][] = [];
  members.forEach(({ task, first, last, table }, member) => {
    const row: number[] = [];
    let before = member === 0 ? 0 : Infinity;
    for (let skipped = 0; skipped <= spare; skipped++) {
      if (member > 0) before = Math.min(before, totals[member - 1][skipped]);
      const position = draft.problem.tasks[task].sites.indexOf(rack.sites[member + skipped]);
      row.push(
        before + (position < 0 ? UNREACHED : table[position * (last - first + 1) + time - first]),
      );
    }
    totals.push(row);
  });
  const sites: number[] = [];
  for (let member = members.length - 1, most = spare; member >= 0; member--) {
    const row = totals[member].slice(0, most + 1);
    most = row.indexOf(Math.min(...row));
    sites.unshift(rack.sites[member + most]);
  }
  const { price } = draft.congestion;
  return {
    cost: Math.min(...totals.at(-1)!) + price[draft.congestion.slot(rack.resource, time)],
    sites,
  };
}

/** Undefined when no candidate lies within the windows. */
export function choose(
  draft: Draft,
  unit: number,
  members: readonly Scores[],
  random: Random,
): Choice | undefined {
  const { racks } = draft.problem.units[unit];
  let best: Choice | undefined;
  const consider = (choice: Choice): void => {
    if (choice.cost < (best?.cost ?? UNREACHED / 2)) best = choice;
  };
  if (!racks && members.length === 1) consider(chooseAlone(draft, members[0], random));
  else {
    for (let time = members[0].first; time <= members[0].last; time++) {
      if (!racks) consider(chooseFreely(draft, members, time, random));
      racks?.forEach((option, rack) => {
        const { cost, sites } = chooseOnRack(draft, members, option, time);
        consider({ cost: cost + TUNING.noise * random(), time, rack, sites });
      });
    }
  }
  return best;
}
