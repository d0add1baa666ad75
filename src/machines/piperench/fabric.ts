// PipeRench: identical stripes of narrow PEs, and the configuration that they are loaded with.
import { z } from 'zod';
import { fabricHeader } from '../machine.js';

export const piperenchFabricSchema = z.strictObject({
  ...fabricHeader('piperench'),
  columns: z.int().min(3).max(64).describe('PEs in a stripe'),
  bits: z.int().min(2).max(16).describe('Bits of a PE'),
  passRegisters: z.int().min(1).max(64).describe('Pass registers of a PE'),
  physicalStripes: z.int().min(2).max(1024),
  levels: z.int().min(1).max(8).default(2).describe('Dependent PE levels in one clock period'),
  carryChain: z.int().min(3).max(16).default(8).describe('The most PEs in one carry chain'),
});
export type PiperenchFabric = Readonly<z.infer<typeof piperenchFabricSchema>>;

const index = z.int().min(0);

/** A constant, or the crossbar words of two adjacent columns shifted left; the upper word is kept. */
const inputSchema = z.union([
  z.strictObject({ constant: index }),
  z.strictObject({ high: index.optional(), low: index.optional(), shift: index }),
]);
export type PeInput = Readonly<z.infer<typeof inputSchema>>;

/** `select` drives the control line with one bit of A; `mux` gives B if that line is set, else A. */
const PE_OPERATIONS = [
  'input',
  'pass',
  'delay',
  'and',
  'or',
  'xor',
  'add',
  'sub',
  'select',
  'mux',
] as const;

const peSchema = z.strictObject({
  column: index,
  op: z.enum(PE_OPERATIONS),
  a: inputSchema.optional(),
  b: inputSchema.optional(),
  /** Takes the carry or control line of the column below. */
  chained: z.boolean().optional(),
  /** For `select`. */
  bit: index.optional(),
  /** For `delay`: what the first item gets. */
  init: index.optional(),
  /** For `input`: a word of an input node or, by name, of an invariant. */
  bus: z.strictObject({ source: z.union([index, z.string()]), word: index.max(63) }).optional(),
  /** The pass register that takes the result. All others keep the previous stripe's values. */
  register: index.optional(),
  /** The kernel node that it helps to compute. */
  node: index,
});
export type Pe = Readonly<z.infer<typeof peSchema>>;

export const piperenchMappingSchema = z.object({
  stripes: z
    .array(
      z.strictObject({
        pes: z.array(peSchema),
        /** What each column offers the crossbar: a pass register or, without one, its PE's result. */
        ports: z.array(z.strictObject({ column: index, register: index.optional() })),
      }),
    )
    .min(1),
  /** The output bus takes the low `bits` of the words, and extends them. */
  taps: z.array(
    z.strictObject({
      node: index,
      bits: z.int().min(1).max(64),
      signed: z.boolean(),
      words: z.array(
        z.union([
          z.strictObject({ constant: index }),
          z.strictObject({ stripe: index, column: index }),
        ]),
      ),
    }),
  ),
});
export type PiperenchMapping = Readonly<z.infer<typeof piperenchMappingSchema>>;
export type Stripe = PiperenchMapping['stripes'][number];

/** The columns whose crossbar words a PE reads. */
export function columnsRead({ a, b }: Pe): number[] {
  return [a, b].flatMap((input) =>
    input && 'shift' in input
      ? [input.high, input.low].filter((column) => column !== undefined)
      : [],
  );
}

/** The share of PEs in use, and the share that computes: neither noops, delays nor inputs. */
export function utilisationOf(
  { columns }: PiperenchFabric,
  { stripes }: PiperenchMapping,
): { used: number; computing: number } {
  const operations = stripes.flatMap(({ pes }) => pes.map(({ op }) => op));
  const computing = operations.filter((op) => op !== 'pass' && op !== 'delay' && op !== 'input');
  const all = stripes.length * columns;
  return { used: operations.length / all, computing: computing.length / all };
}
