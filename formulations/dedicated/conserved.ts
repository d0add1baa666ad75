// The timed formulation in the rows that a MILP solver needs. As clauses, a fraction of a value
// supports any number of readers, so the relaxation says little. Here each edge is one unit of flow
// through (point, cycle), and with the places fixed the relaxation is often whole already.
import { append, groupBy } from '../../src/base/lists.js';
import { adjacenciesOf } from '../../src/problem/adjacency.js';
import type { Routing } from '../../src/problem/dedicated/timing.js';
import { NONE, dependencesBy, type Problem } from '../../src/problem/problem.js';
import {
  ModelBuilder,
  times,
  type Term,
  type Values,
  type Variable,
} from '../../src/solvers/model.js';
import {
  capacity,
  firing,
  firingVariables,
  variablesOf,
  type ArcUse,
  type Fire,
  type FiringVariables,
} from '../firing.js';
import { placement, ports, readPlacement } from '../placement.js';
import { reachOf, type Reach } from '../timed/reach.js';
import { edgeName } from './flow-variables.js';
import type { PhaseModel } from './phase-model.js';

/** In links: what a cycle of mismatch at one operand costs. */
const MISMATCH_PRICE = 16;

/** An operand arrives at `state`, `early` cycles before a firing. */
interface Read {
  readonly fire: Fire;
  readonly early: number;
  readonly state: number;
  readonly variable: Variable;
}

/** One edge's flow. A state is cycle * points + point. */
interface Stream {
  readonly moves: readonly ArcUse[];
  readonly reads: readonly Read[];
  /** By state: what enters, less what leaves. */
  readonly balance: ReadonlyMap<number, readonly Term[]>;
}

/** Works back from the consumer, and keeps only the states that the producer can reach. */
function streamOf(
  model: ModelBuilder,
  problem: Problem,
  { live }: Reach,
  { fires }: FiringVariables,
  edge: number,
): Stream {
  const { network, sites, tasks } = problem;
  const { from, to, arcs } = problem.edges[edge];
  const { first, arc, next, delay } = adjacenciesOf(network).backward;
  const [points, label, allowed] = [
    network.points.length,
    edgeName(problem, edge),
    arcs && new Set(arcs),
  ];
  const balance = new Map<number, Term[]>();
  for (const { site, time, variable } of fires[from])
    append(balance, (time + sites[site].latency) * points + sites[site].writes, [1, variable]);
  const moves: ArcUse[] = [];
  const seen = new Set<number>();
  const reachable = (state: number): boolean => {
    if (state < 0 || !live[from][state]) return false;
    if (seen.has(state)) return balance.has(state);
    seen.add(state);
    const point = state % points;
    for (let entry = first[point]; entry < first[point + 1]; entry++) {
      const cycle = Math.floor(state / points) - delay[entry];
      const source = cycle * points + next[entry];
      if (allowed?.has(arc[entry]) === false || !reachable(source)) continue;
      const variable = model.binary(`X(${label},${network.arcs[arc[entry]].name},t${cycle})`);
      moves.push({ arc: arc[entry], cycle, variable });
      append(balance, state, [1, variable]);
      append(balance, source, [-1, variable]);
    }
    return balance.has(state);
  };
  const reads: Read[] = [];
  for (const fire of fires[to]) {
    for (let early = 0; early <= Math.min(fire.time, tasks[to].wait + tasks[to].lag); early++) {
      const state = (fire.time - early) * points + sites[fire.site].reads;
      if (!reachable(state)) continue;
      const variable = model.binary(
        `read(${label},${sites[fire.site].name},t${fire.time},${early})`,
      );
      reads.push({ fire, early, state, variable });
      append(balance, state, [-1, variable]);
    }
  }
  return { moves, reads, balance };
}

function flow(model: ModelBuilder, { tasks, edges }: Problem, streams: readonly Stream[]): void {
  const rules = model.family({
    name: 'flow',
    formula: String.raw`\sum_{a \to p} X_{e,a,t-d_a} + \sum_{n \to p} \mathit{fire}_{\mathrm{src}(e),n,t-\ell} = \sum_{p \to a} X_{e,a,t} + \sum_{p \to n} \sum_{w} \mathit{read}_{e,n,t+w,w}`,
    explanation: 'Each edge is one unit of flow: what enters a point in a cycle leaves it.',
  });
  streams.forEach(({ balance }, edge) => {
    for (const terms of balance.values()) rules.linear(tasks[edges[edge].to].name, terms, '=', 0);
  });
}

function arrival(
  model: ModelBuilder,
  problem: Problem,
  { fires, when }: FiringVariables,
  streams: readonly Stream[],
): void {
  const rules = model.family({
    name: 'arrival',
    formula: String.raw`\sum_{w \le F+m} \mathit{read}_{e,n,t,w} = \mathit{fire}_{\mathrm{dst}(e),n,t}, \quad \sum_{e \to v} \sum_{n} \sum_{w \le F} \mathit{read}_{e,n,t,w} \ge \mathit{when}_{v,t}`,
    explanation:
      'A firing reads each operand once, and one of them (of a port: one lane) has no mismatch.',
  });
  const { tasks, edges, units } = problem;
  edges.forEach(({ to }, edge) => {
    const byFire = groupBy(streams[edge].reads, ({ fire }) => fire);
    for (const fire of fires[to])
      rules.exactly(tasks[to].name, 1, [-fire.variable, ...variablesOf(byFire.get(fire))]);
  });
  const incoming = dependencesBy('to', problem, edges);
  units.forEach(({ name, tasks: members }, unit) => {
    const { wait, lag, starts } = tasks[members[0]];
    if (lag === 0 || starts) return;
    const reads = members.flatMap((task) => incoming[task]).flatMap((edge) => streams[edge].reads);
    const onTime = groupBy(
      reads.filter(({ early }) => early <= wait),
      ({ fire }) => fire.time,
    );
    for (const [time, then] of when[unit]) rules.implies(name, then, variablesOf(onTime.get(time)));
  });
}

/** Returns, by task, its value's uses of resources. */
function sharing(model: ModelBuilder, problem: Problem, streams: readonly Stream[]): ArcUse[][] {
  const rules = model.family({
    name: 'sharing',
    formula: String.raw`X_{e,a,t} \le \mathit{carry}_{\mathrm{src}(e),a,t}`,
    explanation: 'The edges of one value share a link if they take it in the same cycle.',
  });
  const { arcs } = problem.network;
  return dependencesBy('from', problem, problem.edges).map((outgoing, task) => {
    const { name } = problem.tasks[task];
    const moves = outgoing
      .flatMap((edge) => streams[edge].moves)
      .filter(({ arc }) => arcs[arc].resource !== NONE);
    return [...groupBy(moves, ({ arc, cycle }) => cycle * arcs.length + arc).values()].map(
      (alike) => {
        if (alike.length === 1) return alike[0];
        const { arc, cycle } = alike[0];
        const variable = model.binary(`carry(${name},${arcs[arc].name},t${cycle})`);
        for (const move of alike) rules.implies(name, move.variable, [variable]);
        return { arc, cycle, variable };
      },
    );
  });
}

/** Where two edges of a value meet again, both keep the way of one, which gives trees. */
function decode(
  problem: Problem,
  variables: FiringVariables,
  streams: readonly Stream[],
  values: Values,
): Routing {
  const { arcs, points } = problem.network;
  const holds = ({ variable }: { variable: Variable }): boolean => values[variable] > 0.5;
  const entries = problem.tasks.map(() => new Map<number, ArcUse>());
  problem.edges.forEach(({ from }, edge) => {
    for (const move of streams[edge].moves.filter(holds)) {
      const { to, delay } = arcs[move.arc];
      entries[from].set((move.cycle + delay) * points.length + to, move);
    }
  });
  const routes = problem.edges.map(({ from }, edge) => {
    const steps: ArcUse[] = [];
    let move = entries[from].get(streams[edge].reads.find(holds)!.state);
    for (; move; move = entries[from].get(move.cycle * points.length + arcs[move.arc].from))
      steps.unshift(move);
    return steps;
  });
  const firings = variables.fires.map((list) => list.find(holds)!);
  return { firings, routes, racks: readPlacement(variables, values).racks };
}

/** Has the same schedules as `timedModel`. Its objective is the total mismatch, then the links used. */
export function conservedModel(problem: Problem, horizon: number, name: string): PhaseModel {
  const builder = new ModelBuilder(name);
  const reach = reachOf(problem, horizon, true);
  const variables = firingVariables(builder, problem, reach.firings);
  const streams = problem.edges.map((_, edge) =>
    streamOf(builder, problem, reach, variables, edge),
  );
  for (const family of [placement, ports, firing]) family(builder, problem, variables);
  flow(builder, problem, streams);
  arrival(builder, problem, variables, streams);
  const uses = sharing(builder, problem, streams);
  capacity(builder, problem, { ...variables, uses });
  const waits = streams.flatMap(({ reads }, edge) => {
    const { wait } = problem.tasks[problem.edges[edge].to];
    return reads
      .filter(({ early }) => early > wait)
      .map(({ early, variable }): Term => [MISMATCH_PRICE * (early - wait), variable]);
  });
  return {
    model: builder.build([...waits, ...times(1, variablesOf(uses.flat()))]),
    decode: (values) => decode(problem, variables, streams, values),
  };
}
