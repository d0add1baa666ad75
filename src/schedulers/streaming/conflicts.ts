// The conflict graph of a plan. An independent set with a vertex for every task is a binding.
import { range } from '../../base/lists.js';
import type { StreamingFabric, Via } from '../../machines/streaming/fabric.js';
import type { Binding, Plan } from '../../problem/streaming/block.js';

const UNUSED = -1;

/** One choice for one task. A slot is a PE or a bus in one layer. */
export interface Vertex {
  readonly task: number;
  readonly column: number;
  readonly row: number;
  readonly peSlot: number;
  readonly rowSlot: number;
  readonly columnSlot: number;
}

export class ConflictGraph {
  readonly vertices: Vertex[] = [];
  /** By task: its vertices. */
  readonly choices: number[][];
  /** By task, then the task at the other end: their link. */
  private readonly linkTo: Map<number, number>[];
  private readonly adjacency: Int32Array[] = [];

  /** `global` holds the links that go through the global register file, and so bind nothing. */
  constructor(
    { height, width }: StreamingFabric,
    private readonly plan: Plan,
    private readonly global: ReadonlySet<number>,
  ) {
    const { ii, tasks, links } = plan;
    this.linkTo = tasks.map(() => new Map());
    const sends = new Set<number>();
    links.forEach(({ from, to }, link) => {
      this.linkTo[from].set(to, link);
      this.linkTo[to].set(from, link);
      if (
        !global.has(link) &&
        tasks[to].kind !== 'output' &&
        tasks[to].time === tasks[from].time + 1
      )
        sends.add(from);
    });
    this.choices = tasks.map(({ kind, time }, task) => {
      const [now, next] = [time % ii, (time + 1) % ii];
      const add = (
        column: number,
        row: number,
        peSlot: number,
        rowSlot: number,
        columnSlot: number,
      ): number => this.vertices.push({ task, column, row, peSlot, rowSlot, columnSlot }) - 1;
      if (kind === 'input')
        return range(width).map((column) => add(column, 0, UNUSED, UNUSED, now * width + column));
      if (kind === 'output')
        return range(height).map((row) => add(0, row, UNUSED, now * height + row, UNUSED));
      const fanOut = links.filter(({ from }) => from === task).length;
      const busChoices = sends.has(task) ? (fanOut > 1 ? 4 : 3) : 1;
      return range(height * width).flatMap((pe) => {
        const [column, row] = [pe % width, Math.floor(pe / width)];
        return range(busChoices).map((buses) =>
          add(
            column,
            row,
            now * height * width + pe,
            buses & 1 ? next * height + row : UNUSED,
            buses & 2 ? next * width + column : UNUSED,
          ),
        );
      });
    });
  }

  /** How the choices at its two ends carry a link, if they can. */
  private via(link: number, from: Vertex, to: Vertex): Via | undefined {
    const source = this.plan.tasks[from.task];
    const sink = this.plan.tasks[to.task];
    const across = Math.abs(from.column - to.column);
    const down = Math.abs(from.row - to.row);
    if (source.kind === 'input') return across === 0 ? 'input' : undefined;
    if (sink.kind === 'output') return down === 0 ? 'output' : undefined;
    if (this.global.has(link)) return 'global';
    if (sink.time > source.time + 1) return across + down === 0 ? 'local' : undefined;
    if (across + down <= 1) return 'direct';
    if (down === 0 && from.rowSlot !== UNUSED) return 'row';
    return across === 0 && from.columnSlot !== UNUSED ? 'column' : undefined;
  }

  /** The vertices of other tasks that conflict with one. They are found on first use. */
  neighbours(vertex: number): Int32Array {
    if (this.adjacency[vertex]) return this.adjacency[vertex];
    const own = this.vertices[vertex];
    const found: number[] = [];
    this.choices.forEach((choices, task) => {
      if (task === own.task) return;
      const link = this.linkTo[own.task].get(task);
      const sends = link !== undefined && this.plan.links[link].from === own.task;
      for (const choice of choices) {
        const other = this.vertices[choice];
        if (
          (own.peSlot !== UNUSED && own.peSlot === other.peSlot) ||
          (own.rowSlot !== UNUSED && own.rowSlot === other.rowSlot) ||
          (own.columnSlot !== UNUSED && own.columnSlot === other.columnSlot) ||
          (link !== undefined && !(sends ? this.via(link, own, other) : this.via(link, other, own)))
        )
          found.push(choice);
      }
    });
    return (this.adjacency[vertex] = Int32Array.from(found));
  }

  /** `chosen` has a vertex for each task. */
  binding(chosen: readonly number[]): Binding {
    const places = chosen.map((vertex) => this.vertices[vertex]);
    return {
      places,
      vias: this.plan.links.map(({ from, to }, link) => this.via(link, places[from], places[to])!),
    };
  }
}
