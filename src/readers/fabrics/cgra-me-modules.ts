// What a block of a CGRA-ME architecture holds: its functional units and registers.
import { InputError, didYouMean, quote } from '../../base/errors.js';
import type { Source } from '../../base/files.js';
import { LIMITS } from '../../base/limits.js';
import { placeOf, type Element } from '../graphs/xml-syntax.js';
import { operationsOf, type Timings, type Units } from './sketch.js';

const OPCODES: Units = {
  sub: 'sub neg',
  xor: 'xor not',
  shra: 'sshr',
  shrl: 'ushr',
  const: '',
  nop: '',
};
/** Primitives that only carry values, or give constants. */
const WIRING = ['multiplexer', 'mux', 'tristate', 'constunit'];
/** Of elements visited and characters of their lists, as modules multiply each other. */
const MOST_WORK = 2_000_000;

/** What a block holds, with its submodules. */
export interface Contents {
  readonly timing: Map<string, Timings[string]>;
  registers: number;
  units: number;
}

export const childrenOf = (element: Element): Element[] =>
  element.children.filter((child) => 'attribs' in child);

export class ModuleReader {
  readonly notes: string[] = [];
  private readonly modules = new Map<string, Element>();
  private work = 0;

  constructor(
    private readonly source: Source,
    definitions: readonly Element[],
  ) {
    for (const module of definitions) {
      const { name = '' } = module.attribs;
      if (this.modules.has(name)) this.fail(module, `a second module named ${quote(name)}`);
      this.modules.set(name, module);
    }
  }

  fail(element: Element, problem: string): never {
    throw new InputError(problem, placeOf(this.source, element));
  }

  /** The first of some attributes that the element has. */
  number(element: Element, names: string[], least: number, most: number): number | undefined {
    const name = names.find((each) => Object.hasOwn(element.attribs, each));
    if (!name) return undefined;
    const text = element.attribs[name].trim();
    if (!/^\d+$/.test(text) || Number(text) < least || Number(text) > most)
      this.fail(
        element,
        `${name}=${quote(text)}: expected a whole number from ${least} to ${most}`,
      );
    return Number(text);
  }

  private spend(element: Element, work: number): void {
    if ((this.work += work) > MOST_WORK)
      this.fail(element, 'the modules are too large once they are expanded');
  }

  /** The only conditions known here ask whether the block has a mode. */
  private isPresent(element: Element, mode: string): boolean {
    const condition = element.attribs.if?.replace(/\s/g, '');
    if (condition === undefined) return true;
    if (condition === '(empty(mode))') return mode === '';
    if (condition === '(not(empty(mode)))') return mode !== '';
    return this.fail(element, `the condition ${quote(element.attribs.if)} is not supported`);
  }

  private addUnit(unit: Element, opcodes: string, { timing }: Contents): void {
    if (/[()&]/.test(opcodes))
      this.fail(unit, `expected a list of operations, found ${quote(opcodes)}`);
    // A unit of latency 0 still ends in a register.
    const latency = 1 + (this.number(unit, ['latency'], 0, LIMITS.latency - 1) ?? 0);
    const pipelined = (this.number(unit, ['ii'], 1, LIMITS.latency) ?? 1) === 1;
    if (latency > 1)
      this.notes.push("a unit's latency counts on top of one cycle for its register");
    if ((unit.attribs.size ?? '32') !== '32') this.notes.push("a unit's word size is not modelled");
    if (!pipelined) this.notes.push('a unit with an II above 1 blocks its PE until it is done');
    for (const op of operationsOf(OPCODES, opcodes.toLowerCase().split(/[\s,]+/)))
      if (latency < (timing.get(op)?.latency ?? Infinity))
        timing.set(op, { latency, ...(!pipelined && { pipelined }) });
    if (timing.size > LIMITS.operationNames)
      this.fail(unit, `too many operations: the limit is ${LIMITS.operationNames}`);
  }

  /** Adds what an instance of a module or a primitive holds. */
  add(instance: Element, outerMode: string, contents: Contents, depth = 0): Contents {
    const { module: type = '', mode: ownMode = '', op = 'add mul' } = instance.attribs;
    const expand = (text: string): string => {
      const pieces = text.split(/\(\s*mode\s*\)/);
      this.spend(instance, pieces.length * outerMode.length);
      return pieces.join(outerMode).trim();
    };
    const [module, primitive] = [this.modules.get(type), type.toLowerCase()];
    if (module && depth > LIMITS.nesting)
      this.fail(instance, `${quote(type)} contains itself, or nests too deep`);
    if (module) {
      const mode = expand(ownMode);
      this.spend(instance, module.children.length);
      for (const child of childrenOf(module)) {
        this.spend(instance, Object.values(child.attribs).join('').length);
        if (/^(inst|submodule)$/.test(child.name) && this.isPresent(child, mode))
          this.add(child, mode, contents, depth + 1);
        else if (!/^(inst|submodule|input|output|inout|wire|connection)$/.test(child.name))
          this.notes.push(`<${child.name}> in a module is ignored`);
      }
    } else if (primitive === 'funcunit' || primitive === 'memunit') {
      this.addUnit(instance, primitive === 'memunit' ? 'load store' : expand(op), contents);
      contents.units++;
    } else if (primitive === 'register') contents.registers++;
    else if (primitive === 'registerfile')
      contents.registers += 2 ** (this.number(instance, ['log2-nregister'], 0, 30) ?? 0);
    else if (primitive === 'io') this.addUnit(instance, 'input output', contents);
    else if (!WIRING.includes(primitive)) {
      const hint = didYouMean(type, [...this.modules.keys(), 'FuncUnit', 'Register']);
      this.fail(instance, `the module ${quote(type)} is not defined in this file${hint}`);
    }
    return contents;
  }
}
