// The constraint families of a streaming array: times, places and adder trees in one model.
import { append, obtain, range } from '../../src/base/lists.js';
import type { Block } from '../../src/problem/streaming/block.js';
import { times, type ModelBuilder, type Term, type Variable } from '../../src/solvers/model.js';
import type { Sketch } from './sketch.js';
import type { StreamingVariables } from './variables.js';

type StreamingFamily = (
  model: ModelBuilder,
  block: Block,
  sketch: Sketch,
  variables: StreamingVariables,
) => void;

export const placement: StreamingFamily = (model, { fabric }, sketch, { tasks }) => {
  const rules = model.family({
    name: 'placement',
    formula: String.raw`\sum_{t} \mathit{at}_{v,t} = \sum_{p} \mathit{on}_{v,p} = 1 \quad \forall v`,
    explanation:
      'Each task has one cycle and one place. An input may take several buses, and a routing operation none.',
  });
  sketch.tasks.forEach(({ name, kind }, task) => {
    const { at, on, layer, present } = tasks[task];
    const absent = present ? [-present] : [];
    rules.exactly(name, 1, [...absent, ...at.values()]);
    rules.exactly(name, 1, [...absent, ...layer]);
    if (kind === 'input') rules.clause(name, on);
    else rules.exactly(name, 1, [...absent, ...on]);
    for (const [time, then] of at) rules.implies(name, then, [layer[time % sketch.ii]]);
  });
  // A binding can be mirrored, so one operation may keep to a quadrant.
  const first = sketch.tasks.findIndex(({ kind }) => kind === 'op');
  const inQuadrant = (pe: number): boolean =>
    2 * (pe % fabric.width) < fabric.width && 2 * Math.floor(pe / fabric.width) < fabric.height;
  if (first >= 0)
    rules.clause(
      sketch.tasks[first].name,
      tasks[first].on.filter((_, pe) => inQuadrant(pe)),
    );
};

export const operands: StreamingFamily = (model, _, sketch, { tasks, uses }) => {
  const rules = model.family({
    name: 'operands',
    formula: String.raw`\sum_{u} \mathit{from}_{e,u} = \sum_{v} \mathit{to}_{e,v} = 1, \quad \sum_{e} \mathit{to}_{e,a} = 2 \quad \text{for each adder } a`,
    explanation:
      'An operand comes from its producer or a routing operation. The adders of a sum form any tree.',
  });
  const open = new Map<number, Variable[]>();
  const settled = new Map<number, number>();
  sketch.uses.forEach(({ sources, sinks }, index) => {
    const { name, from, to, at, on } = uses[index];
    if (sources.length !== 1) rules.exactly(name, 1, from);
    sources.forEach((source, choice) => {
      const { present } = tasks[source];
      if (present) rules.clause(name, [...uses[index].unless[choice], present]);
    });
    if (sinks.length === 1) return void settled.set(sinks[0], (settled.get(sinks[0]) ?? 0) + 1);
    rules.exactly(name, 1, to);
    rules.exactly(name, 1, [...at.values()]);
    rules.exactly(name, 1, on);
    sinks.forEach((sink, choice) => {
      append(open, sink, to[choice]);
      for (const [time, then] of tasks[sink].at) {
        rules.implies(name, to[choice], [-then, at.get(time)!]);
        rules.implies(name, to[choice], [then, -at.get(time)!]);
      }
      tasks[sink].on.forEach((there, pe) => {
        rules.implies(name, to[choice], [-there, on[pe]]);
        rules.implies(name, to[choice], [there, -on[pe]]);
      });
    });
  });
  for (const adder of sketch.adders)
    rules.exactly(sketch.tasks[adder].name, 2 - (settled.get(adder) ?? 0), open.get(adder) ?? []);
};

export const arrival: StreamingFamily = (model, { fabric: { width } }, sketch, { tasks, uses }) => {
  const rules = model.family({
    name: 'arrival',
    formula: String.raw`\lnot \mathit{far}_e \land \mathit{at}_{v,t} \Rightarrow \mathit{at}_{u,t-1}, \quad \mathit{on}_{v,p} \Rightarrow \mathit{global}_e \lor \bigvee_{q \in \mathrm{reach}(e,p)} \mathit{on}_{u,q}`,
    explanation:
      "An input is used in its cycle and column, and an output leaves by its producer's row a cycle later. Other values go to a neighbour or along a bus in one cycle, or wait in a register.",
  });
  const [columnOf, rowOf] = [
    (pe: number): number => pe % width,
    (pe: number): number => Math.floor(pe / width),
  ];
  sketch.uses.forEach(({ sources, sinks }, index) => {
    const { name, at, on, way, unless } = uses[index];
    sources.forEach((task, choice) => {
      const source = tasks[task];
      const demand = (premise: Variable, ...options: number[]): void =>
        rules.implies(name, premise, [...unless[choice], ...options]);
      const firesAt = (time: number): Variable[] => {
        const then = source.at.get(sketch.wrap ? (time + sketch.wrap) % sketch.wrap : time);
        return then ? [then] : [];
      };
      const sits = (test: (pe: number) => boolean): Variable[] =>
        source.on.filter((_, pe) => test(pe));
      if (sketch.tasks[task].kind === 'input') {
        for (const [time, then] of at) demand(then, ...firesAt(time));
        return on.forEach((there, pe) => demand(there, source.on[columnOf(pe)]));
      }
      if (sketch.tasks[sinks[0]].kind === 'output') {
        for (const [time, then] of at) demand(then, ...firesAt(time - 1));
        return on.forEach((there, row) => demand(there, ...sits((pe) => rowOf(pe) === row)));
      }
      const { far, row, column, global } = way!;
      for (const [time, then] of at) {
        demand(then, far, ...firesAt(time - 1));
        if (!sketch.wrap) demand(then, -far, ...range(time - 1).flatMap(firesAt));
      }
      on.forEach((there, pe) => {
        const apart = (other: number): number =>
          Math.abs(columnOf(other) - columnOf(pe)) + Math.abs(rowOf(other) - rowOf(pe));
        demand(there, global, -far, source.on[pe]);
        demand(there, global, row, column, ...sits((other) => apart(other) <= 1));
        demand(there, -row, ...sits((other) => rowOf(other) === rowOf(pe) && apart(other) > 1));
        demand(
          there,
          -column,
          ...sits((other) => columnOf(other) === columnOf(pe) && apart(other) > 1),
        );
      });
    });
  });
};

export const order: StreamingFamily = (model, { orders }, sketch, { tasks }) => {
  const rules = model.family({
    name: 'order',
    formula: String.raw`\mathit{at}_{v,t} \Rightarrow \bigvee_{s < t + d \cdot II} \mathit{at}_{u,s} \quad \text{for each ordering edge } u \to v \text{ of distance } d`,
    explanation:
      'A task fires after those that it must follow. Time on a circle has no order, so proofs do without this.',
  });
  for (const { from, to, distance } of sketch.wrap ? [] : orders)
    for (const [time, then] of tasks[to].at) {
      const earlier = [...tasks[from].at].filter(([start]) => start < time + distance * sketch.ii);
      rules.implies(
        sketch.tasks[to].name,
        then,
        earlier.map(([, fires]) => fires),
      );
    }
};

export const capacity: StreamingFamily = (
  model,
  { fabric: { height, width } },
  sketch,
  { tasks, uses },
) => {
  const rules = model.family({
    name: 'capacity',
    formula: String.raw`\sum_{v} [\mathit{on}_{v,r} \land \mathit{layer}_{v,l}] \le 1 \quad \text{for each PE or bus } r \text{ and layer } l`,
    explanation: 'A PE runs one task in each layer, and a bus carries one input, output or result.',
  });
  const slots = new Map<string, Map<number, Variable>>();
  const take = (
    task: number,
    resource: string,
    layer: number,
    conditions: readonly Variable[],
  ): void => {
    const [{ name }, slot] = [sketch.tasks[task], `${resource},l${layer % sketch.ii}`];
    const takes = obtain(
      obtain(slots, slot, () => new Map()),
      task,
      () => model.binary(`takes(${name},${slot})`),
    );
    rules.clause(name, [...conditions.map((condition) => -condition), takes]);
  };
  const layersOf = (task: number): number[] => [
    ...new Set(sketch.tasks[task].times.map((time) => time % sketch.ii)),
  ];
  sketch.tasks.forEach(({ kind }, task) => {
    const { on, layer } = tasks[task];
    const nameOf = (place: number): string =>
      kind === 'input'
        ? `column:${place}`
        : kind === 'output'
          ? `row:${place}`
          : `pe:${place % width},${Math.floor(place / width)}`;
    for (const each of layersOf(task))
      on.forEach((there, place) => take(task, nameOf(place), each, [there, layer[each]]));
  });
  sketch.uses.forEach(({ sources }, index) => {
    const { way, from } = uses[index];
    sources.forEach((task, choice) => {
      if (!way || sketch.tasks[task].kind === 'input') return;
      for (const each of layersOf(task)) {
        tasks[task].on.forEach((there, pe) => {
          const conditions = [there, tasks[task].layer[each], ...from.slice(choice, choice + 1)];
          take(task, `row:${Math.floor(pe / width)}`, each + 1, [...conditions, way.row]);
          take(task, `column:${pe % width}`, each + 1, [...conditions, way.column]);
        });
      }
    });
  });
  for (const [slot, takers] of slots) rules.atMost(slot, 1, [...takers.values()]);
  // The totals of each layer follow from the above, but solvers are poor at counting.
  const totals = [
    [['op', 'route'], height * width],
    [['input'], width],
    [['output'], height],
  ] as const;
  for (const [kinds, limit] of totals) {
    const members = tasks.filter((_, task) =>
      kinds.some((kind) => kind === sketch.tasks[task].kind),
    );
    for (const each of range(sketch.ii))
      rules.atMost(
        `layer ${each}`,
        limit,
        members.map(({ layer }) => layer[each]),
      );
  }
};

export const registers: StreamingFamily = (
  model,
  { fabric, constants },
  sketch,
  { tasks, uses },
) => {
  const rules = model.family({
    name: 'registers',
    formula: String.raw`\sum_{u} \lceil L_u / II \rceil + \text{fixed operands} \le \text{size} \quad \text{for each register file}`,
    explanation:
      'A value that waits L cycles takes L / II registers, rounded up, in its PE or in the global file.',
  });
  const { ii, wrap } = sketch;
  /** By file, then task, then k: the task's value takes more than k registers. */
  const held = { local: new Map<number, Variable[]>(), global: new Map<number, Variable[]>() };
  const holds = (file: keyof typeof held, task: number, k: number): Variable => {
    const counts = obtain(held[file], task, () => []);
    while (counts.length <= k) {
      counts.push(model.binary(`holds(${sketch.tasks[task].name},${file},k${counts.length})`));
      if (counts.length > 1)
        rules.implies(sketch.tasks[task].name, counts.at(-1)!, [counts.at(-2)!]);
    }
    return counts[k];
  };
  sketch.uses.forEach(({ sources }, index) => {
    const { name, way, at, unless } = uses[index];
    sources.forEach((task, choice) => {
      if (!way || sketch.tasks[task].kind === 'input') return;
      const need = (k: number, otherwise: readonly number[]): void => {
        rules.clause(name, [
          ...unless[choice],
          ...otherwise,
          -way.global,
          holds('global', task, k),
        ]);
        rules.clause(name, [
          ...unless[choice],
          ...otherwise,
          way.global,
          -way.far,
          holds('local', task, k),
        ]);
      };
      need(0, []);
      for (const [start, made] of wrap ? [] : tasks[task].at)
        for (const [end, used] of at)
          if (end - start > ii) need(Math.ceil((end - start) / ii) - 1, [-made, -used]);
    });
  });
  rules.atMost(
    'the global register file',
    fabric.globalRegisters,
    [...held.global.values()].flat(),
  );
  const neediest = Math.max(
    ...sketch.tasks.map((_, task) => (constants[task] ?? 0) + (held.local.get(task)?.length ?? 0)),
  );
  for (const pe of ii * neediest > fabric.localRegisters
    ? range(fabric.height * fabric.width)
    : []) {
    const fixed = constants.flatMap((count, task): Term[] =>
      count > 0 ? [[count, tasks[task].on[pe]]] : [],
    );
    const waiting = [...held.local].flatMap(([task, counts]) =>
      counts.map((count, k) => {
        const there = model.binary(`keeps(${sketch.tasks[task].name},k${k},${pe})`);
        rules.implies(sketch.tasks[task].name, count, [-tasks[task].on[pe], there]);
        return there;
      }),
    );
    rules.linear(
      `the registers of PE ${pe}`,
      [...fixed, ...times(1, waiting)],
      '<=',
      fabric.localRegisters,
    );
  }
};

export const limits: StreamingFamily = (model, _, { cops, mcids }, { tasks, uses }) => {
  const rules = model.family({
    name: 'limits',
    formula: String.raw`\sum_{v} \mathit{present}_{v} \le \mathit{COPs}, \quad \sum_{e} \mathit{far}_{e} \le \mathit{MCIDs}`,
    explanation: 'The limits on routing operations and on values that wait more than a cycle.',
  });
  rules.atMost(
    'COPs',
    cops ?? Infinity,
    tasks.flatMap(({ present }) => present ?? []),
  );
  rules.atMost(
    'MCIDs',
    mcids ?? Infinity,
    uses.flatMap(({ way }) => way?.far ?? []),
  );
};
