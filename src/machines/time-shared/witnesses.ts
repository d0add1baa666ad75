// The counting arguments of a time-shared array.
import { z } from 'zod';
import { groupBy, sum } from '../../base/lists.js';
import { edgesOf } from '../../kernel/kernel.js';
import { checkCrowding, crowdingSchema, traveller } from '../terrain.js';
import { workloadLength, workloadSchema } from '../terrain.js';
import { below, demand, exactly, listedNodes, witnessCheck } from '../witness.js';
import type { Case, Region, WitnessChecks } from '../witness.js';
import type { TimeSharedFabric } from './fabric.js';
import { surveyOf, terrainAt, type Seat, type Survey } from './survey.js';

type Problem = Case<TimeSharedFabric>;

const index = z.int().min(0);
const nodes = z.array(index);
const interval = z.int().min(1);
const held = z.object({ nodes: nodes.min(1), resources: z.array(z.string()) });

/** An II beyond the contexts leaves no schedule at all. */
function belowInterval({ fabric }: Problem, least: number): Region {
  demand(!Number.isNaN(least), 'it counts nothing');
  return least > fabric.contexts ? {} : below('ii', Math.ceil(least));
}

const cyclesOn = ({ holds }: Seat, resource: string): number => holds.get(resource)?.length ?? 0;
const leastOver = (seats: readonly Seat[], amount: (seat: Seat) => number): number =>
  Math.min(...seats.map(amount));

/** The cycles that a node takes of its PE. */
const occupancyOf = ({ seats }: Survey, node: number): number =>
  leastOver(seats[node], (seat) => cyclesOn(seat, seat.pe));

/** The fewest moves from any seat of one node to any of another, or with `timed`, the fewest cycles. */
function gapsIn(
  problem: Problem,
  { seats }: Survey,
  timed: boolean,
): (from: number, to: number) => number {
  const travel = traveller(terrainAt(problem, Infinity).wires);
  return (from, to) => {
    const times = travel(seats[from].map(({ pe, latency }) => [pe, timed ? latency : 0]));
    return leastOver(seats[to], ({ pe }) => times.get(`${pe} in`) ?? Infinity);
  };
}

/** Nodes need more cycles of some resources than those have in one II. */
const slots = witnessCheck(held, (problem: Problem, witness) => {
  const { seats, capacityOf } = surveyOf(problem);
  const resources = new Set(witness.resources);
  const needs = listedNodes(problem.kernel, witness.nodes).map((node) =>
    leastOver(seats[node], ({ holds }) =>
      sum([...holds].map(([resource, busy]) => (resources.has(resource) ? busy.length : 0))),
    ),
  );
  return belowInterval(problem, sum(needs) / sum([...resources].map(capacityOf)));
});

/** A node's cycles cannot be spread over PEs, so one resource serves its share of whole nodes. */
const packing = witnessCheck(held, (problem: Problem, witness) => {
  const { seats, capacityOf } = surveyOf(problem);
  const resources = [...new Set(witness.resources)];
  demand(resources.length > 0, 'it names no resource');
  demand(
    resources.every((name) => capacityOf(name) === 1),
    'a resource serves several at once',
  );
  const needs = listedNodes(problem.kernel, witness.nodes)
    .map((node) =>
      leastOver(seats[node], (seat) => Math.max(...resources.map((name) => cyclesOn(seat, name)))),
    )
    .sort((left, right) => left - right);
  demand(needs[0] > 0, 'one of the nodes can do without these resources');
  return belowInterval(problem, sum(needs.slice(0, Math.ceil(needs.length / resources.length))));
});

/** A cycle of edges that takes longer than the iterations that it spans. */
const recurrence = witnessCheck(
  z.object({ links: z.array(z.object({ from: index, distance: index })).min(1) }),
  (problem: Problem, { links }) => {
    const { kernel } = problem;
    const [edges, gapOf] = [edgesOf(kernel), gapsIn(problem, surveyOf(problem), true)];
    const gaps = links.map(({ from, distance }, at) => {
      const to = links[(at + 1) % links.length].from;
      const joins = (edge: (typeof edges)[number]): boolean =>
        edge.from === from && edge.to === to && edge.distance === distance;
      if (edges.some(joins)) return gapOf(from, to);
      demand(kernel.orders?.some(joins), `no edge of distance ${distance} joins ${from} to ${to}`);
      return 1;
    });
    return belowInterval(problem, sum(gaps) / sum(links.map(({ distance }) => distance)));
  },
);

/**
 * Nodes confined to a few PEs fill the PEs around them too: each value that they read is made or
 * moved there, and each value of theirs that others read is read or moved there.
 */
const neighbourhood = witnessCheck(
  z.object({ nodes: nodes.min(1), feeding: nodes, leaving: nodes }),
  (problem: Problem, witness) => {
    const { kernel } = problem;
    const survey = surveyOf(problem);
    const users = groupBy(edgesOf(kernel), ({ from }) => from);
    const usersOf = (node: number): number[] => (users.get(node) ?? []).map(({ to }) => to);
    const counted = new Set(listedNodes(kernel, [...witness.nodes, ...witness.feeding]));
    const confined = new Set(witness.nodes);
    for (const node of witness.feeding)
      demand(
        usersOf(node).some((user) => confined.has(user)),
        `node ${node} feeds none of them`,
      );
    for (const node of listedNodes(kernel, witness.leaving)) {
      const own = usersOf(node).filter((user) => !counted.has(user));
      demand(confined.has(node), `node ${node} is not one of them`);
      demand(
        own.length > 0 && own.length === usersOf(node).length,
        `node ${node} has no readers of its own`,
      );
      for (const user of own) counted.add(user);
    }
    const home = new Set(witness.nodes.flatMap((node) => survey.seats[node].map(({ pe }) => pe)));
    const around = [...survey.listeners].flatMap(([pe, others]) => [
      ...(home.has(pe) ? others : []),
      ...([...others].some((other) => home.has(other)) ? [pe] : []),
    ]);
    const needs = witness.nodes.map((node) => occupancyOf(survey, node));
    const cycles = sum(needs) + witness.feeding.length + witness.leaving.length;
    return belowInterval(problem, cycles / new Set(around).size);
  },
);

/**
 * The operations, and the moves that some values cannot do without, need more cycles than the PEs
 * have. A value must cross the fabric to its readers and reach them all; at II 1, where no PE has a
 * cycle to spare for a register of its own, it must also move for as long as it waits for a `path`.
 */
const moves = witnessCheck(
  z.object({ ii: interval, values: z.array(z.object({ node: index, path: nodes.optional() })) }),
  (problem: Problem, { ii, values }) => {
    const { kernel } = problem;
    const survey = surveyOf(problem);
    const [users, gapOf] = [
      groupBy(edgesOf(kernel), ({ from }) => from),
      gapsIn(problem, survey, false),
    ];
    const audience = ii * Math.max(...[...survey.listeners.values()].map(({ size }) => size)) - 1;
    const waitAlong = (node: number, path: readonly number[]): number => {
      demand(ii === 1 && !survey.shares, 'a value can wait in a register here');
      const joined = path.every((to, at) =>
        users.get(path[at - 1] ?? node)?.some((edge) => edge.to === to && edge.distance === 0),
      );
      const direct = users.get(node)?.filter(({ to }) => to === path.at(-1)) ?? [];
      demand(joined && direct.length > 0, `the path from node ${node} leads to no reader of it`);
      const latencies = path
        .slice(0, -1)
        .map((each) => leastOver(survey.seats[each], ({ latency }) => latency));
      return sum(latencies) + Math.max(...direct.map(({ distance }) => distance));
    };
    listedNodes(
      kernel,
      values.map(({ node }) => node),
    );
    const forced = values.map(({ node, path }) => {
      const readers = new Set(
        users
          .get(node)
          ?.map(({ to }) => to)
          .filter((to) => to !== node),
      );
      const excess = readers.size - audience;
      return Math.max(
        path ? waitAlong(node, path) : 0,
        excess > 0 ? Math.ceil(excess / Math.max(1, audience - 1)) : 0,
        ...[...readers].map((reader) => gapOf(node, reader)),
      );
    });
    const needed = sum(kernel.nodes.map((_, node) => occupancyOf(survey, node))) + sum(forced);
    demand(needed > ii * survey.listeners.size, `the PEs have room for these ${needed} cycles`);
    return exactly({ ii });
  },
);

export const TIME_SHARED_WITNESSES: WitnessChecks<TimeSharedFabric> = {
  slots,
  packing,
  recurrence,
  neighbourhood,
  moves,
  contexts: ({ fabric }) => ({ ii: [fabric.contexts + 1, Infinity] }),
  crowding: witnessCheck(crowdingSchema.extend({ ii: interval }), (problem, witness) => {
    checkCrowding(terrainAt(problem, witness.ii), witness);
    return {
      ...exactly({ ii: witness.ii }),
      ...below('latency', (witness.horizon ?? Infinity) + 1),
    };
  }),
  workload: witnessCheck(workloadSchema.extend({ ii: interval }), (problem, { ii, nodes }) => ({
    ...exactly({ ii }),
    ...below('latency', workloadLength(terrainAt(problem, ii), nodes)),
  })),
};
