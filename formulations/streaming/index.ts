import { obtain } from '../../src/base/lists.js';
import type { Via } from '../../src/machines/streaming/fabric.js';
import type { Binding, Block, Link, Plan, Task } from '../../src/problem/streaming/block.js';
import { ModelBuilder, type Model, type Values, type Variable } from '../../src/solvers/model.js';
import { arrival, capacity, limits, operands, order, placement, registers } from './families.js';
import type { Sketch } from './sketch.js';
import { streamingVariables, type StreamingVariables } from './variables.js';

function decode(
  { fabric: { width } }: Block,
  sketch: Sketch,
  variables: StreamingVariables,
  values: Values,
): [Plan, Binding] {
  const holds = (variable: Variable): boolean => values[variable] > 0.5;
  const chosen = (options: readonly number[], choice: readonly Variable[]): number =>
    options[Math.max(0, choice.findIndex(holds))];
  const ends = sketch.uses.map(({ sources, sinks }, use) => ({
    from: chosen(sources, variables.uses[use].from),
    to: chosen(sinks, variables.uses[use].to),
    way: variables.uses[use].way,
  }));
  const tasks: Task[] = [];
  const places: Binding['places'][number][] = [];
  // A routing operation that nothing reads is left out.
  const numbers = sketch.tasks.map(({ kind, optional }, task) => {
    if (optional && !ends.some(({ from }) => from === task)) return undefined;
    const { at, on } = variables.tasks[task];
    const place = on.findIndex(holds);
    places.push(
      kind === 'output'
        ? { column: 0, row: place }
        : { column: place % width, row: Math.floor(place / width) },
    );
    return tasks.push({ kind, time: [...at].find(([, then]) => holds(then))![0] }) - 1;
  });
  const buses = new Map<number, Map<number, number>>();
  const busOf = (input: number, column: number): number => {
    const taken = obtain(buses, input, () => new Map());
    return obtain(taken, column, () => {
      const task = taken.size === 0 ? input : tasks.push({ ...tasks[input], of: input }) - 1;
      places[task] = { column, row: 0 };
      return task;
    });
  };
  const [links, vias]: [Link[], Via[]] = [[], []];
  for (const end of ends) {
    const [from, to, way] = [numbers[end.from]!, numbers[end.to], end.way!];
    if (to === undefined) continue;
    const reads = tasks[from].kind === 'input';
    const apart =
      Math.abs(places[from].column - places[to].column) +
      Math.abs(places[from].row - places[to].row);
    const between = (): Via => {
      if (holds(way.far)) return holds(way.global) ? 'global' : 'local';
      return apart <= 1
        ? 'direct'
        : holds(way.row)
          ? 'row'
          : holds(way.column)
            ? 'column'
            : 'global';
    };
    links.push({ from: reads ? busOf(from, places[to].column) : from, to });
    vias.push(reads ? 'input' : tasks[to].kind === 'output' ? 'output' : between());
  }
  return [
    { ii: sketch.ii, tasks, links },
    { places, vias },
  ];
}

/** An upper estimate of the model's variables. */
export function streamingModelSize(
  { fabric: { height, width } }: Block,
  { ii, tasks, uses }: Sketch,
): number {
  const pes = height * width;
  const perTask = tasks.map(
    ({ times }) => times.length + (pes + height + width) * (2 + Math.min(ii, times.length)),
  );
  return [...perTask, ...uses.map(({ sinks }) => sinks.length + 2 * pes)].reduce((a, b) => a + b);
}

/** The 0/1 model whose solutions are the schedules that a sketch allows. */
export function streamingModel(
  block: Block,
  sketch: Sketch,
  name: string,
): { model: Model; decode(values: Values): [Plan, Binding] } {
  const builder = new ModelBuilder(name);
  const variables = streamingVariables(builder, block.fabric, sketch);
  for (const family of [placement, operands, arrival, order, capacity, registers, limits])
    family(builder, block, sketch, variables);
  return { model: builder.build(), decode: (values) => decode(block, sketch, variables, values) };
}
