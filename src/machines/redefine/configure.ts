// What the hardware is loaded with: instruction words, launch streams and orchestrator tables.
import type { Instruction } from '../../kernel/kernel.js';
import type { Word } from '../../kernel/words.js';
import {
  type Exit,
  TRIGGER,
  isTaskSend,
  writtenIn,
  type Copy,
  type HyperOp,
  type Input,
  type Send,
  type TaskSend,
  type Code,
} from './hyperop.js';
import type { RedefineFabric, Unit } from './fabric.js';
import type { Plan } from './mapping.js';
import { Topology } from './network/topology.js';

/** A slot is addressed relative to the sender, so that a HyperOp can be relocated. */
export type Destination =
  | { readonly dx: number; readonly dy: number; readonly slot: number; readonly port: number }
  | Exclude<Send, TaskSend>;

export interface InstructionWord {
  readonly task: number;
  readonly instruction: Instruction;
  readonly operandCount: number;
  readonly unit: Unit;
  readonly bank: number | undefined;
  readonly destinations: Destination[];
  /** How many packets it needs from other instructions, from a launch, and from a restart. */
  awaits: number;
  feeds: number;
  refeeds: number;
}

/** One packet of a launch. */
export interface StreamItem {
  readonly kind: 'count' | 'instruction' | 'data';
  /** An index into the image's elements. */
  readonly element: number;
  readonly slot: number;
  readonly port?: number;
  readonly constant?: Word;
  readonly input?: number;
  /** It stays in its slot while a loop is resident. */
  readonly stays: boolean;
}

export interface HyperOpImage {
  readonly elements: readonly {
    readonly router: number;
    readonly words: readonly InstructionWord[];
  }[];
  /** Each row takes its own items, in this order. */
  readonly stream: readonly StreamItem[];
  readonly inputs: readonly Input[];
  readonly after: readonly number[];
  /** Absent where the hardware finds one. */
  readonly context?: number;
}

export interface RegionImage {
  readonly hyperOps: readonly number[];
  readonly copies: readonly Copy[];
  readonly exits: readonly Exit[];
}

export interface Configuration {
  readonly regions: readonly RegionImage[];
  readonly hyperOps: readonly HyperOpImage[];
}

/** The variables that can change from one iteration of a region to the next. */
export function varyingIn(code: Code, region: number): Set<string> {
  return new Set([...code.streamed, ...writtenIn(code, region)]);
}

export function encodeHyperOp(
  { tasks, inputs, after }: HyperOp,
  { sequence, places, sendOrders }: Plan,
  fabric: RedefineFabric,
  topology: Topology,
  varying: ReadonlySet<string>,
): HyperOpImage {
  const elements: { router: number; words: InstructionWord[] }[] = [];
  const [words, slots] = [[] as InstructionWord[], [] as number[]];
  const stream: StreamItem[] = [];
  const data = fabric.launch.order === 'interleaved' ? stream : [];
  const item = (
    kind: StreamItem['kind'],
    element: number,
    slot: number,
    stays: boolean,
    port?: number,
    constant?: Word,
    input?: number,
  ): StreamItem => ({ kind, element, slot, port, constant, input, stays });
  for (const task of sequence) {
    const { instruction, operandCount, unit, bank, feeds } = tasks[task];
    let element = elements.findIndex(({ router }) => router === places[task]);
    if (element < 0) {
      element = elements.push({ router: places[task], words: [] }) - 1;
      stream.push(item('count', element, 0, false));
    }
    words[task] = {
      task,
      instruction,
      operandCount,
      unit,
      bank,
      destinations: [],
      awaits: 0,
      feeds: feeds.length,
      refeeds: 0,
    };
    const slot = (slots[task] = elements[element].words.push(words[task]) - 1);
    stream.push(item('instruction', element, slot, true));
    for (const feed of feeds) {
      if ('constant' in feed)
        data.push(item('data', element, slot, true, feed.port, BigInt(feed.constant)));
      else {
        const input = inputs[feed.input];
        const stays = 'variable' in input && !varying.has(input.variable);
        data.push(item('data', element, slot, stays, feed.port, undefined, feed.input));
        if (!stays) words[task].refeeds++;
      }
    }
  }
  tasks.forEach(({ sends, bank }, task) => {
    for (const send of sendOrders[task].map((position) => sends[position])) {
      if (!isTaskSend(send)) {
        words[task].destinations.push(send);
        continue;
      }
      // Requests from one CE to one bank stay in order, so slot order stands in for the trigger.
      const inSlotOrder =
        fabric.element.issue === 'in-order' &&
        places[task] === places[send.task] &&
        slots[task] < slots[send.task];
      if (
        send.port === TRIGGER &&
        bank !== undefined &&
        bank === tasks[send.task].bank &&
        inSlotOrder
      )
        continue;
      const [dx, dy] = topology.offset(places[task], places[send.task]);
      words[task].destinations.push({ dx, dy, slot: slots[send.task], port: send.port });
      words[send.task].awaits++;
    }
  });
  return { elements, stream: data === stream ? stream : [...stream, ...data], inputs, after };
}

export function configure(
  code: Code,
  fabric: RedefineFabric,
  plans: readonly Plan[],
  contexts: readonly number[] | undefined,
): Configuration {
  const topology = new Topology(fabric.network);
  const regions = code.regions.map(({ copies, exits }) => ({
    hyperOps: [] as number[],
    copies,
    exits,
  }));
  const varying = regions.map((_, region) => varyingIn(code, region));
  const hyperOps = code.hyperOps.map((hyperOp, index) => {
    regions[hyperOp.region].hyperOps.push(index);
    const image = encodeHyperOp(hyperOp, plans[index], fabric, topology, varying[hyperOp.region]);
    return {
      ...image,
      context: fabric.orchestrator.managedBy === 'compiler' ? contexts?.[index] : undefined,
    };
  });
  return { regions, hyperOps };
}
