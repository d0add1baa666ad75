import { range } from '../../src/base/lists.js';
import type { StreamingFabric } from '../../src/machines/streaming/fabric.js';
import type { Literal, ModelBuilder, Variable } from '../../src/solvers/model.js';
import type { Sketch } from './sketch.js';

/** A cycle and a place: a PE, numbered row by row, or an input's column, or an output's row. */
export interface Whereabouts {
  readonly at: ReadonlyMap<number, Variable>;
  readonly on: readonly Variable[];
}

export interface TaskVariables extends Whereabouts {
  /** Set for an optional task. */
  readonly present?: Variable;
  /** By layer of the II. */
  readonly layer: readonly Variable[];
}

/** Its whereabouts are those of the sink that it goes to. */
export interface UseVariables extends Whereabouts {
  readonly name: string;
  /** Parallel to the use's sources and sinks; empty where there is no choice. */
  readonly from: readonly Variable[];
  readonly to: readonly Variable[];
  /** By source: literals of which one holds unless the use is in force and has that source. */
  readonly unless: readonly (readonly Literal[])[];
  /** Set for a use between PEs: it waits more than a cycle, and how it travels. */
  readonly way?: Readonly<Record<'far' | 'row' | 'column' | 'global', Variable>>;
}

export interface StreamingVariables {
  readonly tasks: readonly TaskVariables[];
  readonly uses: readonly UseVariables[];
}

export function streamingVariables(
  model: ModelBuilder,
  { height, width }: StreamingFabric,
  sketch: Sketch,
): StreamingVariables {
  const pes = range(height * width).map((pe) => `pe:${pe % width},${Math.floor(pe / width)}`);
  const places = {
    op: pes,
    route: pes,
    input: range(width).map((column) => `column:${column}`),
    output: range(height).map((row) => `row:${row}`),
  };
  const whereabouts = (
    name: string,
    times: readonly number[],
    spots: readonly string[],
  ): Whereabouts => ({
    at: new Map(times.map((time) => [time, model.binary(`at(${name},t${time})`)])),
    on: spots.map((spot) => model.binary(`on(${name},${spot})`)),
  });
  const tasks = sketch.tasks.map(({ name, kind, times, optional }) => ({
    ...whereabouts(name, times, places[kind]),
    present: optional ? model.binary(`present(${name})`) : undefined,
    layer: range(sketch.ii).map((layer) => model.binary(`layer(${name},l${layer})`)),
  }));
  const uses = sketch.uses.map(({ sources, sinks }): UseVariables => {
    const [first, sink] = [sketch.tasks[sources[0]], sketch.tasks[sinks.at(-1)!]];
    const name = `${first?.name},${sink.name}`;
    const choice = (end: string, options: readonly number[]): Variable[] =>
      options.length === 1
        ? []
        : options.map((task) => model.binary(`${end}(${name},${sketch.tasks[task].name})`));
    const from = choice('from', sources);
    const flag = (kind: string): Variable => model.binary(`${kind}(${name})`);
    const betweenPes =
      sink.kind !== 'output' && sources.some((task) => sketch.tasks[task].kind !== 'input');
    const allTimes = [...new Set(sinks.flatMap((task) => sketch.tasks[task].times))];
    const { at, on } = sinks.length === 1 ? tasks[sinks[0]] : whereabouts(name, allTimes, pes);
    return {
      name,
      at,
      on,
      from,
      to: choice('to', sinks),
      unless: sources.map((_, index) => from.slice(index, index + 1).map((chosen) => -chosen)),
      way: betweenPes
        ? { far: flag('far'), row: flag('row'), column: flag('column'), global: flag('global') }
        : undefined,
    };
  });
  return { tasks, uses };
}
