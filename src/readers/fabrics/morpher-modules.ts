// What a module of a Morpher architecture holds, with all its submodules.
import { z } from 'zod';
import { didYouMean, quote } from '../../base/errors.js';
import { LIMITS } from '../../base/limits.js';
import { obtain } from '../../base/lists.js';
import { fieldsOf, idle, listOf, whole, word, type Path, type Tree } from './fields.js';

const coordinate = whole(0, LIMITS.fabricSide - 1);
/** Older files write a lone entry without brackets. */
const several = <Item>(item: z.ZodType<Item>): z.ZodType<Item[]> =>
  z.preprocess((value) => [value].flat(), z.array(item));
const instance = z.preprocess(
  (value) => (typeof value === 'string' ? { name: value } : value),
  z.object({ name: word, X: coordinate.optional(), Y: coordinate.optional() }),
);
export const instancesSchema = z.record(word, several(instance));
export const connectionsSchema = z.record(word, several(word)).nullish();

const moduleSchema = z.object({
  INPUTS: listOf(word),
  OUTPUTS: listOf(word),
  INTERNALS: listOf(word),
  SOCKETS: listOf(word),
  ISOCKETS: listOf(word),
  TSOCKETS: listOf(word),
  REGS: listOf(word),
  OPS: z.record(word, whole(1, LIMITS.latency)).optional(),
  SUBMODS: instancesSchema.nullish(),
  CONNECTIONS: connectionsSchema,
  CONFLICTS: connectionsSchema,
  ...idle('INTERNAL MEM DATA_LAYOUT INIT_FILE'),
});
type Fields = z.infer<typeof moduleSchema>;

export interface Module {
  /** By opcode, on the quickest unit that has it. */
  readonly latencies: ReadonlyMap<string, number>;
  readonly units: number;
  readonly registers: number;
  readonly sockets: ReadonlySet<string>;
  readonly hasConflicts: boolean;
  /** How many of its inputs reach an output within the cycle. */
  readonly bypass: 'all' | 'some' | 'none';
  /** False for a port that nothing inside is wired to. */
  uses(port: string): boolean;
}

function bypassOf({ INPUTS, OUTPUTS, INTERNALS, CONNECTIONS }: Fields): Module['bypass'] {
  if (INTERNALS.some((port) => port.endsWith('_XBARI'))) return 'all';
  const own = (ports: string[]): string[] => ports.map((port) => `THIS.${port}`);
  const wires = new Set(own([...INPUTS, ...INTERNALS]));
  const feeders = new Map<string, string[]>();
  for (const [from, targets] of Object.entries(CONNECTIONS ?? {}))
    if (wires.has(from)) for (const to of targets) obtain(feeders, to, () => []).push(from);
  const reaching = new Set(own(OUTPUTS));
  for (const port of reaching) for (const from of feeders.get(port) ?? []) reaching.add(from);
  const passing = own(INPUTS).filter((port) => reaching.has(port)).length;
  return passing === 0 ? 'none' : passing === INPUTS.length ? 'all' : 'some';
}

/** Stands for a bank that Morpher's script for memory allocation has yet to write into the file. */
const UNWRITTEN: Module = {
  latencies: new Map(),
  units: 0,
  registers: 0,
  sockets: new Set(),
  hasConflicts: false,
  bypass: 'none',
  uses: () => true,
};

/** Gives the module of some name, which is asked for at `path`. */
type ModuleReader = (name: string, path: Path, mayBeBank?: boolean) => Module;

export function moduleReader(tree: Tree, notes: string[]): ModuleReader {
  const { ARCH: all } = tree.data as { ARCH: object };
  const [modules, open] = [new Map<string, Module>(), new Set<string>()];
  const read = (name: string, path: Path): Module => {
    if (!Object.hasOwn(all, name))
      throw tree.errorAt(
        path,
        `unknown module ${quote(name)}${didYouMean(name, Object.keys(all))}`,
      );
    if (open.has(name)) throw tree.errorAt(path, `${quote(name)} contains itself`);
    if (open.add(name).size > LIMITS.nesting)
      throw tree.errorAt(path, `modules are nested more than ${LIMITS.nesting} deep`);
    const fields = fieldsOf(moduleSchema, tree, notes, ['ARCH', name]);
    const latencies = new Map(Object.entries(fields.OPS ?? {}));
    let [units, registers] = [Number(latencies.size > 0), fields.REGS.length];
    let hasConflicts = Object.keys(fields.CONFLICTS ?? {}).length > 0;
    for (const [type, { length: copies }] of Object.entries(fields.SUBMODS ?? {})) {
      if (copies === 0) continue;
      const inner = moduleNamed(type, ['ARCH', name, 'SUBMODS', type]);
      for (const [op, latency] of inner.latencies)
        latencies.set(op, Math.min(latency, latencies.get(op) ?? latency));
      units += copies * inner.units;
      registers += copies * inner.registers;
      hasConflicts ||= inner.hasConflicts;
    }
    if (latencies.size > LIMITS.operationNames)
      throw tree.errorAt(
        ['ARCH', name],
        `too many operations: the limit is ${LIMITS.operationNames}`,
      );
    open.delete(name);
    const wired = new Set(Object.entries(fields.CONNECTIONS ?? {}).flat(2));
    return {
      latencies,
      units,
      registers,
      sockets: new Set([...fields.SOCKETS, ...fields.ISOCKETS, ...fields.TSOCKETS]),
      hasConflicts,
      bypass: bypassOf(fields),
      uses: (port) => wired.size === 0 || wired.has(`THIS.${port}`),
    };
  };
  const moduleNamed: ModuleReader = (name, path, mayBeBank) => {
    if (!mayBeBank || Object.hasOwn(all, name))
      return obtain(modules, name, () => read(name, path));
    notes.push('modules that have neither a definition nor a place are taken for memory banks');
    return UNWRITTEN;
  };
  return moduleNamed;
}
