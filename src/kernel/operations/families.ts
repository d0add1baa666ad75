// Families of operations: the same arithmetic, whatever its sign, type or width.
import { append } from '../../base/lists.js';
import { OPERATION_NAMES } from './index.js';

/** `s` is signed, `u` unsigned, `i` an integer for which the sign is all one, and `f` a float. */
type Variety = 's' | 'u' | 'i' | 'f';

export interface Lineage {
  readonly family: string;
  readonly variety: Variety;
}

/** The .dfg operations of each family, without their widths, as `NAME` or `NAME:VARIETY`. */
const DFG_STEMS: Readonly<Record<string, string>> = {
  add: 'Add TAdd FxAdd FAdd:f',
  sub: 'Sub FxSub FSub:f',
  mul: 'Mul FxMul FxMulX FMul:f FMulX:f NegFMul:f',
  div: 'Div:u UDiv:u SDiv:s FDiv:f',
  rem: 'Mod:u URem:u SRem:s FRem:f',
  min: 'Min:u IMin:u SMin:s FMin:f',
  max: 'Max:u IMax:u SMax:s FMax:f',
  abs: 'Abs',
  sqrt: 'Sqrt:f RealSqrt:f',
  and: 'And',
  or: 'Or',
  xor: 'Xor',
  not: 'Not',
  shl: 'Shl LShf',
  shr: 'LShr:u RShf:u AShr:s',
  eq: 'ICmpEQ FCmpOEQ:f',
  ne: 'ICmpNE FCmpONE:f',
  lt: 'ICmpULT:u ICmpSLT:s FCmpOLT:f',
  le: 'ICmpULE:u ICmpSLE:s FCmpOLE:f',
  gt: 'ICmp:u ICmpUGT:u ICmpSGT:s FCmpOGT:f',
  ge: 'ICmpUGE:u ICmpSGE:s FCmpOGE:f',
  select: 'Select choose',
  acc: 'Acc FxAcc FAcc:f',
};

const BY_STEM = new Map(
  Object.entries(DFG_STEMS).flatMap(([family, stems]) =>
    stems.split(' ').map((written) => {
      const [stem, variety = 'i'] = written.split(':');
      return [stem, { family, variety } as Lineage] as const;
    }),
  ),
);

function findLineage(op: string): Lineage | undefined {
  const [, type, family] = /^([if])\d\d\.([a-z]+)/.exec(op) ?? [];
  if (!family) return BY_STEM.get(op.replace(/\d[\dx_]*$/, ''));
  return { family, variety: (type === 'f' ? 'f' : (/_([su])$/.exec(op)?.[1] ?? 'i')) as Variety };
}

const LINEAGES = new Map(OPERATION_NAMES.map((op) => [op, findLineage(op)]));

export const lineageOf = (op: string): Lineage | undefined => LINEAGES.get(op);

const COMMUTATIVE = ['add', 'mul', 'min', 'max', 'and', 'or', 'xor', 'eq', 'ne'];

/** Whether the order of the operands is all one. The `X` of `FMulX32x2` crosses their lanes. */
export function isCommutative(op: string): boolean {
  return COMMUTATIVE.includes(lineageOf(op)?.family ?? '') && !/MulX/.test(op);
}

/** The operations that each word covers, at three breadths. */
export const WORDS = {
  /** `udiv`, `divu`, `fmul`, `imul`, `i32.div`. */
  variant: new Map<string, string[]>(),
  /** `div`. */
  family: new Map<string, string[]>(),
  /** `cmp`, `icmp`, `fcmp`, `shift`. */
  group: new Map<string, string[]>(),
} as const;

for (const [op, lineage] of LINEAGES) {
  if (!lineage) continue;
  const { family, variety } = lineage;
  const kind = variety === 'f' ? 'f' : 'i';
  const signed = variety === kind ? [] : [variety + family, family + variety];
  const typed = /^\w+\.[a-z]+/.exec(op) ?? [];
  append(WORDS.family, family, op);
  for (const word of [kind + family, ...signed, ...typed]) append(WORDS.variant, word, op);
  if (/^(eq|ne|[lg][te])$/.test(family))
    for (const word of ['cmp', `${kind}cmp`]) append(WORDS.group, word, op);
  if (/^sh[lr]$/.test(family)) append(WORDS.group, 'shift', op);
}
