import { range } from '../base/lists.js';
import { below, hashText, scramble, seededRandom, type Random } from '../base/random.js';
import type { Stimulus } from './interpreter.js';
import { invariantsOf, isUse, portsOf, typeOf, type Kernel, type Operand } from './kernel.js';
import { findOperation } from './operations/index.js';
import type { OperandKind } from './operations/operation.js';
import { fromFloat32, fromFloat64, fromFloatPair, joinLanes, wrap, type Word } from './words.js';

/** How the first consumer of each input lane or invariant reads it. */
export function operandKinds(kernel: Kernel): Map<number | string, OperandKind> {
  const kinds = new Map<number | string, OperandKind>();
  const keyOf = (operand: Operand): number | string =>
    isUse(operand) ? operand.node : 'invariant' in operand ? operand.invariant : -1;
  for (const node of kernel.nodes.toReversed()) {
    if (node.kind !== 'op') continue;
    node.operands.forEach((operand, position) => {
      const isGuard = node.predicate !== undefined && position === node.operands.length - 1;
      const kind = isGuard ? 'control' : findOperation(node.op)?.operands[position];
      if (kind) kinds.set(keyOf(operand), kind);
    });
  }
  return kinds;
}

function randomWord(random: Random, kernel: Kernel, name: string, readAs?: OperandKind): Word {
  const type = typeOf(kernel, name);
  const real = (): number => 8 * random() - 4;
  const kind = type === 'f32' || type === 'f64' ? type : readAs;
  if (kind === 'control') return BigInt(random() < 0.4 ? 0 : below(random, 8));
  if (kind === 'f32') return fromFloat32(real());
  if (kind === 'f64') return fromFloat64(real());
  if (kind === 'f32x2') return fromFloatPair([real(), real()]);
  // Small magnitudes half of the time, so that fixed-point lanes do not always saturate.
  const span = random() < 0.5 ? 2 ** 12 : 2 ** 16;
  const lanes = range(4).map(() => BigInt(below(random, span) - span / 2));
  return type ? wrap(lanes[0], 32) : joinLanes(lanes, 16);
}

/** Seeded inputs that suit how the kernel reads them: finite floats, small control words. */
export function randomStimulus(kernel: Kernel, iterations: number, seed: number): Stimulus {
  const random = seededRandom(seed);
  const kinds = operandKinds(kernel);
  const streams = portsOf(kernel, 'input').map(({ name, nodes }) => {
    const firing = (): Word[] =>
      nodes.map((node) => randomWord(random, kernel, name, kinds.get(node)));
    return [name, range(iterations).map(firing)] as const;
  });
  const invariants = invariantsOf(kernel).map(
    (name) => [name, randomWord(random, kernel, name, kinds.get(name))] as const,
  );
  const memory = (array: string, address: Word): Word => {
    const cellSeed = scramble(seed + hashText(array)) + Number(wrap(address, 32));
    return randomWord(seededRandom(cellSeed), kernel, array);
  };
  return { iterations, streams: new Map(streams), invariants: new Map(invariants), memory };
}
