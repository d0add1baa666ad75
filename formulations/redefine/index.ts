// The exact model of one HyperOp. It leaves out some contention and lets instructions and packets
// idle, so every simulated run is one of its solutions, and its optimum is a lower bound.
import { permutations } from '../../src/base/lists.js';
import type { Task } from '../../src/machines/redefine/hyperop.js';
import { accessRouter, type RedefineFabric } from '../../src/machines/redefine/fabric.js';
import type { Plan } from '../../src/machines/redefine/mapping.js';
import { LOCAL, PORTS } from '../../src/machines/redefine/network/topology.js';
import type { Constraint, Family, Model, Values } from '../../src/solvers/model.js';
import type { Encoding } from './clock.js';
import { contention } from './contention.js';
import { dependence, destinations } from './packets.js';
import { assignment, capacity, issue, launch } from './resources.js';
import { Variables } from './variables.js';

export const ENCODINGS: readonly Encoding[] = ['timed', 'order'];

/** The model grows with the square of this. */
export const MOST_TASKS = 48;

const EXCLUSION: Family = {
  name: 'simulated',
  formula: String.raw`\neg \bigwedge \text{the decisions of one mapping}`,
  explanation: 'The simulator has shown this mapping to be slower than the model says.',
};

export interface HyperOpModel {
  /** Its solutions end by the horizon. The objective is the end. */
  readonly model: Model;
  decode(values: Values): { plan: Plan; cycles: number };
  /** Rules out one plan. */
  exclude(plan: Plan): Constraint;
}

function formulate(tasks: readonly Task[], fabric: RedefineFabric, name: string): Variables {
  const variables = new Variables(tasks, fabric, name);
  assignment(variables);
  capacity(variables);
  launch(variables);
  const { delays, stalls } = destinations(variables);
  issue(variables, stalls);
  dependence(variables, delays);
  return variables;
}

export interface ModelOptions {
  readonly name: string;
  readonly encoding: Encoding;
  readonly horizon: number;
  /** The router outputs at which contention is modelled, beside the access routers' ports. */
  readonly watched: readonly number[];
}

export function hyperOpModel(
  tasks: readonly Task[],
  fabric: RedefineFabric,
  { name, encoding, horizon, watched }: ModelOptions,
): HyperOpModel {
  const variables = formulate(tasks, fabric, name);
  const isAccessPort = (output: number): boolean =>
    output % (PORTS * fabric.network.width) === LOCAL;
  contention(variables, (output) => isAccessPort(output) || watched.includes(output));
  const { builder, clock, on, sendOrders, launched, end } = variables;
  clock.encode(builder, encoding, end, horizon);
  return {
    model: builder.build(clock.terms(end)),
    decode(values) {
      const starts = launched.map((instant) => clock.read(instant, values, encoding));
      const plan = {
        sequence: [...tasks.keys()].sort((left, right) => starts[left] - starts[right]),
        places: on.map((places) => [...places].find(([, literal]) => values[literal] > 0)![0]),
        sendOrders: tasks.map(
          ({ sends }, task) =>
            permutations(sends.length)[
              Math.max(
                0,
                sendOrders[task].findIndex((literal) => values[literal] > 0),
              )
            ],
        ),
      };
      return { plan, cycles: clock.read(end, values, encoding) };
    },
    exclude({ sequence, places, sendOrders: chosen }) {
      const last = new Map<number, number>();
      const decisions = sequence.flatMap((task) => {
        const row = accessRouter(fabric, places[task]);
        const previous = last.get(row);
        last.set(row, task);
        const choice = permutations(chosen[task].length).findIndex(
          (order) => order.join() === chosen[task].join(),
        );
        return [
          on[task].get(places[task])!,
          ...sendOrders[task].slice(choice, choice + 1),
          ...(previous === undefined ? [] : [variables.before(previous, task)]),
        ];
      });
      return {
        kind: 'clause',
        family: EXCLUSION.name,
        subject: 'mapping',
        count: 1,
        literals: decisions.map((literal) => -literal),
      };
    },
  };
}

/** The question whether any plan but the given ones ends by the model's horizon. */
export function without({ model, exclude }: HyperOpModel, slower: readonly Plan[]): Model {
  return {
    ...model,
    families: [...model.families, EXCLUSION],
    constraints: [...model.constraints, ...slower.map(exclude)],
    objective: undefined,
  };
}

/** The longest chain of latencies, with every trip at its shortest. */
export function criticalPath(tasks: readonly Task[], fabric: RedefineFabric): number {
  const { clock, end } = formulate(tasks, fabric, '');
  return clock.lowerBound(end);
}
