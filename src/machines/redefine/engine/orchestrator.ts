// Collects the operands of HyperOps in contexts, and launches those that are ready.
import type { Token } from '../../../kernel/words.js';
import { RETURN } from '../hyperop.js';
import type { Configuration, RegionImage } from '../configure.js';
import type { Datapath } from './datapath.js';
import { Launcher } from './launcher.js';
import type { Launch } from './packet.js';

interface Context {
  readonly hyperOp: number;
  readonly operands: Token[];
  /** Operands and events still to come. */
  missing: number;
  readyAt: number;
}

export class Orchestrator {
  /** Scalars that outlive a region. They are copied into contexts when a region begins. */
  readonly variables = new Map<string, Token>();
  /** Summed over the launches: transfer start to first issue, and from there to the last result. */
  readonly totals = {
    launch: 0,
    execution: 0,
    hyperOps: 0,
    restarts: 0,
    prefetched: 0,
    relocated: 0,
  };
  private readonly launcher: Launcher;
  /** The compiler's number for each, or else the HyperOp's own, as the tag of a lookup. */
  private readonly contexts = new Map<number, Context>();
  private readonly ready: Context[] = [];
  private region: RegionImage | undefined;
  private unlaunched = 0;
  private unended = 0;
  /** Cycles from a HyperOp's last operand to its launch. */
  private delay = 0;
  private latest: Launch | undefined;
  private resident: Launch | undefined;
  /** The HyperOp to prefetch as soon as its CEs are free. */
  private hint: number | undefined;
  private prefetched: Launch | undefined;

  constructor(
    private readonly datapath: Datapath,
    private readonly configuration: Configuration,
  ) {
    this.launcher = new Launcher(datapath);
    datapath.onExport = (destination, value) => {
      if ('variable' in destination) this.variables.set(destination.variable, value);
      else if ('hyperOp' in destination)
        this.supply(destination.hyperOp, destination.operand, value);
    };
    datapath.onEnd = (launch) => {
      this.unended--;
      this.totals.launch += launch.firstIssue - launch.startedAt;
      this.totals.execution += launch.lastResult - launch.firstIssue;
      for (const hyperOp of this.region!.hyperOps)
        if (configuration.hyperOps[hyperOp].after.includes(launch.hyperOp)) this.supply(hyperOp);
    };
  }

  read(variable: string): Token {
    const value = this.variables.get(variable);
    return value === undefined ? 0n : value;
  }

  /** Runs a region until all its HyperOps have ended. */
  run(index: number): void {
    const { datapath, launcher } = this;
    const { launch, orchestrator } = datapath.fabric;
    const region = this.configuration.regions[index];
    const restarts = launch.residentLoops && region === this.region && region.hyperOps.length === 1;
    this.resident = restarts ? this.latest : undefined;
    // The clock starts with the first transfer.
    this.delay = restarts || !this.region ? 0 : orchestrator.cycles;
    const idleUntil = datapath.cycle + (region.hyperOps.length === 0 ? this.delay : 0);
    if (this.prefetched && this.prefetched.hyperOp !== region.hyperOps[0]) {
      launcher.cancel(this.prefetched);
      this.prefetched = undefined;
    }
    if (this.hint !== region.hyperOps[0]) this.hint = undefined;
    this.enter(region);
    this.delay = orchestrator.cycles;
    datapath.expect(idleUntil);
    while (this.unended > 0 || datapath.cycle < idleUntil) {
      if (this.ready.length > 0 && this.ready[0].readyAt <= datapath.cycle)
        this.launch(this.ready[0]);
      if (this.hint !== undefined) this.prefetch(this.hint);
      launcher.step();
      datapath.execute();
      datapath.receive();
    }
  }

  /** The region that follows the last one run, or RETURN. */
  successor(): number {
    return this.region!.exits.find(
      ({ when }) => !when || (this.read(when.variable) === 0n) === when.negated,
    )!.to;
  }

  private enter(region: RegionImage): void {
    this.region = region;
    this.unlaunched = this.unended = region.hyperOps.length;
    for (const hyperOp of region.hyperOps) {
      const { inputs, after } = this.configuration.hyperOps[hyperOp];
      inputs.forEach((input, operand) => {
        if ('variable' in input) this.supply(hyperOp, operand, this.read(input.variable));
      });
      if (inputs.length + after.length === 0) this.supply(hyperOp);
    }
    const values = region.copies.map(({ value }) =>
      'constant' in value ? BigInt(value.constant) : this.read(value.invariant),
    );
    region.copies.forEach(({ variable }, at) => this.variables.set(variable, values[at]));
  }

  /** Without an operand, this is an event. */
  private supply(hyperOp: number, operand?: number, value: Token = null): void {
    const { datapath, contexts } = this;
    const { inputs, after, context: number = hyperOp } = this.configuration.hyperOps[hyperOp];
    let context = contexts.get(number);
    if (!context) {
      if (contexts.size === datapath.fabric.orchestrator.contexts)
        datapath.halt(
          'orchestrator',
          `all ${contexts.size} contexts are in use, and HyperOp ${hyperOp} needs one`,
        );
      contexts.set(
        number,
        (context = {
          hyperOp,
          operands: [],
          missing: Math.max(1, inputs.length + after.length),
          readyAt: 0,
        }),
      );
    }
    if (context.hyperOp !== hyperOp)
      datapath.halt(
        'orchestrator',
        `HyperOps ${context.hyperOp} and ${hyperOp} collide in context ${number}`,
      );
    if (operand !== undefined) context.operands[operand] = value;
    if (--context.missing > 0) return;
    datapath.expect((context.readyAt = datapath.cycle + this.delay));
    // The compiler-managed orchestrator has a queue, the hardware-managed one a priority encoder.
    this.ready.push(context);
    if (datapath.fabric.orchestrator.managedBy === 'hardware')
      this.ready.sort(
        (left, right) =>
          Math.max(left.readyAt, datapath.cycle) - Math.max(right.readyAt, datapath.cycle) ||
          left.hyperOp - right.hyperOp,
      );
  }

  private launch({ hyperOp, operands }: Context): void {
    const { datapath, launcher, totals, resident } = this;
    const { cycle, fabric } = datapath;
    const image = this.configuration.hyperOps[hyperOp];
    const early = this.prefetched;
    const routers = (early ?? resident)?.routers ?? launcher.place(image);
    if (!routers) return;
    const launch = early ?? launcher.allocate(hyperOp, image, routers, resident !== undefined);
    launch.startedAt = cycle;
    if (resident) launcher.transfer(launch, 'restart', operands, cycle + 1);
    else
      launcher.transfer(launch, early ? 'rest' : 'whole', operands, cycle + fabric.launch.cycles);
    this.ready.shift();
    this.contexts.delete(image.context ?? hyperOp);
    [this.latest, this.prefetched, this.hint] = [launch, undefined, undefined];
    totals.hyperOps++;
    if (resident) totals.restarts++;
    if (early) totals.prefetched++;
    if (launch.routers[0] !== image.elements[0].router) totals.relocated++;
    if (--this.unlaunched === 0 && fabric.launch.prefetch) this.hint = this.likelySuccessor();
  }

  /** The static hint is the earliest region that can follow, which favours a loop's back edge. */
  private likelySuccessor(): number | undefined {
    const { exits, hyperOps } = this.region!;
    const likely =
      this.configuration.regions[
        Math.min(...exits.map(({ to }) => (to === RETURN ? Infinity : to)))
      ];
    const staysLoaded =
      likely === this.region && hyperOps.length === 1 && this.datapath.fabric.launch.residentLoops;
    return staysLoaded ? undefined : likely?.hyperOps[0];
  }

  /** Only at home: a longer way to its banks would cost more than the prefetch saves. */
  private prefetch(hyperOp: number): void {
    const { datapath, launcher } = this;
    const image = this.configuration.hyperOps[hyperOp];
    const routers = launcher.home(image);
    if (!routers) return;
    [this.prefetched, this.hint] = [launcher.allocate(hyperOp, image, routers), undefined];
    launcher.transfer(
      this.prefetched,
      'instructions',
      [],
      datapath.cycle + datapath.fabric.launch.cycles,
    );
  }
}
