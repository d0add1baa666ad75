// Garp's exact model for one II: the queues, a time for each module, and the registers they imply.
import { range } from '../../src/base/lists.js';
import type { Metrics } from '../../src/machines/metrics.js';
import {
  fewestModules,
  moduleGraph,
  type Link,
  type ModuleGraph,
} from '../../src/problem/garp/graph.js';
import {
  ModelBuilder,
  times,
  type Literal,
  type Model,
  type Term,
  type Values,
  type Variable,
} from '../../src/solvers/model.js';

interface Scene {
  readonly builder: ModelBuilder;
  readonly graph: ModuleGraph;
  readonly ii: number;
  readonly horizon: number;
  /** By module: its time, and the longest wait of its result. */
  readonly starts: readonly Variable[];
  readonly waits: readonly Variable[];
  /** For the modules where that is open: it gets a queue, and it has a row at all. */
  readonly queued: ReadonlyMap<number, Variable>;
  readonly kept: ReadonlyMap<number, Variable>;
  /** The most rows that any choice of queues leaves for chains. */
  readonly spare: number;
}

const indicesWhere = ({ vertices }: ModuleGraph, flag: 'mayQueue' | 'mayDrop'): number[] =>
  range(vertices.length).filter((index) => vertices[index][flag]);

/** What must hold for these modules to exist. */
const existing = ({ kept }: Scene, ...modules: number[]): Literal[] =>
  [...new Set(modules)].flatMap((index) => kept.get(index) ?? []);

/** What must hold for a link to exist. */
const linked = (scene: Scene, { from, to, unlessQueued }: Link): Literal[] =>
  unlessQueued ? [-scene.queued.get(to)!] : existing(scene, from, to);

const plus = (variable: Variable): Term => [1, variable];
const minus = (variable: Variable): Term => [-1, variable];
const difference = ({ starts }: Scene, from: number, to: number): Term[] =>
  from === to ? [] : [plus(starts[to]), minus(starts[from])];

function queue({ builder, graph, queued, kept }: Scene): void {
  const rules = builder.family({
    name: 'queue',
    formula: '\\sum_v q_v = Q,\\quad q_v \\vee m_{\\mathrm{counter}(v)}',
    explanation:
      'A queue frees an access from the bus and from its address, so none is left idle. A counter has a module if an access on the bus needs it.',
  });
  if (queued.size > 0) rules.exactly('queues', graph.openQueues, [...queued.values()]);
  for (const { from, to, unlessQueued } of graph.links)
    if (unlessQueued && kept.has(from))
      rules.clause(graph.vertices[to].name, [queued.get(to)!, kept.get(from)!]);
}

function dependence(scene: Scene): void {
  const rules = scene.builder.family({
    name: 'dependence',
    formula: 't_v + II \\cdot d_{uv} \\ge t_u + \\ell_{uv}',
    explanation: 'A module fires after what it reads, or must follow, from d iterations before.',
  });
  for (const link of scene.graph.links) {
    const { from, to, distance, gap } = link;
    const [{ name }, least] = [scene.graph.vertices[to], gap - scene.ii * distance];
    rules.linear(name, difference(scene, from, to), '>=', least, linked(scene, link));
  }
}

function bus({ builder, graph, ii, horizon, starts, queued }: Scene): void {
  const rules = builder.family({
    name: 'bus',
    formula:
      't_v = II \\cdot k_v + \\sum_s s\\,x_{v,s} + o_v,\\quad o_v \\le (II - 1)\\,q_v,\\quad q_v + \\sum_s x_{v,s} = 1,\\quad \\sum_v x_{v,s} \\le 1',
    explanation:
      'The address bus serves one access in each slot of the period. A queued access takes none.',
  });
  const users = graph.vertices.flatMap(({ name, onBus }, index) => {
    if (!onBus) return [];
    const slots = range(ii).map((slot) => builder.binary(`x(${index},${slot})`));
    const stage = builder.integer(`k(${index})`, 0, Math.floor(horizon / ii));
    const parts = slots.map((chosen, slot): Term => [slot, chosen]).slice(1);
    const streams = queued.get(index);
    rules.exactly(name, 1, streams ? [...slots, streams] : slots);
    if (streams && ii > 1) {
      const offset = builder.integer(`o(${index})`, 0, ii - 1);
      rules.linear(name, [plus(offset), [1 - ii, streams]], '<=', 0);
      parts.push(plus(offset));
    }
    rules.linear(name, [minus(starts[index]), [ii, stage], ...parts], '=', 0);
    return [slots];
  });
  for (const slot of range(ii))
    rules.atMost(
      `slot ${slot}`,
      1,
      users.map((slots) => slots[slot]),
    );
}

function registers(scene: Scene, most?: number): void {
  const rules = scene.builder.family({
    name: 'registers',
    formula: 'r_u \\ge t_v + II \\cdot d_{uv} - t_u - \\ell_u',
    explanation: "A result waits in one chain of registers, as long as its edges' largest slack.",
  });
  for (const link of scene.graph.links.filter(({ input }) => input !== undefined)) {
    const { from, to, distance, gap } = link;
    rules.linear(
      scene.graph.vertices[from].name,
      [...difference(scene, from, to), minus(scene.waits[from])],
      '<=',
      gap - scene.ii * distance,
      linked(scene, link),
    );
  }
  if (most !== undefined) rules.linear('all', times(1, scene.waits), '<=', most);
}

function rows({ builder, graph, ii, waits, kept, spare }: Scene): void {
  const rules = builder.family({
    name: 'rows',
    formula:
      'r_u \\le p_u \\vee r_u \\le II \\cdot h_u,\\quad \\sum_u (2 m_u + p_u + 2 h_u) \\le 2R',
    explanation:
      'A chain is of registers, two to a row, or of Holds, which take a row and last II cycles.',
  });
  const halves = graph.vertices.flatMap(({ name }, index): Term[] => {
    const wait = plus(waits[index]);
    if (ii <= 2) return [wait];
    const plain = builder.integer(`p(${index})`, 0, 2 * spare);
    const holds = builder.integer(`h(${index})`, 0, spare);
    const held = builder.binary(`held(${index})`);
    rules.linear(name, [wait, minus(plain)], '<=', 0, [-held]);
    rules.linear(name, [wait, [-ii, holds]], '<=', 0, [held]);
    rules.linear(name, [wait, minus(plain), [-ii, holds]], '<=', 0);
    return [plus(plain), [2, holds]];
  });
  const free = graph.fabric.rows - graph.vertices.length + kept.size;
  rules.linear('array', [...halves, ...times(2, [...kept.values()])], '<=', 2 * free);
}

/** Returns the variable for the schedule's length. */
function length(scene: Scene, most: number): Variable {
  const { builder, graph, horizon, starts } = scene;
  const rules = builder.family({
    name: 'length',
    formula: 't_0 \\le t_v \\le t_0 + SL - \\ell_v',
    explanation: 'The sequencer spans every module of an iteration.',
  });
  const [first, span] = [builder.integer('t0', 0, horizon), builder.integer('SL', 0, most)];
  graph.vertices.forEach(({ name, latency }, index) => {
    const start = [plus(starts[index]), minus(first)];
    rules.linear(name, start, '>=', 0);
    rules.linear(name, [...start, minus(span)], '<=', -latency, existing(scene, index));
  });
  return span;
}

/**
 * The horizon loses no schedule: waits are limited by the spare rows, and a longer gap that no value
 * crosses can be closed by a multiple of II.
 */
export function garpModel(
  graph: ModuleGraph,
  ii: number,
  goal: 'registers' | 'latency',
  limits: Metrics = {},
): Model {
  const { fabric, vertices, links } = graph;
  const builder = new ModelBuilder(`garp-ii-${ii}`);
  const spare = Math.max(0, fabric.rows - fewestModules(graph));
  const { registers: most = Infinity } = limits;
  const longestWait = Math.min(most, Math.max(2, ii) * spare);
  const step =
    Math.max(0, ...vertices.map(({ latency }) => latency)) +
    ii * (1 + Math.max(0, ...links.map(({ distance }) => distance)));
  const reach = ii * Math.ceil((vertices.length * step + longestWait) / ii);
  const horizon = 2 * reach;
  // All times may move together, so one access is held in the middle of the horizon.
  const anchor = vertices.findLastIndex(({ onBus }) => onBus);
  const choices = (letter: string, flag: 'mayQueue' | 'mayDrop'): Map<number, Variable> =>
    new Map(indicesWhere(graph, flag).map((at) => [at, builder.binary(`${letter}(${at})`)]));
  // `decodeGarp` relies on the times coming first, and the queues next.
  const starts = vertices.map((_, index) =>
    index === anchor
      ? builder.integer(`t(${index})`, reach, reach)
      : builder.integer(`t(${index})`, 0, horizon),
  );
  const [queued, kept] = [choices('q', 'mayQueue'), choices('m', 'mayDrop')];
  const waits = vertices.map((_, index) => builder.integer(`r(${index})`, 0, longestWait));
  const scene = { builder, graph, ii, horizon, starts, waits, queued, kept, spare };
  queue(scene);
  dependence(scene);
  bus(scene);
  registers(scene, limits.registers);
  if (most > 2 * (fabric.rows - vertices.length)) rows(scene);
  const span = length(scene, limits.latency ?? horizon + step);
  return builder.build(goal === 'registers' ? times(1, waits) : [plus(span)]);
}

/** The graph for a solution's choice of queues, and the times of its modules. */
export function decodeGarp(
  graph: ModuleGraph,
  values: Values,
): { graph: ModuleGraph; times: number[] } {
  const { kernel, fabric, vertices } = graph;
  const queued = indicesWhere(graph, 'mayQueue')
    .filter((_, rival) => values[1 + vertices.length + rival])
    .map((index) => vertices[index].node as number);
  const chosen = graph.openQueues > 0 ? moduleGraph(kernel, fabric, queued) : graph;
  const timeOf = new Map(vertices.map(({ node }, index) => [node, values[1 + index]]));
  return { graph: chosen, times: chosen.vertices.map(({ node }) => timeOf.get(node)!) };
}
