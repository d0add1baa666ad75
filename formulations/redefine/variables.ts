// The decisions of the model of one HyperOp, and the facts about the fabric that its rules use.
import { groupBy, obtain, permutations } from '../../src/base/lists.js';
import type { Task } from '../../src/machines/redefine/hyperop.js';
import { accessRouter, type RedefineFabric } from '../../src/machines/redefine/fabric.js';
import { Topology } from '../../src/machines/redefine/network/topology.js';
import { ModelBuilder, type Literal, type Rules } from '../../src/solvers/model.js';
import { Clock, type Instant } from './clock.js';

/** Cycles from sending a packet to using it, when nothing is in its way. */
export type Transit = (from: number, to: number) => number;

export function transitOn({ network }: RedefineFabric): Transit {
  const topology = new Topology(network);
  const known = new Map<number, number>();
  return (from, to) =>
    obtain(
      known,
      from * topology.routers + to,
      () => topology.route(from, to).length * network.hopCycles + network.flits,
    );
}

/** A number, of cycles or of a router, that applies when all the literals hold. */
export type Case = readonly [value: number, when: readonly Literal[]];

/** Packets that follow each other over one route, and must all arrive by `due`. */
export interface Convoy {
  readonly name: string;
  readonly routes: readonly (readonly [from: number, to: number, when: readonly Literal[]])[];
  /** With nothing in its way, the last would arrive one of these delays after `origin`. */
  readonly origin: Instant;
  readonly delays: readonly Case[];
  readonly due: Instant;
  readonly length: number;
  /** When this holds, one more packet leads them. */
  readonly leader?: Literal;
}

export class Variables {
  readonly builder: ModelBuilder;
  readonly clock = new Clock();
  readonly transit: Transit;
  /** By task and router: x. */
  readonly on: Map<number, Literal>[];
  /** By task and access router. */
  readonly inRow: Map<number, Literal>[];
  /** By task, in the order of `permutations`. Empty where there is nothing to choose. */
  readonly sendOrders: Literal[][];
  /** By task: when it enters the ALU, and when its instruction or last datum is launched. */
  readonly issue: Instant[];
  readonly launched: Instant[];
  readonly end: Instant;
  readonly definitions: Rules;
  /** Everything that crosses the network, as the families add it. */
  readonly convoys: Convoy[] = [];
  private readonly pairs = new Map<string, Literal>();

  constructor(
    readonly tasks: readonly Task[],
    readonly fabric: RedefineFabric,
    name: string,
  ) {
    const builder = (this.builder = new ModelBuilder(name));
    this.transit = transitOn(fabric);
    this.definitions = builder.family({
      name: 'definitions',
      formula: String.raw`same_{uv} \Leftrightarrow \exists p: x_{up} \wedge x_{vp}`,
      explanation: 'Two instructions share a CE, or a row, exactly when both are placed there.',
    });
    const { width } = fabric.network;
    this.on = tasks.map(
      ({ name, hosts }) =>
        new Map(
          hosts.map((router) => [
            router,
            builder.binary(`x_${name}_${router % width}_${Math.floor(router / width)}`),
          ]),
        ),
    );
    this.inRow = tasks.map(({ name, hosts }, task) => {
      const rows = [...groupBy(hosts, (router) => accessRouter(fabric, router))].map(
        ([access, routers]) => {
          const literal = builder.binary(`row_${name}_${access / width}`);
          const places = routers.map((router) => this.on[task].get(router)!);
          this.definitions.exactly(name, 1, [-literal, ...places]);
          return [access, literal] as const;
        },
      );
      return new Map(rows);
    });
    this.sendOrders = tasks.map(({ name, sends }) =>
      sends.length < 2
        ? []
        : permutations(sends.length).map((order) =>
            builder.binary(`sends_${name}_${order.join('')}`),
          ),
    );
    this.issue = tasks.map(({ name }) => this.clock.instant(`t_${name}`));
    this.launched = tasks.map(({ name }) => this.clock.instant(`launched_${name}`));
    this.end = this.clock.instant('T');
  }

  sameElement(one: number, other: number): Literal {
    return this.shared('same', this.on, one, other);
  }

  sameRow(one: number, other: number): Literal {
    return this.shared('samerow', this.inRow, one, other);
  }

  /** `one` comes first in the launch order, or, with the name `first`, in the ALU. */
  before(one: number, other: number, name = 'before'): Literal {
    return Math.sign(other - one) * this.pair(name, one, other, () => {});
  }

  /** Folds many cases into the least, which always applies, and one literal for each larger value. */
  levels(rules: Rules, name: string, cases: readonly Case[]): Case[] {
    const least = Math.min(...cases.map(([cycles]) => cycles));
    const literals = new Map<number, Literal>();
    for (const [cycles, when] of cases) {
      if (cycles === least) continue;
      const level = obtain(literals, cycles, () => this.builder.binary(`${name}_${cycles}`));
      rules.clause(name, [...when.map((literal) => -literal), level]);
    }
    return [[least, []], ...[...literals].map(([cycles, literal]): Case => [cycles, [literal]])];
  }

  /** Every two different tasks, in both orders. */
  *orderedPairs(): Generator<[number, number]> {
    for (const one of this.tasks.keys())
      for (const other of this.tasks.keys()) if (one !== other) yield [one, other];
  }

  private pair(
    name: string,
    one: number,
    other: number,
    define: (literal: Literal) => void,
  ): Literal {
    const [low, high] = [Math.min(one, other), Math.max(one, other)];
    return obtain(this.pairs, `${name} ${low} ${high}`, () => {
      const literal = this.builder.binary(
        `${name}_${this.tasks[low].name}_${this.tasks[high].name}`,
      );
      define(literal);
      return literal;
    });
  }

  private shared(
    name: string,
    places: readonly Map<number, Literal>[],
    one: number,
    other: number,
  ): Literal {
    const subject = this.tasks[one].name;
    return this.pair(name, one, other, (same) => {
      for (const [place, here] of places[one]) {
        const there = places[other].get(place);
        if (there) this.definitions.clause(subject, [-here, -there, same]);
        this.definitions.clause(subject, [-same, -here, ...(there ? [there] : [])]);
      }
    });
  }
}
