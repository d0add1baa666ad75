// The state of one run, and what each instruction does to it. A body runs in one piece when its
// instance launches; each of its writes still counts from the cycle in which it arrives.
import { range } from '../../base/lists.js';
import { ContextMemory, type Instance } from './frames.js';
import { IllegalUse, type HyperOp, type Instructions, type Resource } from './program.js';
import { WatchedMemory, type Span } from './races.js';

export type Settings = Readonly<
  Record<'columns' | 'rows' | 'elements' | 'frames' | 'launchCycles', number>
>;

export interface Launch {
  readonly hyperOp: string;
  readonly resource: Resource;
  readonly element: number;
  readonly start: number;
  readonly end: number;
}

interface Lock {
  readonly server: HyperOp;
  readonly resource: number;
  readonly queue: { client: number; span: Span; cycle: number }[];
  state: number[];
  /** Set while nobody holds the lock. */
  released?: { span: Span; cycle: number };
}

const SERVER_OPERANDS = 13;

export class Run {
  readonly launches: Launch[] = [];
  readonly locks: Lock[] = [];
  readonly contexts: ContextMemory;
  readonly memory: WatchedMemory;
  /** In order of `readyAt`. */
  readonly ready: Instance[] = [];
  readonly outputs: (number | undefined)[] = [];
  /** By CR and CE. */
  private readonly idleAt: number[][];

  constructor(
    private readonly settings: Settings,
    memory: readonly number[],
  ) {
    this.contexts = new ContextMemory(settings.frames);
    this.memory = new WatchedMemory(new Map(memory.entries()));
    this.idleAt = range(settings.columns * settings.rows).map(() =>
      range(settings.elements).fill(0),
    );
  }

  /** An instance that the runtime makes, with all its operands. */
  spawn(
    hyperOp: HyperOp,
    resource: number,
    operands: readonly number[],
    after: Span[],
    cycle: number,
  ): void {
    if (operands.length !== hyperOp.operands)
      throw new IllegalUse(
        `${hyperOp.name} takes ${hyperOp.operands} operands, not ${operands.length}`,
      );
    const { address } = this.contexts.allocate(1, {
      resource,
      allocatedBy: 'the runtime',
      automatic: true,
    });
    const instance = this.contexts.bind(address, hyperOp, cycle);
    operands.forEach((value, slot) => this.contexts.write(address + slot, value));
    this.arrive(instance, after, cycle);
  }

  launch(instance: Instance): void {
    const { hyperOp, frame } = instance;
    const idleAt = this.idleAt[frame.resource];
    const element = frame.element ?? idleAt.indexOf(Math.min(...idleAt));
    const start = Math.max(instance.readyAt, idleAt[element]) + this.settings.launchCycles;
    const label = `${hyperOp.name}#${this.launches.length}`;
    const clock = { cycle: start, span: this.memory.span(label, instance.after) };
    frame.instance = undefined;
    try {
      const output = hyperOp.body(this.instructions(instance, label, clock), ...instance.operands);
      if (hyperOp.kind === 'end' && this.outputs.push(output ?? undefined) > 1)
        throw new IllegalUse('a kernel ends only once');
    } catch (error) {
      throw error instanceof IllegalUse ? new IllegalUse(`${label}: ${error.message}`) : error;
    }
    if (frame.automatic) this.contexts.frames.delete(frame.address);
    const end = (idleAt[element] = clock.cycle + 1);
    this.launches.push({
      hyperOp: hyperOp.name,
      resource: this.position(frame.resource),
      element,
      start,
      end,
    });
  }

  private position(resource: number): Resource {
    return [resource % this.settings.columns, Math.floor(resource / this.settings.columns)];
  }

  private transit(from: number, to: number): number {
    const [[fromX, fromY], [toX, toY]] = [this.position(from), this.position(to)];
    return from === to ? 0 : Math.abs(fromX - toX) + Math.abs(fromY - toY) + 1;
  }

  private arrive(instance: Instance, after: readonly Span[], cycle: number): void {
    instance.after.push(...after);
    instance.readyAt = Math.max(instance.readyAt, cycle);
    if (instance.waitCount > 0 || instance.counter) return;
    const before = this.ready.findLastIndex(({ readyAt }) => readyAt <= instance.readyAt);
    this.ready.splice(before + 1, 0, instance);
  }

  private serve(lock: Lock): void {
    const { released, queue, server, resource, state } = lock;
    if (!released || queue.length === 0) return;
    const { client, span, cycle } = queue.shift()!;
    lock.released = undefined;
    this.spawn(
      server,
      resource,
      [client, ...state],
      [released.span, span],
      Math.max(cycle, released.cycle),
    );
  }

  private instructions(
    { frame }: Instance,
    label: string,
    clock: { cycle: number; span: Span },
  ): Instructions {
    const { contexts, memory, locks } = this;
    const { columns, rows, elements } = this.settings;
    const here = frame.resource;
    const allocate = (
      count: number,
      resource: number,
      automatic: boolean,
      element?: number,
    ): number => {
      clock.cycle += 1 + 2 * this.transit(here, resource);
      return contexts.allocate(count, { resource, allocatedBy: label, automatic, element }).address;
    };
    /** Ends the span: what comes after it is not ordered before the receiver. */
    const publish = (to: number): { span: Span; cycle: number } => {
      const { span } = clock;
      clock.span = memory.span(label, [span]);
      return { span, cycle: ++clock.cycle + this.transit(here, to) };
    };
    const notify = (instance: Instance): void => {
      const { span, cycle } = publish(instance.frame.resource);
      this.arrive(instance, [span], cycle);
    };
    const bind = (address: number, hyperOp: HyperOp): number => {
      const instance = contexts.bind(address, hyperOp, clock.cycle);
      if (instance.waitCount === 0) notify(instance);
      return address;
    };
    const lockAt = (id: number): Lock => {
      if (!locks[id]) throw new IllegalUse(`there is no lock ${id}`);
      return locks[id];
    };
    const tick = <Value>(value: Value): Value => (clock.cycle++, value);
    return {
      self: frame.address,
      resource: this.position(here),
      createInst: (hyperOp) => bind(allocate(1, here, true), hyperOp),
      fAlloc(count, element) {
        if (element !== undefined && !range(elements).includes(element))
          throw new IllegalUse(`there is no CE ${element}`);
        return allocate(count, here, false, element);
      },
      rfAlloc(count, [column, row]) {
        if (!range(columns).includes(column) || !range(rows).includes(row))
          throw new IllegalUse(`CR (${column}, ${row}) is outside the kernel's ${columns}x${rows}`);
        return allocate(count, row * columns + column, false);
      },
      fBind(address, hyperOp) {
        if (contexts.frames.get(address)?.automatic)
          throw new IllegalUse(`FBind on frame ${address}, which CreateInst made`);
        bind(tick(address), hyperOp);
      },
      fDelete: (address) => contexts.delete(tick(address)),
      writeCM: (address, value) => notify(contexts.write(address, value)),
      sync: (address, value) => notify(contexts.sync(address, value)),
      load: (address) => memory.load(clock.span, tick(address)),
      store: (address, value) => memory.store(clock.span, tick(address), value),
      compute: (cycles) => void (clock.cycle += Math.max(0, cycles)),
      createLock(server, ...state) {
        if (server.operands > SERVER_OPERANDS)
          throw new IllegalUse(`a lock's server has at most ${SERVER_OPERANDS} operands`);
        return (
          locks.push({ server, resource: here, queue: [], state, released: publish(here) }) - 1
        );
      },
      acquire: (id, client) => {
        const lock = lockAt(id);
        const operands = contexts.frames.get(client)?.instance?.hyperOp.operands;
        if (operands === undefined || operands > 15)
          throw new IllegalUse("a lock's client is a bound frame with at most 15 operands");
        lock.queue.push({ client, ...publish(lock.resource) });
        this.serve(lock);
      },
      release: (id, ...state) => {
        const lock = lockAt(id);
        if (lock.released) throw new IllegalUse(`lock ${id} is released, but nobody holds it`);
        if (state.length > 0) lock.state = state;
        lock.released = publish(lock.resource);
        this.serve(lock);
      },
    };
  }
}
