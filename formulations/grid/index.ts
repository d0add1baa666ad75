// The exact model of a grid. Passgates are numbered along their wire, so no route can be a loop.
import { gcd } from '../../src/base/fraction.js';
import type { Circuit, Layout } from '../../src/problem/grid/circuit.js';
import { ModelBuilder, times } from '../../src/solvers/model.js';
import type { Model, Term, Values, Variable } from '../../src/solvers/model.js';
import { cellsOf, gridVariables, mostPassgates } from './variables.js';
import type { Allowance, GridVariables } from './variables.js';

type GridFamily = (
  model: ModelBuilder,
  circuit: Circuit,
  variables: GridVariables,
  allowances: readonly Allowance[],
) => void;

const placement: GridFamily = (model, { names }, { on }) => {
  const rules = model.family({
    name: 'placement',
    formula: String.raw`\sum_{c} \mathit{on}_{v,c} = 1 \quad \forall v`,
    explanation: 'Each operation takes one cell.',
  });
  names.forEach((name, operation) => rules.exactly(name, 1, on[operation]));
};

function occupantsOf({ on, gate, passes }: GridVariables, cell: number): Variable[] {
  return [...on, ...(passes.length > 0 ? passes : gate.flat())].map((row) => row[cell]);
}

const capacity: GridFamily = (model, { names, wires }, variables, allowances) => {
  const rules = model.family({
    name: 'capacity',
    formula: String.raw`\sum_{v} \mathit{on}_{v,c} + \sum_{e,k} \mathit{gate}_{e,k,c} \le 1 \quad \forall c`,
    explanation:
      'A cell has one occupant. Where passgates are shared, those of one value count once.',
  });
  const { cells, gate, passes, boxes } = variables;
  cells.forEach((at, cell) => {
    const occupants = occupantsOf(variables, cell);
    rules.atMost(`cell:${at}`, 1, occupants);
    // With no cell to spare, saying that each is taken saves the solver from counting.
    allowances.forEach(({ width, height }, box) => {
      if (width * height === names.length && at[0] < width && at[1] < height)
        rules.implies(`cell:${at}`, boxes[box], occupants);
    });
    if (passes.length === 0) return;
    wires.forEach(({ from }, wire) => {
      for (const row of gate[wire]) rules.implies(names[from], row[cell], [passes[from][cell]]);
    });
  });
};

const flow: GridFamily = (model, { names, wires }, { on, gate, longer, linked, tolls, pays }) => {
  const rules = model.family({
    name: 'flow',
    formula: String.raw`\mathit{gate}_{e,k,c} \Rightarrow \bigvee_{d \sim c} \begin{cases} \mathit{gate}_{e,k+1,d} & \text{if } \mathit{longer}_{e,k} \\ \mathit{on}_{v,d} & \text{otherwise} \end{cases} \quad e = u \to v, \ \mathit{gate}_{e,0,c} = \mathit{on}_{u,c}`,
    explanation: 'Each stop of an edge has a link to the next, and to the one before.',
  });
  wires.forEach(({ from, to }, wire) => {
    const stops = [on[from], ...gate[wire]];
    stops.forEach((here, k) => {
      const [reached, goesOn] = [k > 0 ? [-longer[wire][k - 1]] : [], longer[wire].slice(k, k + 1)];
      if (goesOn.length > 0 && k > 0) rules.implies(names[to], goesOn[0], [longer[wire][k - 1]]);
      linked.forEach((links, cell) => {
        const around = (row: readonly Variable[], below = Infinity): Variable[] =>
          links.filter(({ cost }) => cost < below).map((link) => row[link.cell]);
        [...tolls, Infinity].forEach((toll, level) => {
          const paid = pays[wire][k].slice(level, level + 1);
          rules.implies(names[to], here[cell], [...goesOn, ...paid, ...around(on[to], toll)]);
          if (goesOn.length > 0)
            rules.implies(names[to], here[cell], [
              -goesOn[0],
              ...paid,
              ...around(stops[k + 1], toll),
            ]);
        });
        rules.implies(names[to], on[to][cell], [...reached, ...goesOn, ...around(here)]);
        if (k === 0) return;
        rules.implies(names[to], here[cell], [longer[wire][k - 1]]);
        rules.implies(names[to], here[cell], around(stops[k - 1]));
      });
    });
  });
};

/** Passgates and links add to the cost only in multiples of this. */
export function costStep({ fabric: { costs }, links }: Circuit): number {
  return links.map(({ cost }) => cost).reduce(gcd, costs.passgate - costs.empty) || 1;
}

const cost: GridFamily = (model, circuit, variables, allowances) => {
  const rules = model.family({
    name: 'cost',
    formula: String.raw`\mathit{box}_{w,h} \Rightarrow (P - E) \sum_{e,k} \mathit{longer}_{e,k} + \sum_{e,k} \mathit{link}_{e,k} \le C - E\,w\,h - (O - E)\,|V|`,
    explanation:
      'All occupants lie in one rectangle, whose area leaves enough of the cost limit for passgates and links.',
  });
  const { cells, longer, passes, tolls, pays, boxes } = variables;
  const { passgate, empty } = circuit.fabric.costs;
  const step = costStep(circuit);
  const gates =
    passes.length === 0
      ? longer.flat()
      : cells.map((at, cell) => {
          const used = model.binary(`passgate(${at})`);
          for (const row of passes) rules.implies(`cell:${at}`, row[cell], [used]);
          return used;
        });
  const spending = [
    ...times((passgate - empty) / step, gates),
    ...pays
      .flat()
      .flatMap((hop) =>
        hop.map((pay, level): Term => [(tolls[level] - (tolls[level - 1] ?? 0)) / step, pay]),
      ),
  ].filter(([weight]) => weight > 0);
  rules.exactly('the rectangle', 1, boxes);
  allowances.forEach((allowance, box) => {
    const subject = `${allowance.width}x${allowance.height}`;
    const when = boxes.length > 1 ? [boxes[box]] : undefined;
    if (spending.length > 0 && allowance.budget < Infinity)
      rules.linear(subject, spending, '<=', Math.floor(allowance.budget / step), when);
    const room = mostPassgates(circuit, allowance);
    if (room * (passgate - empty) < allowance.budget && gates.length > 0)
      rules.linear(subject, times(1, gates), '<=', room, when);
  });
  cells.forEach(([x, y], cell) => {
    const covering = boxes.filter(
      (_, box) => x < allowances[box].width && y < allowances[box].height,
    );
    if (covering.length < boxes.length)
      for (const occupant of occupantsOf(variables, cell))
        rules.implies(`cell:${x},${y}`, occupant, covering);
  });
};

const symmetry: GridFamily = (model, { names, neighbours }, { on, cells, boxes }, allowances) => {
  const rules = model.family({
    name: 'symmetry',
    formula: String.raw`\mathit{box}_{w,h} \land \mathit{on}_{r,(x,y)} \Rightarrow 2x < w \land 2y < h`,
    explanation:
      'Redundant: a layout can be mirrored, so the busiest operation may keep to one quadrant.',
  });
  const degrees = neighbours.map(({ length }) => length);
  const root = degrees.indexOf(Math.max(...degrees));
  allowances.forEach(({ width, height }, box) => {
    const inside = on[root].filter((_, cell) => {
      const [x, y] = cells[cell];
      return 2 * x < width && 2 * y < height && (width !== height || y <= x);
    });
    rules.implies(names[root], boxes[box], inside);
  });
};

function decode({ wires }: Circuit, variables: GridVariables, values: Values): Layout {
  const { cells, linked, on, gate, longer } = variables;
  const holds = (variable?: Variable): boolean => variable !== undefined && values[variable] > 0.5;
  const places = on.map((row) => row.findIndex(holds));
  const passgates = wires.map(({ from }, wire) => {
    const path = [places[from]];
    for (let k = 0; holds(longer[wire][k]); k++) {
      const next = linked[path.at(-1)!].filter(({ cell }) => holds(gate[wire][k][cell]));
      const { cell } = next.reduce((best, link) => (link.cost < best.cost ? link : best));
      // A wire may come back to a passgate that it shares with itself; the loop is cut out.
      if (path.includes(cell)) path.length = path.indexOf(cell);
      path.push(cell);
    }
    return path.slice(1).map((cell) => cells[cell]);
  });
  return { cells: places.map((cell) => cells[cell]), passgates };
}

export function gridModelSize(circuit: Circuit, allowances: readonly Allowance[]): number {
  const depth = Math.max(0, ...allowances.map((each) => mostPassgates(circuit, each)));
  return cellsOf(allowances).length * (2 * circuit.names.length + depth * circuit.wires.length);
}

/** The 0/1 model that has a solution exactly when a layout keeps within one of the allowances. */
export function gridModel(
  circuit: Circuit,
  allowances: readonly Allowance[],
  name: string,
): { model: Model; decode(values: Values): Layout } {
  const builder = new ModelBuilder(name);
  const variables = gridVariables(builder, circuit, allowances);
  for (const family of circuit.names.length > 0 ? [placement, capacity, flow, cost, symmetry] : [])
    family(builder, circuit, variables, allowances);
  return { model: builder.build(), decode: (values) => decode(circuit, variables, values) };
}
