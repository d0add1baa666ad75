// Integer operations of the .dfg format, on whole words and on 16- and 32-bit lanes.
import { joinLanes, signed, splitLanes, wrap, type Word } from '../words.js';
import { accumulating, binary, controlled, truth, unary, withDefault } from './operation.js';
import type { Operation, OperationTable } from './operation.js';

type Combine = (left: bigint, right: bigint) => bigint;

const add: Combine = (left, right) => left + right;
const subtract: Combine = (left, right) => left - right;
const multiply: Combine = (left, right) => left * right;
// Division by zero gives all ones, and its remainder the dividend, as in RISC-V.
export const divide: Combine = (left, right) => (right === 0n ? -1n : left / right);
export const remainder: Combine = (left, right) => (right === 0n ? left : left % right);
export const larger: Combine = (left, right) => (left > right ? left : right);
export const smaller: Combine = (left, right) => (left < right ? left : right);

function asSigned(bits: number, combine: Combine): Combine {
  return (left, right) => combine(signed(left, bits), signed(right, bits));
}

function perLane(bits: number, combine: Combine): Combine {
  return (left, right) => {
    const others = splitLanes(right, bits);
    const lanes = splitLanes(left, bits).map((lane, index) => combine(lane, others[index]));
    return joinLanes(lanes, bits);
  };
}

const lanewise = (bits: number, combine: Combine): Operation =>
  binary('integer', perLane(bits, combine));
const whole = (combine: Combine, bits = 64): Operation =>
  binary('integer', (left, right) => wrap(combine(left, right), bits));
const comparison = (holds: (left: bigint, right: bigint) => boolean, read = wrap): Operation =>
  binary('control', (left, right) => truth(holds(read(left), read(right))));

/** Folds the lanes of the first operand, and the low lane of the second if it is given. */
function reduction(bits: number, combine: Combine, resultBits = bits): Operation {
  return {
    operands: ['integer', 'integer'],
    required: 1,
    apply: ([word, carry]) => {
      const terms = [
        ...splitLanes(word, bits),
        ...(carry === undefined ? [] : [wrap(carry, bits)]),
      ];
      return wrap(terms.reduce(combine), resultBits);
    },
  };
}

function shiftLanesRight(bits: number): Operation {
  return controlled((word, count) =>
    joinLanes(
      splitLanes(word, bits).map((lane) => lane >> count),
      bits,
    ),
  );
}

const shiftLeft = controlled((word, count) => (count < 64n ? wrap(word << count) : 0n));
const shiftRight = shiftLanesRight(64);

/** Each lane plus the one below it; lane 0 takes the top lane of the second operand. */
function addNeighbours(word: Word, below: Word): Word {
  return perLane(16, add)(word, wrap(word << 16n) | (below >> 48n));
}

const FIXED_ONE = 1n << 11n;
const saturate = (value: bigint): bigint => larger(-32767n, smaller(32767n, value));
const fixedAdd = asSigned(16, (left, right) => saturate(left + right));
const fixedSubtract = asSigned(16, (left, right) => saturate(left - right));
const fixedMultiply = asSigned(16, (left, right) => saturate((left * right) / FIXED_ONE));

function swapPairs(word: Word): Word {
  const [first, second, third, fourth] = splitLanes(word, 16);
  return joinLanes([second, first, fourth, third], 16);
}

/** Per pair of lanes: the first operand's pair folded, then the second operand's. */
function horizontal(foldFirst: Combine, foldSecond: Combine): Operation {
  return binary('integer', (first, second) => {
    const [left, right] = [splitLanes(first, 16), splitLanes(second, 16)];
    const pairs = [0, 2].flatMap((at) => [
      foldFirst(left[at], left[at + 1]),
      foldSecond(right[at], right[at + 1]),
    ]);
    return joinLanes(pairs, 16);
  });
}

const identity = unary('integer', (word) => word);

export const INTEGER_OPERATIONS: OperationTable = {
  Copy: identity,
  Delay: identity,
  DelayFU: identity,
  Keep: controlled((word, keep) => (keep ? word : null)),
  Discard: controlled((word, discard) => (discard ? null : word)),
  Select: {
    operands: ['integer', 'integer', 'control'],
    required: 3,
    apply: ([onZero, otherwise, control]) => (control === 0n ? onZero : otherwise),
  },

  Add64: whole(add),
  Sub64: whole(subtract),
  Mul64: whole(multiply),
  Div64: whole(divide),
  Sqr64: unary('integer', (word) => wrap(word * word)),
  Max64: whole(larger),
  Min64: whole(smaller),
  LShf64: shiftLeft,
  RShf64: shiftRight,
  Acc64: accumulating((total, term) => wrap(total + term)),
  Add8: whole(add, 8),
  Add16: whole(add, 16),
  Mul16: whole(multiply, 16),
  Add32: whole(add, 32),
  Mul32: whole(multiply, 32),

  Add: whole(add),
  Sub: whole(subtract),
  Mul: whole(multiply),
  UDiv: whole(divide),
  SDiv: whole(asSigned(64, divide)),
  URem: whole(remainder),
  SRem: whole(asSigned(64, remainder)),
  IMax: whole(larger),
  IMin: whole(smaller),
  SMax: whole(asSigned(64, larger)),
  SMin: whole(asSigned(64, smaller)),
  Shl: shiftLeft,
  LShr: shiftRight,
  AShr: controlled((word, count) => wrap(signed(word) >> count)),

  And: whole((left, right) => left & right),
  Or: whole((left, right) => left | right),
  Xor: whole((left, right) => left ^ right),
  And3: {
    operands: ['integer', 'integer', 'integer'],
    required: 3,
    apply: ([first, second, third]) => first & second & third,
  },
  Not: unary('control', (word) => truth(word === 0n)),
  Nor: comparison((left, right) => (left | right) === 0n),
  ICmp: comparison((left, right) => left > right),
  ICmpEQ: comparison((left, right) => left === right),
  ICmpNE: comparison((left, right) => left !== right),
  ICmpUGT: comparison((left, right) => left > right),
  ICmpUGE: comparison((left, right) => left >= right),
  ICmpULT: comparison((left, right) => left < right),
  ICmpULE: comparison((left, right) => left <= right),
  ICmpSGT: comparison((left, right) => left > right, signed),
  ICmpSGE: comparison((left, right) => left >= right, signed),
  ICmpSLT: comparison((left, right) => left < right, signed),
  ICmpSLE: comparison((left, right) => left <= right, signed),

  Add16x4: lanewise(16, add),
  TAdd16x4: lanewise(16, add),
  Sub16x4: lanewise(16, subtract),
  Mul16x4: lanewise(16, multiply),
  Div16x4: lanewise(16, divide),
  Mod16x4: lanewise(16, remainder),
  Max16x4: lanewise(16, larger),
  Min16x4: lanewise(16, smaller),
  SMax16x4: lanewise(16, asSigned(16, larger)),
  SMin16x4: lanewise(16, asSigned(16, smaller)),
  Abs16x4: withDefault(
    0n,
    lanewise(
      16,
      asSigned(16, (lane) => larger(lane, -lane)),
    ),
  ),
  HAdd16x4: binary('integer', addNeighbours),
  RShf16x4: withDefault(2n, shiftLanesRight(16)),
  RShf2_16x4: withDefault(2n, shiftLanesRight(16)),
  RShf4_16x4: withDefault(4n, shiftLanesRight(16)),
  Acc16x4: accumulating(perLane(16, add)),
  Red16x4: reduction(16, add, 64),
  RedMax16x4: reduction(16, larger),
  RedMin16x4: reduction(16, smaller),
  RedSMax16x4: reduction(16, asSigned(16, larger)),
  RedSMin16x4: reduction(16, asSigned(16, smaller)),
  Sig16: withDefault(
    1n,
    controlled((word, on) => (on ? (1024n * wrap(word, 16)) / (1024n + wrap(word, 16)) : word)),
  ),

  Add32x2: lanewise(32, add),
  Mul32x2: lanewise(32, multiply),
  Max32x2: lanewise(32, larger),
  Min32x2: lanewise(32, smaller),
  RShf32x2: shiftLanesRight(32),
  Red32x2: reduction(32, add),
  RedMax32x2: reduction(32, larger),
  RedMin32x2: reduction(32, smaller),
  DupLow32: unary('integer', (word) => joinLanes([word, word], 32)),
  DupHigh32: unary('integer', (word) => joinLanes([word >> 32n, word >> 32n], 32)),
  ConcatLow32: binary('integer', (high, low) => joinLanes([low, high], 32)),

  FxAdd16x4: lanewise(16, fixedAdd),
  FxSub16x4: lanewise(16, fixedSubtract),
  FxMul16x4: lanewise(16, fixedMultiply),
  FxMulX16x4: binary('integer', (left, right) =>
    perLane(16, fixedMultiply)(left, swapPairs(right)),
  ),
  FxSubAdd16x4: horizontal(fixedSubtract, fixedAdd),
  FxAddSub16x4: horizontal(fixedAdd, fixedSubtract),
  FxAcc16x4: accumulating(perLane(16, fixedAdd)),
};
