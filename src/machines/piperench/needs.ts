// What the verifier's trials show that a kernel needs, however it is compiled.
import { range } from '../../base/lists.js';
import { interpreterFor } from '../../kernel/interpreter.js';
import { edgesOf, labelOf, portsOf, type Kernel } from '../../kernel/kernel.js';
import { findOperation } from '../../kernel/operations/index.js';
import { graphOf, recurrencesOf } from '../../kernel/graph.js';
import { signed, wrap, type Token } from '../../kernel/words.js';
import { longTrialOf, probesOf, stimulusOf, trialsOf, type Trial } from './trials.js';

/** Runs the kernel on a trial, and gives each output lane's values by item. */
function outputsIn(kernel: Kernel): (trial: Trial) => Token[][] {
  const [interpret, ports] = [interpreterFor(kernel), portsOf(kernel, 'output')];
  return (trial) => {
    const { outputs } = interpret(stimulusOf(kernel, trial));
    return ports.flatMap(({ name, nodes }) =>
      nodes.map((_, lane) => outputs.get(name)!.map((lanes) => lanes[lane])),
    );
  };
}

/** The last item of the left run in which the right one differs, or -1. */
function lastDifference(left: readonly Token[][], right: readonly Token[][]): number {
  return left.reduce(
    (last, lane, index) =>
      Math.max(
        last,
        lane.findLastIndex((token, item) => token !== right[index][item]),
      ),
    -1,
  );
}

function hasFeedback(kernel: Kernel): boolean {
  const edges = edgesOf(kernel);
  return (
    kernel.nodes.some((node) => node.kind === 'op' && findOperation(node.op)?.stateful) ||
    edges.some(({ from, to }) => from === to) ||
    recurrencesOf(graphOf(kernel.nodes.length, edges)).some(({ length }) => length > 1)
  );
}

/** The `kernel` rule: something that the kernel does, and that stripes have no hardware for. */
export function beyondStripes(kernel: Kernel): string | undefined {
  if (kernel.results?.length)
    return 'stripes stream their outputs, and keep no result after the last item';
  const stores = kernel.nodes.some((node) => node.kind === 'op' && node.op === 'store');
  const feedback = hasFeedback(kernel);
  if (!stores && !feedback) return undefined;
  const { whole, end } = longTrialOf(kernel);
  const [stored] = interpreterFor(kernel)(stimulusOf(kernel, whole)).stored;
  if (stored?.cells.size) return `the kernel stores in ${stored.array}, and stripes have no memory`;
  const run = outputsIn(kernel);
  const last = (trial: Trial): Token[][] => run(trial).map((lane) => lane.slice(-16));
  return feedback && lastDifference(last(whole), last(end)) >= 0
    ? 'the kernel has feedback, and values only move down the stripes'
    : undefined;
}

/** Why no configuration passes both the `kernel` and the `function` rule, if the trials show it. */
export function impossibility(kernel: Kernel, bits: number): string | undefined {
  const beyond = beyondStripes(kernel);
  if (beyond) return beyond;
  const run = outputsIn(kernel);
  const { base, otherMemory } = probesOf(kernel, bits);
  if (lastDifference(run(base), run(otherMemory)) >= 0)
    return 'the outputs depend on memory, and stripes have none';
  const lanes = portsOf(kernel, 'output').flatMap(({ nodes }) => nodes);
  for (const trial of [...trialsOf(kernel, bits)].flat()) {
    const lane = run(trial).findIndex((tokens) => tokens.includes(null));
    if (lane >= 0)
      return `${labelOf(kernel.nodes[lanes[lane]])} is sometimes discarded, and stripes give a value for every item`;
  }
  return undefined;
}

/** Lower limits, for every configuration that passes the `function` rule. */
export interface Needs {
  /** Input words that change some output. Each enters by a PE of its own. */
  readonly inputs: number;
  /** The most items by which an output trails an input. It passes as many delay PEs in series. */
  readonly lag: number;
  /** Output words that differ from each other and from all inputs, and so take a PE each. */
  readonly outputs: number;
  /** PEs in series: an input, and then those delays, or one that computes an output word from it. */
  readonly depth: number;
}

/** The lowest bit of one word, item by item. Two words that differ in it come from two PEs. */
function lowestBits(values: readonly Token[], position: number): string {
  return values.map((value) => ((value ?? 0n) >> BigInt(position)) & 1n).join('');
}

/** Whether the output bus could make these values by extending their low bits. */
function extendFrom(values: readonly Token[], width: number): boolean {
  return [wrap, signed].some((extend) =>
    values.every((value) => value === null || wrap(extend(value, width)) === value),
  );
}

export function needsOf(kernel: Kernel, bits: number): Needs {
  const run = outputsIn(kernel);
  const { base, changed, impulse } = probesOf(kernel, bits);
  const usual = run(base);
  const affected = changed
    .map(({ trial }) => run(trial))
    .filter((lanes) => lastDifference(lanes, usual) >= 0);
  const lag = Math.max(0, lastDifference(run(impulse), usual));
  const positions = range(Math.ceil(64 / bits)).map((word) => word * bits);
  const given = new Set(
    [...base.values.values()].flatMap((values) => positions.map((at) => lowestBits(values, at))),
  );
  const computed = usual
    .flatMap((values, lane) =>
      positions
        .filter((at) => at === 0 || !extendFrom(values, at))
        .map((at) => ({ lane, at, wave: lowestBits(values, at) })),
    )
    .filter(({ wave }) => wave.includes('0') && wave.includes('1') && !given.has(wave));
  const readsInput = computed.some(({ lane, at, wave }) =>
    affected.some((lanes) => !wave.startsWith(lowestBits(lanes[lane], at))),
  );
  return {
    inputs: affected.length,
    lag,
    outputs: new Set(computed.map(({ wave }) => wave)).size,
    depth: 1 + Math.max(lag, Number(readsInput)),
  };
}
