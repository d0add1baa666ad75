// Garp's exact model for one II: a time for each module, and the registers that the times imply.
import { range } from '../../src/base/lists.js';
import type { Metrics } from '../../src/machines/metrics.js';
import type { ModuleGraph } from '../../src/problem/garp/graph.js';
import {
  ModelBuilder,
  times,
  type Model,
  type Term,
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
}

const difference = ({ starts }: Scene, from: number, to: number): Term[] =>
  from === to
    ? []
    : [
        [1, starts[to]],
        [-1, starts[from]],
      ];

function dependence(scene: Scene): void {
  const rules = scene.builder.family({
    name: 'dependence',
    formula: 't_v + II \\cdot d_{uv} \\ge t_u + \\ell_{uv}',
    explanation: 'A module fires after what it reads, or must follow, from d iterations before.',
  });
  for (const { from, to, distance, gap } of scene.graph.links)
    rules.linear(
      scene.graph.vertices[to].name,
      difference(scene, from, to),
      '>=',
      gap - scene.ii * distance,
    );
}

function bus({ builder, graph, ii, horizon, starts }: Scene): void {
  const rules = builder.family({
    name: 'bus',
    formula:
      't_v = II \\cdot k_v + \\sum_s s\\,x_{v,s},\\quad \\sum_s x_{v,s} = 1,\\quad \\sum_v x_{v,s} \\le 1',
    explanation: 'The address bus serves one access in each slot of the period.',
  });
  const users = graph.vertices.flatMap(({ name, onBus }, index) => {
    if (!onBus) return [];
    const slots = range(ii).map((slot) => builder.binary(`x(${index},${slot})`));
    const stage = builder.integer(`k(${index})`, 0, Math.floor(horizon / ii));
    rules.exactly(name, 1, slots);
    rules.linear(
      name,
      [
        [-1, starts[index]],
        [ii, stage],
        ...slots.map((chosen, slot): Term => [slot, chosen]).slice(1),
      ],
      '=',
      0,
    );
    return [slots];
  });
  // All times may move together, so the first access can be given slot 0.
  if (users.length > 0) rules.clause('slot 0', [users[0][0]]);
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
  for (const { from, to, distance, gap, input } of scene.graph.links)
    if (input !== undefined)
      rules.linear(
        scene.graph.vertices[from].name,
        [...difference(scene, from, to), [-1, scene.waits[from]]],
        '<=',
        gap - scene.ii * distance,
      );
  if (most !== undefined) rules.linear('all', times(1, scene.waits), '<=', most);
}

function rows({ builder, graph, ii, waits }: Scene): void {
  const rules = builder.family({
    name: 'rows',
    formula: 'r_u \\le p_u \\vee r_u \\le II \\cdot h_u,\\quad \\sum_u (2 + p_u + 2 h_u) \\le 2R',
    explanation:
      'A chain is of registers, two to a row, or of Holds, which take a row and last II cycles.',
  });
  const spare = graph.rows - graph.vertices.length;
  const halves = graph.vertices.flatMap(({ name }, index): Term[] => {
    if (ii <= 2) return [[1, waits[index]]];
    const [plain, holds] = [
      builder.integer(`p(${index})`, 0, 2 * spare),
      builder.integer(`h(${index})`, 0, spare),
    ];
    const held = builder.binary(`held(${index})`);
    rules.linear(
      name,
      [
        [1, waits[index]],
        [-1, plain],
      ],
      '<=',
      0,
      [-held],
    );
    rules.linear(
      name,
      [
        [1, waits[index]],
        [-ii, holds],
      ],
      '<=',
      0,
      [held],
    );
    rules.linear(
      name,
      [
        [1, waits[index]],
        [-1, plain],
        [-ii, holds],
      ],
      '<=',
      0,
    );
    return [
      [1, plain],
      [2, holds],
    ];
  });
  rules.linear('array', halves, '<=', 2 * spare);
}

/**
 * Variable v + 1 is the time of module v. The horizon loses no schedule: waits are limited by the
 * spare rows, and a longer gap that no value crosses can be closed by a multiple of II.
 */
export function garpModel(
  graph: ModuleGraph,
  ii: number,
  goal: 'registers' | 'latency',
  limits: Metrics = {},
): Model {
  const { vertices, links } = graph;
  const builder = new ModelBuilder(`garp-ii-${ii}`);
  const [spare, { registers: most = Infinity }] = [
    Math.max(0, graph.rows - vertices.length),
    limits,
  ];
  const longestWait = Math.min(most, Math.max(2, ii) * spare);
  const step =
    Math.max(0, ...vertices.map(({ latency }) => latency)) +
    ii * (1 + Math.max(0, ...links.map(({ distance }) => distance)));
  const horizon = vertices.length * step + longestWait + ii;
  const starts = vertices.map((_, index) => builder.integer(`t(${index})`, 0, horizon));
  const waits = vertices.map((_, index) => builder.integer(`r(${index})`, 0, longestWait));
  const scene = { builder, graph, ii, horizon, starts, waits };
  dependence(scene);
  bus(scene);
  registers(scene, limits.registers);
  if (most > 2 * spare) rows(scene);
  const rules = builder.family({
    name: 'length',
    formula: 't_0 \\le t_v \\le t_0 + SL - \\ell_v',
    explanation: 'The sequencer spans every module of an iteration.',
  });
  const [first, length] = [
    builder.integer('t0', 0, ii - 1),
    builder.integer('SL', 0, limits.latency ?? horizon + step),
  ];
  vertices.forEach(({ name, latency }, index) => {
    rules.linear(
      name,
      [
        [1, starts[index]],
        [-1, first],
      ],
      '>=',
      0,
    );
    rules.linear(
      name,
      [
        [1, starts[index]],
        [-1, first],
        [-1, length],
      ],
      '<=',
      -latency,
    );
  });
  return builder.build(goal === 'registers' ? times(1, waits) : [[1, length]]);
}
