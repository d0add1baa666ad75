import { range } from '../../base/lists.js';
import type { Block, Link, Plan, Task, TaskKind } from '../../problem/streaming/block.js';

/** A plan in the making, with what is still free in each layer. */
export class Timetable implements Plan {
  readonly tasks: Task[];
  readonly links: Link[] = [];
  private readonly room: Record<TaskKind, number[]>;

  /** `reserved` PEs of each layer are kept for routing operations. */
  constructor(
    { kernel, fabric }: Block,
    readonly ii: number,
    private readonly reserved = 0,
  ) {
    const perLayer = (count: number): number[] => range(ii).map(() => count);
    const slots = perLayer(fabric.height * fabric.width);
    this.room = {
      input: perLayer(fabric.width),
      op: slots,
      route: slots,
      output: perLayer(fabric.height),
    };
    this.tasks = new Array(kernel.nodes.length);
  }

  free(kind: TaskKind, time: number): number {
    return Math.max(0, this.room[kind][time % this.ii] - (kind === 'op' ? this.reserved : 0));
  }

  /** The first cycle from `from` on that passes the test. Each layer is tried once. */
  first(from: number, fits: (time: number) => boolean): number | undefined {
    return range(this.ii)
      .map((offset) => from + offset)
      .find(fits);
  }

  /** Enters a node of the kernel or, without an index, an added task. */
  enter(task: Task, sources: readonly number[], index = this.tasks.length): number {
    this.tasks[index] = task;
    this.room[task.kind][task.time % this.ii]--;
    for (const from of sources) this.links.push({ from, to: index });
    return index;
  }

  /** Puts a routing operation into a link, if a cycle between its ends has a PE to spare. */
  split(link: number): boolean {
    const { from, to } = this.links[link];
    const [start, end] = [this.tasks[from].time, this.tasks[to].time];
    const time = range(end - start - 1)
      .map((offset) => end - 1 - offset)
      .find((each) => this.free('route', each) > 0);
    if (time === undefined) return false;
    this.links[link] = { from: this.enter({ kind: 'route', time }, [from]), to };
    return true;
  }
}
