// The loads and stores of an innermost loop, and which of them can touch the same cell.
import { obtain } from '../../base/lists.js';
import { reachable } from '../../base/walks.js';
import type { Loop } from '../../kernel/program/control-flow.js';
import { addressOf } from '../../kernel/program/operands.js';
import { mayOverlap, successorsOf, type Program } from '../../kernel/program/program.js';
import type { FlowEdge, Site } from '../loops/if-convert.js';
import { boundsOf } from './bounds.js';
import { mayBeZero } from './inequalities.js';
import {
  equal,
  minus,
  plus,
  scaled,
  substitute,
  symbol,
  symbolsIn,
  textOf,
  whole,
  wholeOf,
  type Polynomial,
} from './polynomial.js';
import { Values } from './values.js';

/** After this many proofs for one loop, accesses are taken to meet. */
const MOST_PROOFS = 400;

export interface LoopAccess extends Site {
  readonly array: string;
  readonly stores: boolean;
  /** Its place in the order of one iteration. */
  readonly rank: number;
  readonly address: Polynomial;
  /** What each iteration adds to the address, if always the same. */
  readonly stride?: Polynomial;
}

/** What may be used to tell accesses apart, besides their subscripts. */
export interface Knowledge {
  readonly bounds: boolean;
  readonly ivdep: boolean;
}

export function edgesOfLoop({ blocks }: Pick<Program, 'blocks'>, loop: Loop): FlowEdge[] {
  return loop.blocks.flatMap((from) => successorsOf(blocks[from]).map((to) => ({ from, to })));
}

/** The edges of a loop that an iteration can take without having run a block. */
export function edgesAvoiding(
  edges: readonly FlowEdge[],
  header: number,
  block: number,
): FlowEdge[] {
  const leaving = (from: number): FlowEdge[] =>
    from === block ? [] : edges.filter((edge) => edge.from === from);
  return [...reachable([header], (from) => leaving(from).map(({ to }) => to))].flatMap(leaving);
}

export class LoopAccesses {
  /** In the order of one iteration. */
  readonly all: readonly LoopAccess[];
  private readonly values: Values;
  private readonly iteration: string;
  private readonly edges: readonly FlowEdge[];
  private readonly avoiding = new Map<number, FlowEdge[]>();
  private readonly proofs = new Map<string, boolean>();
  /** By access and lag: its address so many iterations on. */
  private readonly cells: string[][] = [];
  private facts?: Polynomial[][];

  constructor(
    private readonly program: Program,
    private readonly loop: Loop,
    private readonly knowledge: Knowledge,
  ) {
    this.values = new Values(program);
    this.iteration = this.values.iterationOf(loop.header);
    this.edges = edgesOfLoop(program, loop);
    this.all = loop.blocks
      .flatMap((block) => program.blocks[block].nodes.map((each, node) => ({ block, node, each })))
      .filter(({ each }) => each.array !== undefined)
      .map(({ block, node, each }, rank) => {
        const address = this.values.of(block, addressOf(each));
        const stride = minus(this.at(address, plus(symbol(this.iteration), whole(1))), address);
        const varying = (value: Polynomial): string[] =>
          symbolsIn(value).filter((name) => this.values.variesIn(loop, name));
        const affine =
          varying(stride).length === 0 && varying(address).every((name) => name === this.iteration);
        const stores = each.op === 'store';
        return {
          block,
          node,
          array: each.array!,
          stores,
          rank,
          address,
          ...(affine && { stride }),
        };
      });
  }

  /** Whether every iteration that begins makes the access. */
  isCertain({ block }: Site): boolean {
    const { header, blocks } = this.loop;
    return this.without(block).every(({ to }) => to !== header && blocks.includes(to));
  }

  /** Whether an iteration has made the access when it goes on to a block, or round to the header. */
  comesBefore({ block }: Site, next: number): boolean {
    return this.without(block).every(({ to }) => to !== next);
  }

  /** Whether `second`, `lag` iterations after `first`, always touches the same cell. */
  follows(first: LoopAccess, second: LoopAccess, lag: number): boolean {
    if (first.array !== second.array) return false;
    if (lag > 0 && !(first.stride && second.stride)) return false;
    return this.cellOf(first, 0) === this.cellOf(second, lag);
  }

  /** Whether `second` can touch the cell that `first` touched `least` to `most` iterations before. */
  mayMeet(first: LoopAccess, second: LoopAccess, least: number, most = Infinity): boolean {
    if (least > most || !mayOverlap(this.program, first.array, second.array)) return false;
    if (least === 0 && most > 0)
      return this.mayMeet(first, second, 0, 0) || this.mayMeet(first, second, 1, most);
    const promised = this.knowledge.ivdep && least > 0 && first.rank >= second.rank;
    if (promised && !this.areEvident(first, second)) return false;
    if (first.array !== second.array) return true;
    const distance = this.distanceOf(first, second);
    if (distance !== undefined)
      return Number.isInteger(distance) && distance >= least && distance <= most;
    const later = (value: Polynomial): Polynomial =>
      substitute(value, (name) =>
        most > 0 && this.values.variesIn(this.loop, name) ? symbol(`${name}'`) : undefined,
      );
    const gap = minus(later(second.address), first.address);
    if (wholeOf(gap) !== undefined) return gap.size === 0;
    const key = [textOf(gap), first.block, second.block, least, most].join(' ');
    if (!this.proofs.has(key) && this.proofs.size >= MOST_PROOFS) return true;
    return obtain(this.proofs, key, () => {
      const lag = minus(later(symbol(this.iteration)), symbol(this.iteration));
      const lags = [
        minus(lag, whole(least)),
        ...(most < Infinity ? [minus(whole(most), lag)] : []),
      ];
      return mayBeZero(gap, [...this.factsAt(first), ...this.factsAt(second).map(later), ...lags]);
    });
  }

  private cellOf({ rank, address, stride = whole(0) }: LoopAccess, lag: number): string {
    const row = (this.cells[rank] ??= []);
    return (row[lag] ??= textOf(plus(address, scaled(stride, BigInt(lag)))));
  }

  /** The one lag at which the two could meet, where constants give it. It need not be whole. */
  private distanceOf(first: LoopAccess, second: LoopAccess): number | undefined {
    const [step, otherStep] = [first, second].map(({ stride }) => stride && wholeOf(stride));
    const gap =
      step && step === otherStep ? wholeOf(minus(first.address, second.address)) : undefined;
    return gap === undefined ? undefined : Number(gap) / Number(step);
  }

  private areEvident(first: LoopAccess, second: LoopAccess): boolean {
    const { stride } = second;
    if (first.array !== second.array || !stride || !first.stride) return false;
    const gap = minus(first.address, second.address);
    if (wholeOf(gap) !== undefined) return true;
    const [[monomial, factor] = ['', 1n]] = stride;
    const lag = (gap.get(monomial) ?? 0n) / factor;
    return equal(gap, scaled(stride, lag));
  }

  private factsAt({ block }: Site): Polynomial[] {
    if (!this.knowledge.bounds) return [];
    this.facts ??= boundsOf(this.values, this.loop.blocks.at(-1)!);
    return this.facts[block];
  }

  private at(value: Polynomial, iteration: Polynomial): Polynomial {
    return substitute(value, (name) => (name === this.iteration ? iteration : undefined));
  }

  private without(block: number): FlowEdge[] {
    return obtain(this.avoiding, block, () => edgesAvoiding(this.edges, this.loop.header, block));
  }
}
