// Which PE runs which operation, and how long it takes there.
import { operationKey } from '../../kernel/operations/index.js';
import type { DedicatedFabric } from './fabric.js';
import type { Point } from '../layout.js';

export interface Timing {
  readonly latency: number;
  /** Cycles between firings; above 1 the operation is not fully pipelined. */
  readonly interval: number;
}

/** [latency, interval, operations], as the stream-dataflow accelerator has them. Others take 1. */
const SLOW_OPERATIONS: readonly [number, number, string][] = [
  [0, 1, 'DelayFU'],
  [2, 1, 'Red16x4 RedMax16x4 RedMin16x4 RedSMax16x4 RedSMin16x4 Red32x2 RedMax32x2 RedMin32x2'],
  [2, 1, 'FMul32x2 FMulX32x2 NegFMul32x2 FMul64 CplxMulCons NegCplxMulCons NegCplxDivCons'],
  [2, 1, 'FxRed16x4 FxRed32x2 RLEDecoder16x4 SpuMul16x4 SpuAdd16x4'],
  [3, 1, 'Sig16 Sig16x4 Div16x4 FxSig16x4 FxTanh16x4 FxExp16x4 FxExp64'],
  [3, 1, 'FAdd FSub FMul FMax FMin FCmpOEQ FCmpONE FCmpOGT FCmpOGE FCmpOLT FCmpOLE'],
  [4, 1, 'CplxMulCplx CplxMulConj NegCplxMulConj'],
  [5, 1, 'Delay'],
  [12, 1, 'RealSqrt RealInv FDiv FRem Sqrt'],
  [12, 7, 'CplxGivensCos CplxGivensSin CplxGivensRes'],
  [13, 1, 'RealSqrtInv'],
  [14, 1, 'CplxDivCons'],
  [15, 1, 'CplxInv CplxInvConj'],
  [17, 1, 'CplxNmlz'],
  [20, 20, 'HouseHolder ImplicitQR'],
  [24, 1, 'FSin FCos'],
  [46, 1, 'CplxSqrt'],
  [47, 1, 'CplxSqrtInv'],
];

const BUILT_IN = new Map(
  SLOW_OPERATIONS.flatMap(([latency, interval, names]) =>
    names.split(' ').map((name) => [operationKey(name), { latency, interval }] as const),
  ),
);

/** Scalar operations of loop kernels, and the wider units that also compute them. */
const WIDER_UNITS: readonly [RegExp, string][] = [
  [/^move$/, 'Copy'],
  [/^(choose|first_valid)$/, 'Select Ternary Phi'],
  [/^i32\.add$/, 'Add Add64 Add32 Add32x2'],
  [/^i32\.(sub|neg|abs)$/, 'Sub Sub64'],
  [/^i32\.mul$/, 'Mul Mul64 Mul32 Mul32x2'],
  [/^i32\.(div|rem)_/, 'SDiv UDiv Div64'],
  [/^i32\.and$/, 'And'],
  [/^i32\.or$/, 'Or'],
  [/^i32\.(xor|not)$/, 'Xor'],
  [/^i32\.shl$/, 'Shl LShf64'],
  [/^i32\.(shr_|extend)/, 'AShr LShr RShf64'],
  [/^i32\.(eq|ne|[lg][te]_.|min_s|max_s)$/, 'ICmpSLT ICmpEQ'],
  [
    /^f(32|64)\.(add|sub|neg|abs|min|max|eq|ne|[lg][te]|convert|promote|demote)|^i32\.trunc/,
    'FAdd FAdd64',
  ],
  [/^f(32|64)\.mul$/, 'FMul FMul64'],
  [/^f32\.add$/, 'FAdd32x2'],
  [/^f32\.sub$/, 'FSub32x2'],
  [/^f32\.mul$/, 'FMul32x2'],
  [/^f(32|64)\.div$/, 'FDiv'],
  [/^f(32|64)\.sqrt$/, 'Sqrt'],
];

/** The names under which a PE type may offer `op`, as keys. */
function unitsFor(op: string): string[] {
  const wider = WIDER_UNITS.filter(([pattern]) => pattern.test(op)).flatMap(([, names]) =>
    names.split(' '),
  );
  return [op, ...wider].map(operationKey);
}

export function typeRuns(fabric: DedicatedFabric, type: string, op: string): boolean {
  const offered = ['copy', ...fabric.peTypes[type].map(operationKey)];
  return offered.includes('all') || unitsFor(op).some((unit) => offered.includes(unit));
}

export function peRuns(fabric: DedicatedFabric, [x, y]: Point, op: string): boolean {
  return typeRuns(fabric, fabric.layout[y][x], op);
}

export function timingOf(fabric: DedicatedFabric, op: string): Timing {
  const given = Object.entries(fabric.timing ?? {});
  for (const unit of unitsFor(op)) {
    const timing = given.find(([name]) => operationKey(name) === unit)?.[1] ?? BUILT_IN.get(unit);
    if (timing) return { interval: 1, ...timing };
  }
  return { latency: 1, interval: 1 };
}
