// The inputs on which the verifier compares a configuration with its kernel. They depend on the
// kernel and the word size alone, so whatever they reveal of a kernel binds every configuration.
import { range, sum } from '../../base/lists.js';
import { below, hashText, pick, scramble, seededRandom, type Random } from '../../base/random.js';
import type { Stimulus } from '../../kernel/interpreter.js';
import { invariantsOf, isUse, portsOf, typeOf, type Kernel } from '../../kernel/kernel.js';
import { wrap, type Word } from '../../kernel/words.js';

/** An input node or, by name, an invariant. */
export type Source = number | string;

/** One run from reset. */
export interface Trial {
  readonly items: number;
  /** An invariant has one value, and an input one for each item. */
  readonly values: ReadonlyMap<Source, readonly Word[]>;
  /** Seeds what memory holds, which no PE can see. */
  readonly memory: number;
}

/** Node evaluations that each family of trials may cost, and the most items that they then have. */
const WORK = 40_000;
const MOST_ITEMS = 512;
/** Of the longest trial of any kernel. */
const MOST_WORK = 2_000_000;
const LONGEST = 4096;

const randomWord = (random: Random): Word =>
  (BigInt(below(random, 2 ** 32)) << 32n) | BigInt(below(random, 2 ** 32));

/** A typed input holds 32 bits, unless it is a double. */
function widthOf(kernel: Kernel, source: Source): number {
  const type = typeOf(kernel, typeof source === 'string' ? source : kernel.nodes[source].name);
  return type && type !== 'f64' ? 32 : 64;
}

function sourcesOf(kernel: Kernel): Source[] {
  return [...portsOf(kernel, 'input').flatMap(({ nodes }) => nodes), ...invariantsOf(kernel)];
}

/** Without feedback, no output depends on an item further back than this. */
function delayOf({ nodes }: Kernel): number {
  const depths = nodes.map(() => 0);
  const uses = nodes.flatMap(({ operands }, to) =>
    operands.filter(isUse).map(({ node, distance = 0 }) => ({ from: node, to, distance })),
  );
  const most = Math.min(
    sum(uses.map(({ distance }) => distance)),
    LONGEST,
    Math.floor(MOST_WORK / Math.max(1, nodes.length)),
  );
  for (let raised = true; raised;) {
    raised = false;
    for (const { from, to, distance } of uses) {
      const depth = Math.min(most, depths[from] + distance);
      if (depth > depths[to]) [depths[to], raised] = [depth, true];
    }
  }
  return Math.max(0, ...depths);
}

function trialOf(
  kernel: Kernel,
  items: number,
  value: (source: Source, item: number) => Word,
): Trial {
  const values = sourcesOf(kernel).map((source): [Source, Word[]] => {
    const width = widthOf(kernel, source);
    const count = typeof source === 'string' ? 1 : items;
    return [source, range(count).map((item) => wrap(value(source, item), width))];
  });
  return { items, values: new Map(values), memory: 0 };
}

export function stimulusOf(kernel: Kernel, { items, values, memory }: Trial): Stimulus {
  const streams = portsOf(kernel, 'input').map(
    ({ name, nodes }) =>
      [name, range(items).map((item) => nodes.map((node) => values.get(node)![item]))] as const,
  );
  const invariants = [...values].flatMap(([source, [value]]) =>
    typeof source === 'string' ? [[source, value] as const] : [],
  );
  return {
    iterations: items,
    streams: new Map(streams),
    invariants: new Map(invariants),
    memory: (array, address) =>
      randomWord(seededRandom(scramble(hashText(array) + memory) + Number(wrap(address, 32)))),
  };
}

/** A trial of random words, and others that differ from it in one respect. */
export interface Probes {
  readonly base: Trial;
  /** Its start, with one word of one source changed. A large kernel gets only the lowest words. */
  readonly changed: readonly { source: Source; word: number; trial: Trial }[];
  /** With other inputs in the first item. */
  readonly impulse: Trial;
  readonly otherMemory: Trial;
}

export function probesOf(kernel: Kernel, bits: number): Probes {
  const [random, delay] = [seededRandom(1), delayOf(kernel)];
  const base = trialOf(kernel, delay + 32, () => randomWord(random));
  const words = range(Math.ceil(64 / bits)).flatMap((word) =>
    [...base.values.keys()]
      .filter((source) => word * bits < widthOf(kernel, source))
      .map((source) => ({ source, word })),
  );
  const items = delay + 6;
  const affordable = Math.floor(WORK / (items * kernel.nodes.length));
  const changed = words.slice(0, affordable).map(({ source, word }) => {
    const own = base.values
      .get(source)!
      .slice(0, items)
      .map((value, item) => {
        const flips = item === 0 ? 2 ** bits - 1 : 1 + below(random, 2 ** bits - 1);
        return wrap(value ^ (BigInt(flips) << BigInt(word * bits)), widthOf(kernel, source));
      });
    return {
      source,
      word,
      trial: { ...base, items, values: new Map(base.values).set(source, own) },
    };
  });
  const impulse = trialOf(kernel, base.items, (source, item) =>
    item === 0 && typeof source === 'number' ? randomWord(random) : base.values.get(source)![item],
  );
  return { base, changed, impulse, otherMemory: { ...base, memory: 1 } };
}

/** Where comparisons and carries turn: the words, their neighbours and their negations. */
const around = (words: readonly Word[]): Word[] => [
  ...new Set(words.flatMap((word) => [word, word - 1n, word + 1n, -word, ~word])),
];
const POWERS = around(range(64).map((power) => 1n << BigInt(power)));

function constantsOf({ nodes }: Kernel): Word[] {
  return nodes.flatMap(({ operands }) =>
    operands.flatMap((operand) => ('constant' in operand ? [BigInt(operand.constant)] : [])),
  );
}

const budgetOf = ({ nodes }: Kernel): number =>
  Math.max(16, Math.min(MOST_ITEMS, Math.floor(WORK / nodes.length)));

/** Each of the edges on all inputs at once, and then `budget` items that mix them with random words. */
function edgeTrials(
  kernel: Kernel,
  constants: readonly Word[],
  edges: readonly Word[],
  budget: number,
): Trial[] {
  const random = seededRandom(2);
  const kinds: ((theme: Word) => Word)[] = [
    () => randomWord(random),
    () => randomWord(random),
    () => randomWord(random) & randomWord(random) & randomWord(random),
    () => BigInt.asIntN(1 + below(random, 64), randomWord(random)),
    () => BigInt(below(random, 66) - 1),
    () => pick(random, constants),
    () => pick(random, constants) << BigInt(pick(random, [8, 16, 32, below(random, 64)])),
    () => pick(random, POWERS),
    (theme) => theme,
    (theme) => theme ^ (1n << BigInt(below(random, 64))),
    (theme) => pick(random, constants) - theme,
  ];
  const mixed = (theme: Word): Word => pick(random, kinds)(theme);
  const mixture = (items: number): Trial => {
    const themes = range(items).map(() => mixed(0n));
    return trialOf(kernel, items, (_, item) => mixed(themes[item]));
  };
  const [delay, count] = [delayOf(kernel), Math.min(edges.length, budget >> 1)];
  // An invariant takes a new value only in a new trial.
  const runs = invariantsOf(kernel).length > 0 ? Math.ceil(budget / (delay + 4)) : 1;
  return [
    trialOf(kernel, delay + count, (_, item) => edges[item % count]),
    ...range(runs).map(() => mixture(delay + Math.ceil(budget / runs))),
  ];
}

/** Every value of every byte, and the edges of the kernel's constants and of the powers of two. */
function stressOf(kernel: Kernel): Trial[] {
  const [random, budget] = [seededRandom(4), budgetOf(kernel)];
  const constants = around([0n, ...constantsOf(kernel)]);
  const offsets = new Map(sourcesOf(kernel).map((source) => [source, randomWord(random)]));
  const bytes = (source: Source, item: number): Word =>
    offsets.get(source)! ^ (BigInt(item & 255) * 0x0101_0101_0101_0101n);
  return [
    trialOf(kernel, delayOf(kernel) + Math.min(256, budget >> 1), bytes),
    ...edgeTrials(kernel, constants, [...constants, ...POWERS], budget),
  ];
}

/**
 * Trials aimed at numbers that a configuration holds and the kernel does not. They can only reject
 * more, and no bound rests on them.
 */
export function trialsAimedAt(kernel: Kernel, numbers: readonly Word[]): Trial[] {
  const known = new Set([...around([0n, ...constantsOf(kernel)]), ...POWERS]);
  const strange = numbers.filter((number) => !known.has(number));
  const edges = around(strange);
  const budget = Math.min(budgetOf(kernel), 32 * edges.length);
  return strange.length > 0 ? edgeTrials(kernel, edges, edges, budget) : [];
}

/** In two batches, of which the cheap first one already shows most faults. */
export function* trialsOf(kernel: Kernel, bits: number): Generator<Trial[]> {
  const { base, changed, impulse, otherMemory } = probesOf(kernel, bits);
  yield [base, impulse, otherMemory];
  yield [...changed.map(({ trial }) => trial), ...stressOf(kernel)];
}

/** A long trial, and its second half as a trial of its own. */
export function longTrialOf(kernel: Kernel): { whole: Trial; end: Trial } {
  const random = seededRandom(3);
  const half = delayOf(kernel) + 128;
  const whole = trialOf(kernel, 2 * half, () => randomWord(random));
  const end = trialOf(kernel, half, (source, item) =>
    whole.values.get(source)!.at(typeof source === 'string' ? 0 : half + item)!,
  );
  return { whole, end };
}
