import { obtain, range } from '../../base/lists.js';
import {
  isUse,
  labelOf,
  type Fixed,
  type Instruction,
  type Kernel,
  type Operand,
} from '../../kernel/kernel.js';
import { matchPlacements } from '../placement.js';
import type { TimeSharedFabric } from './fabric.js';
import { parseLocation, type TimeSharedMapping } from './mapping.js';
import { operationName, pesOf, timingOf } from './pes.js';

/** A register or link to read. In the first `distance` iterations, `init` is read instead. */
export interface Read {
  readonly from: string;
  readonly distance?: number;
  readonly init?: readonly Fixed[];
}

/** One instruction word. Its result always goes to the PE's output register. */
export interface Word extends Instruction {
  /** The kernel node that it runs, or whose value it moves; for people, not for the hardware. */
  readonly comment: string;
  /** In pass k over the contexts it works on iteration k - stage, and idles if there is none. */
  readonly stage: number;
  readonly latency: number;
  /** Set on a move that the router added. */
  readonly routes?: true;
  readonly operands: readonly (Read | Fixed)[];
  /** Registers that also take the result, numbered as in the cycle in which it can first be read. */
  readonly writes: readonly string[];
  /** For `input` and `output`. */
  readonly stream?: { readonly port: string; readonly lane: number };
}

export interface Context {
  /** By PE; the others idle. */
  readonly pes: Readonly<Record<string, Word>>;
  /** For each crossbar link in use, the output register or link that feeds it. */
  readonly links: Readonly<Record<string, string>>;
}

/** A value for the host: what a word computed `distance` iterations before the last. */
export interface Tap extends Omit<Read, 'from'> {
  readonly pe: string;
  readonly context: number;
}

/** All that the hardware is told. */
export interface Configuration {
  readonly ii: number;
  readonly contexts: readonly Context[];
  readonly results: readonly { readonly name: string; readonly value: Tap | Fixed }[];
}

/** Turns a verified schedule into an instruction word per PE and context. */
export function configure(
  kernel: Kernel,
  fabric: TimeSharedFabric,
  { ii, placement, routes }: TimeSharedMapping,
): Configuration {
  const { placed } = matchPlacements(kernel, placement);
  const pes = pesOf(fabric);
  const contexts = range(ii).map(() => ({
    pes: {} as Record<string, Word>,
    links: {} as Record<string, string>,
  }));
  const writes = new Map<string, string[]>();
  const writesOf = (pe: string, cycle: number): string[] =>
    obtain(writes, `${pe} ${cycle % ii}`, () => []);
  const sources = new Map<string, string>();
  for (const { from, to, distance, path, cycles } of routes) {
    sources.set(`${from} ${to} ${distance}`, path.at(-2)!);
    for (let step = 0; step < path.length - 1; step++) {
      const [here, next, cycle] = [path[step], path[step + 1], cycles[step]];
      if (parseLocation(next)!.kind === 'link') contexts[cycle % ii].links[next] = here;
      if (parseLocation(here)!.kind !== 'pe') continue;
      const targets = writesOf(here, cycle);
      if (parseLocation(next)!.kind !== 'out' && !targets.includes(next)) targets.push(next);
      if (step === 0) continue;
      const comment = labelOf(kernel.nodes[from]);
      contexts[cycle % ii].pes[here] = {
        op: 'move',
        routes: true,
        comment,
        stage: Math.floor(cycle / ii),
        latency: 1,
        operands: [{ from: path[step - 1] }],
        writes: targets,
      };
    }
  }

  const carried = ({ distance, init }: Omit<Read, 'from'>): Omit<Read, 'from'> =>
    distance ? { distance, init } : {};
  kernel.nodes.forEach((node, index) => {
    const { resource, time } = placed[index];
    const read = (operand: Operand): Read | Fixed =>
      isUse(operand)
        ? {
            from: sources.get(`${operand.node} ${index} ${operand.distance ?? 0}`)!,
            ...carried(operand),
          }
        : operand;
    const op = operationName(node);
    contexts[time % ii].pes[resource] = {
      op,
      comment: labelOf(node),
      stage: Math.floor(time / ii),
      latency: timingOf(fabric, pes.get(resource)!.type, op).latency,
      operands: node.operands.map(read),
      writes: writesOf(resource, time),
      ...(node.kind === 'op'
        ? { predicate: node.predicate, array: node.array, aliasSet: node.aliasSet }
        : { stream: { port: node.name, lane: node.lane } }),
    };
  });
  const results = (kernel.results ?? []).map(({ name, value }) => ({
    name,
    value: isUse(value)
      ? {
          pe: placed[value.node].resource,
          context: placed[value.node].time % ii,
          ...carried(value),
        }
      : value,
  }));
  return { ii, contexts, results };
}
