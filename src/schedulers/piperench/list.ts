// Place and route in linear time: fill one stripe after another, and never undo a choice.
import { range } from '../../base/lists.js';
import type { PiperenchFabric } from '../../machines/piperench/fabric.js';
import { activateNoop, windowsOf, wordsOf } from '../../compiler/piperench/netlist.js';
import type { Cell, CellWord, Layout, Netlist, Spot } from '../../compiler/piperench/netlist.js';

export interface Strategy {
  /** How far past the first unplaced cell to look. Less keeps fewer values alive. */
  readonly lookAhead: number;
  /** Waits one stripe for columns that spare a consumer a noop. */
  readonly patient: boolean;
  /** Prefers columns from which the result can be read in the same stripe. */
  readonly chains: boolean;
}

export const STRATEGIES: readonly Strategy[] = [
  ...[Infinity, 96, 24].flatMap((lookAhead) => [
    { lookAhead, patient: true, chains: true },
    { lookAhead, patient: true, chains: false },
    { lookAhead, patient: false, chains: true },
  ]),
  ...[6, 1].map((lookAhead) => ({ lookAhead, patient: false, chains: true })),
];

/** These two limits keep the work for each stripe and each cell constant. */
const MOST_REFUSALS = 48;
const MOST_CONSUMERS = 12;
const CLASH_COST = 1000;
const SHUT_COST = 8;

interface Task {
  readonly index: number;
  /** The longest path to an output. */
  height: number;
  reads: CellWord[];
  /** By word: the cells that read it, and how many of them are unplaced. */
  readonly readers: number[][];
  readonly pending: number[];
  /** Unplaced reads, plus one while it is beyond the look-ahead. */
  waits: number;
  level: number;
  hasWaited: boolean;
}

class Placer {
  readonly cells: Cell[];
  readonly spots: Spot[] = [];
  private readonly tasks: Task[] = [];
  /** The most urgent last. */
  private readonly ready: Task[] = [];
  /** By column: the words that are still to be read, and so take a pass register. */
  private readonly live: number[];
  private taken: boolean[] = [];
  private ports: CellWord[] = [];
  private stripe = 0;
  private firstUnplaced = 0;
  private admitted = 0;

  constructor(
    private readonly netlist: Netlist,
    private readonly fabric: PiperenchFabric,
    private readonly strategy: Strategy,
  ) {
    this.cells = [...netlist.cells];
    this.live = new Array(fabric.columns).fill(0);
    this.cells.forEach((_, index) => this.addTask(index, 0).waits++);
    for (const task of this.tasks.toReversed())
      for (const { cell } of task.reads)
        this.tasks[cell].height = Math.max(this.tasks[cell].height, task.height + 1);
    this.admit();
  }

  get done(): boolean {
    return this.firstUnplaced === this.netlist.cells.length;
  }

  /** False if nothing fits even the empty stripe, which means that the pass registers ran out. */
  fillStripe(): boolean {
    [this.taken, this.ports] = [[], []];
    const refused: Task[] = [];
    while (this.ready.length > 0 && refused.length < MOST_REFUSALS) {
      const task = this.ready.pop()!;
      if (this.relieve(task)) continue;
      const column = this.columnFor(task);
      if (column === undefined) refused.push(task);
      else this.place(task, column);
    }
    for (const task of refused) this.enqueue(task);
    this.stripe++;
    return this.taken.length > 0;
  }

  private columnOf({ cell, word }: CellWord): number {
    return this.spots[cell]?.column + word;
  }

  private addTask(index: number, height: number): Task {
    const { slices } = this.cells[index];
    const task = {
      index,
      height,
      reads: [],
      readers: slices.map(() => []),
      pending: slices.map(() => 0),
      waits: 0,
      level: 0,
      hasWaited: false,
    };
    this.tasks.push(task);
    this.connect(task);
    return task;
  }

  private connect(task: Task): void {
    const words = windowsOf(this.cells[task.index]).flatMap(wordsOf);
    task.reads = [...new Map(words.map((read) => [`${read.cell} ${read.word}`, read])).values()];
    task.waits = task.reads.filter(({ cell }) => !this.spots[cell]).length;
    for (const { cell, word } of task.reads) {
      this.tasks[cell].readers[word].push(task.index);
      this.tasks[cell].pending[word]++;
    }
  }

  private release(reads: readonly CellWord[]): void {
    for (const read of reads)
      if (--this.tasks[read.cell].pending[read.word] === 0) this.live[this.columnOf(read)]--;
  }

  private enqueue(task: Task): void {
    let [low, high] = [0, this.ready.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if ((this.ready[middle].height - task.height || task.index - this.ready[middle].index) < 0)
        low = middle + 1;
      else high = middle;
    }
    this.ready.splice(low, 0, task);
  }

  private admit(): void {
    const { length } = this.netlist.cells;
    while (this.firstUnplaced < length && this.spots[this.firstUnplaced]) this.firstUnplaced++;
    for (
      ;
      this.admitted < Math.min(length, this.firstUnplaced + this.strategy.lookAhead);
      this.admitted++
    )
      if (--this.tasks[this.admitted].waits === 0) this.enqueue(this.tasks[this.admitted]);
  }

  /** If two words that a cell reads share a column, no stripe can feed it: one goes through a noop. */
  private relieve(task: Task): boolean {
    const columns = task.reads.map((read) => this.columnOf(read));
    const clashes = (read: CellWord): boolean =>
      columns.indexOf(this.columnOf(read)) !== columns.lastIndexOf(this.columnOf(read));
    if (!task.reads.some(clashes)) return false;
    const [window] = windowsOf(this.cells[task.index])
      .filter((each) => each.cell < this.netlist.cells.length && wordsOf(each).some(clashes))
      .sort((left, right) => this.spots[left.cell].stripe - this.spots[right.cell].stripe);
    const before = task.reads;
    this.enqueue(this.addTask(activateNoop(this.cells, task.index, window), task.height + 1));
    this.connect(task);
    this.release(before);
    return true;
  }

  private levelOf({ reads }: Task): number {
    return (
      1 +
      Math.max(
        0,
        ...reads.map(({ cell }) =>
          this.spots[cell].stripe === this.stripe ? this.tasks[cell].level : 0,
        ),
      )
    );
  }

  private columnFor(task: Task): number | undefined {
    const { columns, levels, passRegisters } = this.fabric;
    const width = task.pending.length;
    const isBlocked = (read: CellWord): boolean => {
      const offered = this.ports[this.columnOf(read)];
      return offered && (offered.cell !== read.cell || offered.word !== read.word);
    };
    if (task.reads.some(isBlocked) || this.levelOf(task) > levels) return undefined;
    const freed = task.reads
      .filter(({ cell, word }) => this.tasks[cell].pending[word] === 1)
      .map((read) => this.columnOf(read));
    const kept = (column: number): number => this.live[column] - Number(freed.includes(column));
    const starts = range(columns - width + 1).filter((start) =>
      task.pending.every(
        (readers, word) =>
          !this.taken[start + word] && (readers === 0 || kept(start + word) < passRegisters),
      ),
    );
    if (starts.length === 0) return undefined;

    // Words that meet at a consumer prefer different columns. Two noops there must have them.
    const isNoop = (cell: number): boolean => cell >= this.netlist.cells.length;
    const costs = new Float64Array(columns);
    task.readers.forEach((readers, word) => {
      for (const reader of readers.slice(0, MOST_CONSUMERS))
        for (const rival of this.tasks[reader].reads.filter(({ cell }) => this.spots[cell]))
          if (this.columnOf(rival) >= word)
            costs[this.columnOf(rival) - word] +=
              isNoop(task.index) && isNoop(rival.cell) ? Infinity : CLASH_COST;
    });
    // A result can be read within its own stripe only from a column whose port is still free.
    const chains = this.strategy.chains && this.levelOf(task) < levels;
    const ownPorts = task.reads.map((read) => this.columnOf(read));
    for (const start of starts) {
      const isShut = (column: number): boolean => column in this.ports || ownPorts.includes(column);
      if (chains && task.pending.some((_, word) => isShut(start + word))) costs[start] += SHUT_COST;
      const walls = [start - 1, start + width].filter(
        (next) => next < 0 || next === columns || this.taken[next],
      );
      costs[start] +=
        task.pending.reduce((total, _, word) => total + kept(start + word), 0) / width -
        walls.length;
    }
    const best = starts.reduce((least, start) => (costs[start] < costs[least] ? start : least));
    const waits =
      costs[best] > CLASH_COST / 2 &&
      this.strategy.patient &&
      !task.hasWaited &&
      this.taken.length > 0;
    task.hasWaited ||= waits;
    return waits || costs[best] === Infinity ? undefined : best;
  }

  private place(task: Task, column: number): void {
    task.level = this.levelOf(task);
    for (const read of task.reads) this.ports[this.columnOf(read)] = read;
    this.release(task.reads);
    this.spots[task.index] = { stripe: this.stripe, column };
    task.readers.forEach((readers, word) => {
      this.taken[column + word] = true;
      if (readers.length > 0) this.live[column + word]++;
      for (const reader of readers)
        if (--this.tasks[reader].waits === 0) this.enqueue(this.tasks[reader]);
    });
    this.admit();
  }
}

/** Yields after each stripe. Returns nothing if the pass registers run out. */
export function* placeByList(
  netlist: Netlist,
  fabric: PiperenchFabric,
  strategy: Strategy,
): Generator<void, Layout | undefined> {
  const placer = new Placer(netlist, fabric, strategy);
  while (!placer.done) {
    if (!placer.fillStripe()) return undefined;
    yield;
  }
  return { cells: placer.cells, taps: netlist.taps, spots: placer.spots };
}
