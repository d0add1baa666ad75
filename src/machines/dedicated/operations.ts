// Which PE runs which operation, and how long it takes there.
import { operationKey } from '../../kernel/operations/index.js';
import type { DedicatedFabric } from './fabric.js';
import type { Point } from '../layout.js';
import { RANK, bestMatch, keyedEntries, offerEntries, type NameTable } from '../operation-names.js';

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
  [/^i(32|64)\.add$/, 'Add Add64'],
  [/^i32\.add$/, 'Add32 Add32x2'],
  [/^i(32|64)\.(sub|neg|abs)$/, 'Sub Sub64'],
  [/^i(32|64)\.mul$/, 'Mul Mul64'],
  [/^i32\.mul$/, 'Mul32 Mul32x2'],
  [/^i(32|64)\.(div|rem)_/, 'SDiv UDiv Div64'],
  [/^i(32|64)\.(and|wrap_i64)$/, 'And'],
  [/^i(32|64)\.or$/, 'Or'],
  [/^i(32|64)\.(xor|not)$/, 'Xor'],
  [/^i(32|64)\.shl$/, 'Shl LShf64'],
  [/^i(32|64)\.(shr_|extend)/, 'AShr LShr RShf64'],
  [/^i(32|64)\.(eq|ne|[lg][te]_.|min_s|max_s)$/, 'ICmpSLT ICmpEQ'],
  [
    /^f(32|64)\.(add|sub|neg|abs|min|max|eq|ne|[lg][te]|convert|promote|demote)|^i(32|64)\.trunc/,
    'FAdd FAdd64',
  ],
  [/^f(32|64)\.(floor|ceil|trunc|round|copysign)$/, 'FAdd FAdd64'],
  [/^f(32|64)\.mul$/, 'FMul FMul64'],
  [/^f32\.add$/, 'FAdd32x2'],
  [/^f32\.sub$/, 'FSub32x2'],
  [/^f32\.mul$/, 'FMul32x2'],
  [/^f(32|64)\.div$/, 'FDiv'],
  [/^f(32|64)\.sqrt$/, 'Sqrt'],
  [/^f(32|64)\.fmod$/, 'FRem'],
  [/^f(32|64)\.sin$/, 'FSin'],
  [/^f(32|64)\.cos$/, 'FCos'],
];

/** The names under which a PE type may offer `op`. */
function unitsFor(op: string): string[] {
  const wider = WIDER_UNITS.filter(([pattern]) => pattern.test(op)).flatMap(([, names]) =>
    names.split(' '),
  );
  return [op, ...wider];
}

function offersOf({ peTypes }: DedicatedFabric, type: string): NameTable<boolean> {
  const names = peTypes[type].map((name) => (/^all$/i.test(name) ? 'ALL' : name));
  return { entries: offerEntries(names, ['peTypes', type]), units: true, exempt: ['Copy', 'move'] };
}

function timingsOf({ timing }: DedicatedFabric): NameTable<Omit<Timing, 'interval'>> {
  return { entries: keyedEntries(timing, ['timing']), units: true };
}

export function operationNames(fabric: DedicatedFabric): NameTable[] {
  return [timingsOf(fabric), ...Object.keys(fabric.peTypes).map((type) => offersOf(fabric, type))];
}

/** An entry for the operation itself decides; then a wider unit on offer; then a class. */
export function typeRuns(fabric: DedicatedFabric, type: string, op: string): boolean {
  const offers = offersOf(fabric, type);
  if (offers.exempt!.includes(op)) return true;
  const [own, ...wider] = unitsFor(op).map((unit) => bestMatch(offers, unit));
  if (own && own.rank < RANK.class) return own.value;
  return wider.some((unit) => unit?.value && unit.rank < RANK.class) || (own?.value ?? false);
}

export function peRuns(fabric: DedicatedFabric, [x, y]: Point, op: string): boolean {
  return typeRuns(fabric, fabric.layout[y][x], op);
}

export function timingOf(fabric: DedicatedFabric, op: string): Timing {
  const timings = timingsOf(fabric);
  const own = bestMatch(timings, op);
  for (const unit of unitsFor(op)) {
    const given = bestMatch(timings, unit);
    if (given && given.rank < RANK.class) return { interval: 1, ...given.value };
    const builtIn = BUILT_IN.get(operationKey(unit));
    if (builtIn && !own) return builtIn;
  }
  return { latency: 1, interval: 1, ...own?.value };
}
