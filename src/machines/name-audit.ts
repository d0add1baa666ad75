// Judges the operation names of a fabric against a kernel, which may bring operations of its own.
import { isDeepStrictEqual } from 'node:util';
import { distance } from 'fastest-levenshtein';
import { quote } from '../base/errors.js';
import { listed } from '../base/wording.js';
import type { Kernel } from '../kernel/kernel.js';
import { WORDS, lineageOf } from '../kernel/operations/families.js';
import { OPERATION_NAMES, operationKey } from '../kernel/operations/index.js';
import { OPCODES, operationOf } from '../kernel/operations/spellings.js';
import type { FabricFault } from './layout.js';
import { CLASSES, RANK, bestMatches, rankOf, type NameTable } from './operation-names.js';

/** Units of the stream-dataflow models, and usual opcodes, that have no meaning here. */
const FOREIGN = `FRed32x2 FltCplxToFx FxAdd32x2 FxExp16x4 FxExp64 FxMul32x2 FxRed16x4 FxRed32x2
  FxRedCom16x4 FxRelu16x4 FxSig16x4 FxTanh16x4 HouseHolder ImplicitQR RLEDecoder16x4 RRShf16x4
  Sig16x4 SpuAdd16x4 SpuMul16x4 Ternary phi`.split(/\s+/);
const USUAL = 'mac fma fmac madd msub mulh nand xnor rol ror exp log sin cos tanh relu gep br ret';

const KNOWN = [...OPERATION_NAMES, 'input', 'output', ...FOREIGN];
const SUGGESTED = [...WORDS.family.keys(), ...CLASSES, ...KNOWN, ...OPCODES];

const SPELT_OUT =
  /^(add(?=er|ition)|sub(?=tract)|mul(?=tipl)|div(?=i[ds])|rem(?=ainder)|mod(?=ul))/;

const stemOf = (name: string): string => operationKey(name).replace(/(8|16|32|64)(x\d+)?$/, '');
const STEMS = new Set([...KNOWN.map(stemOf), ...USUAL.split(' ')]);

/** The name that `name` is a slip for: one edit away, two if it is long, or two letters swapped. */
function likelyFix(name: string, used: readonly string[]): string | undefined {
  const letters = (text: string): string => [...text].sort().join('');
  const written = name.replaceAll('*', '').toLowerCase();
  const [short] = SPELT_OUT.exec(written) ?? [];
  if (short && /^[a-z]+$/.test(written)) return short;
  // Such as Sub32x2: a unit that other hardware has, in a width that we lack.
  if (STEMS.has(stemOf(written)) && !name.includes('*')) return undefined;
  let [fix, least]: [string | undefined, number] = [undefined, written.length < 6 ? 2 : 3];
  for (const candidate of [...used, ...SUGGESTED].filter(({ length }) => length > 1)) {
    const lower = candidate.toLowerCase();
    const edits = distance(written, lower);
    const slips = edits === 2 && letters(written) === letters(lower) ? 0.5 : edits;
    if (slips < least) [fix, least] = [candidate, slips];
  }
  return fix;
}

export interface NameAudit {
  /** Misspellings and ties. One that `bears` may change what this kernel's schedule must be. */
  readonly faults: readonly (FabricFault & { readonly bears: boolean })[];
  readonly notes: readonly string[];
  /** Each entry that decides for an operation by its family, or over an entry before it. */
  readonly rulings: readonly FabricFault[];
}

export function auditNames(tables: readonly NameTable[], { nodes }: Kernel): NameAudit {
  const used = [...new Set(nodes.map((node) => (node.kind === 'op' ? node.op : node.kind)))];
  const faults: NameAudit['faults'][number][] = [];
  const rulings: FabricFault[] = [];
  const [notes, idle] = [new Set<string>(), new Set<string>()];
  const names = new Set([...used, ...KNOWN]);

  for (const table of tables) {
    const covers = (name: string, op: string): boolean => rankOf(name, op, table) !== undefined;
    for (const { name, path, value } of table.entries) {
      const exempt = table.exempt?.find((op) => (rankOf(name, op, table) ?? Infinity) < RANK.class);
      if (exempt && value !== true)
        notes.add(`the fabric's entry for ${quote(name)} has no effect: ${exempt} is built in`);
      // Units take scalar operations under any width, so only .dfg ones can be missed.
      const missed = used.filter((op) => !op.includes('.') && !covers(name, op));
      const kin = missed.find((op) => rankOf(name, op) === RANK.family);
      if (kin && value !== true && !table.patterns)
        notes.add(
          `the fabric's ${quote(name)} is one operation; ${quote(name.toLowerCase())} would cover ${kin} too`,
        );
      if (table.custom?.includes(name)) continue;
      if (names.has(name) || [...names].some((op) => covers(name, op))) continue;
      const fix = likelyFix(name, used);
      if (fix === undefined) idle.add(quote(name));
      else
        faults.push({
          path: [...path],
          message: `unknown operation ${quote(name)}; did you mean ${quote(fix)}?`,
          bears: used.some((op) => covers(fix, op)),
        });
    }
    for (const op of used) {
      const [best, ...tied] = bestMatches(table, op);
      if (!best) continue;
      const rival = tied.find(({ value }) => !isDeepStrictEqual(value, best.value));
      if (rival && !table.ordered)
        faults.push({
          path: [...rival.path],
          message:
            `${quote(best.name)} and ${quote(rival.name)} disagree on ${op}, and neither is ` +
            `more specific; keep one of them`,
          bears: true,
        });
      if (best.rank === RANK.family && lineageOf(op)?.variety === 'f' && best.name !== 'sqrt')
        notes.add(
          `the fabric's ${quote(best.name)} is taken to cover ${op} too; ` +
            `"i${lineageOf(op)!.family}" would cover integers alone`,
        );
      const first = table.entries.find(({ name }) => covers(name, op))!;
      const path = [...best.path];
      if (best.rank > RANK.respelt && best.rank < RANK.pattern && operationOf(best.name) !== op)
        rulings.push({ path, message: `${quote(best.name)} covers its variant ${op}` });
      else if (!isDeepStrictEqual(first.value, best.value) && best.value !== false)
        rulings.push({
          path,
          message: `for ${op}, ${quote(best.name)} wins over the less specific ${quote(first.name)}`,
        });
    }
  }
  if (idle.size > 0)
    notes.add(
      `the fabric names ${listed([...idle])}, which neither the kernel nor the workbench has; ` +
        `that has no effect`,
    );
  return { faults, notes: [...notes], rulings };
}
