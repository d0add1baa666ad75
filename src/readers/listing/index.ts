// Reads a listing of machine-like instructions as the kernel of its hot loop.
import { InputError, messageOf, quote, unknownName, type Place } from '../../base/errors.js';
import type { Source } from '../../base/files.js';
import { LIMITS, checkLimit } from '../../base/limits.js';
import { counted } from '../../base/wording.js';
import { convert } from '../c/arithmetic.js';
import type { Fixed, Kernel } from '../../kernel/kernel.js';
import { Assembler } from '../../compiler/assembler.js';
import { liveVariables } from '../../kernel/program/control-flow.js';
import { programKernel } from '../../compiler/loops/choice.js';
import { ZERO, constant, variable } from '../../kernel/program/operands.js';
import {
  SCALAR_TYPES,
  type Parameter,
  type Program,
  type ProgramArray,
} from '../../kernel/program/program.js';
import { parseScalar, readSample } from '../../kernel/program/scalars.js';
import { loopNamed } from '../loop-names.js';
import type { ReadOptions } from '../options.js';
import {
  COMPARED,
  COMPARES,
  CONDITIONS,
  FORMS,
  SETS_FLAGS,
  holds,
  type Form,
  type Kind,
} from './instructions.js';
import { parseListing, type Line } from './lines.js';

const NAME = /^[a-z_]\w*$/i;
const MNEMONICS = [
  ...FORMS.keys(),
  ...Object.keys(COMPARES),
  'test',
  'jmp',
  'ret',
  ...CONDITIONS.flatMap((each) => [`j${each}`, `cmov${each}`]),
];

class ListingReader {
  readonly code = new Assembler(1);
  readonly parameters: Parameter[] = [];
  readonly sample: [string, string][] = [];
  private readonly labels = new Map<string, number>();
  /** Where each register is first read. */
  readonly reads = new Map<string, Place>();
  /** The latest instruction above that sets flags, and the kind of what it compared. */
  private compared?: { word: string; kind: Kind };
  private place: Line['place'] = { file: '', line: 1 };

  read(lines: readonly Line[]): void {
    let jumps = 0;
    for (const line of lines) {
      const { label, word, place } = line;
      this.place = place;
      if (label && this.labels.has(label)) this.fail(`the label ${label} is defined twice`);
      if (label) this.labels.set(label, this.code.block(place.line));
      checkLimit('labels', this.labels.size, LIMITS.branches, place);
      if (word.startsWith('j')) checkLimit('jumps', ++jumps, LIMITS.branches, place);
      if (word.startsWith('.')) this.directive(line);
    }
    for (const line of lines) {
      this.place = line.place;
      if (line.label) this.code.enter(this.labels.get(line.label)!);
      if (/^[^.]/.test(line.word)) this.instruction(line);
    }
    this.leave();
  }

  private fail(problem: string): never {
    throw new InputError(problem, this.place);
  }

  private directive({ word, operands, place }: Line): void {
    if (word === '.sample') {
      for (const [name, value] of readSample(this, operands.join(), place)) {
        if (this.sample.some(([other, earlier]) => other === name && earlier !== value))
          this.fail(`${name} is given two sample values`);
        this.sample.push([name, value]);
      }
      return;
    }
    if (!['.in', '.out', '.array'].includes(word))
      throw unknownName('directive', word, ['.in', '.out', '.array', '.sample'], place);
    for (const operand of operands) {
      const [name, written, ...rest] = operand.split(/\s+/);
      const restrict = word === '.array' && rest.join() === 'restrict';
      if (!NAME.test(name) || !written || (rest.length > 0 && !restrict))
        this.fail(`expected NAME TYPE, not ${quote(operand)}`);
      const types = SCALAR_TYPES.filter((each) => !/^[iu]64$/.test(each));
      const type = types.find((each) => each === written.toLowerCase());
      if (!type) throw unknownName('type', written, types, place);
      const declared = word === '.out' ? `${name}.out` : name;
      if ([...this.parameters, ...this.code.arrays].some((each) => each.name === declared))
        this.fail(`${name} is declared twice`);
      if (word === '.in') this.parameters.push({ name, type });
      else if (word === '.out')
        this.code.arrays.push({ name: declared, type, kind: 'result', length: 1 });
      else this.code.arrays.push({ name, type, kind: 'parameter', ...(restrict && { restrict }) });
    }
  }

  /** A register or a number. */
  private plain(text: string, kind: Kind): Fixed {
    if (this.code.arrays.some(({ name }) => name === text))
      this.fail(`${text} is an array; write ${text}[INDEX]`);
    if (NAME.test(text) && !this.reads.has(text)) this.reads.set(text, this.place);
    try {
      return NAME.test(text) ? variable(text) : constant(parseScalar(text, kind));
    } catch (error) {
      return this.fail(messageOf(error));
    }
  }

  /** `a[i + 2*j - 1]`: the array, and the index in elements. */
  private cell(text: string): { array: ProgramArray; index: Fixed } | undefined {
    const [, name, sum] = /^(\w+)\[(.+)\]$/.exec(text.replace(/\s/g, '')) ?? [];
    if (!name) return undefined;
    const { code } = this;
    const array = code.arrays.find((each) => each.name === name);
    if (!array)
      throw unknownName(
        'array',
        name,
        code.arrays.filter(({ kind }) => kind === 'parameter').map((each) => each.name),
        this.place,
      );
    const index = sum.split(/(?=[+-])/).reduce((total, term) => {
      const factors = term
        .replace(/^[+-]/, '')
        .split('*')
        .map((factor) => this.plain(factor, 'i32'));
      const product = factors.reduce((left, right) => code.emit('i32.mul', left, right));
      return code.emit(term.startsWith('-') ? 'i32.sub' : 'i32.add', total, product);
    }, ZERO);
    return { array, index };
  }

  private value(text: string, kind: Kind): Fixed {
    const cell = this.cell(text);
    return cell
      ? this.code.emit({ op: 'load', array: cell.array.name }, cell.index)
      : this.plain(text, kind);
  }

  private store({ name: array, type }: ProgramArray, value: Fixed, index: Fixed): void {
    const narrow = type.startsWith('f')
      ? value
      : convert(this.code, { type: 'i32', value }, type).value;
    this.code.emit({ op: 'store', array }, narrow, index);
  }

  private assign(text: string, value: Fixed): void {
    const cell = this.cell(text);
    if (cell) return this.store(cell.array, value, cell.index);
    if (!NAME.test(text) || this.code.arrays.some(({ name }) => name === text))
      this.fail(`the destination must be a register or an element, not ${quote(text)}`);
    this.code.assign(text, value);
  }

  private leave(): void {
    for (const array of this.code.arrays.filter(({ kind }) => kind === 'result'))
      this.store(array, this.plain(array.name.replace('.out', ''), 'i32'), ZERO);
    this.code.end({ kind: 'return' });
  }

  private instruction({ word, operands, place }: Line): void {
    if (!MNEMONICS.includes(word)) throw unknownName('instruction', word, MNEMONICS, place);
    const form = FORMS.get(word);
    const count = form?.operands ?? (word === 'ret' ? 0 : word.startsWith('j') ? 1 : 2);
    if (operands.length !== count)
      this.fail(`${word} takes ${counted(count, 'operand')}, not ${operands.length}`);
    const valuesAs = (kind: Kind): Fixed[] => operands.map((text) => this.value(text, kind));
    if (form) this.compute(word, form, operands);
    else if (word === 'ret') this.leave();
    else if (word === 'test')
      this.compare(word, 'i32', [this.code.emit('i32.and', ...valuesAs('i32')), ZERO]);
    else if (word.startsWith('cmov')) this.moveIf(word, operands);
    else if (word.startsWith('j')) this.jump(word, operands[0]);
    else this.compare(word, COMPARES[word], valuesAs(COMPARES[word]));
  }

  private compute(word: string, form: Form, operands: readonly string[]): void {
    const clears = word === 'xor' && operands[0] === operands[1];
    const values = operands.map((text, index) =>
      clears || (index === 0 && form.overwrites) ? ZERO : this.value(text, form.kind),
    );
    const value = form.apply(this.code, values);
    if (SETS_FLAGS.test(word)) this.compare(word, 'i32', word === 'sub' ? values : [value, ZERO]);
    this.assign(operands[0], value);
  }

  private moveIf(word: string, [destination, source]: readonly string[]): void {
    const condition = this.test(word, word.slice('cmov'.length));
    const values = [source, destination].map((text) => this.value(text, 'i32'));
    this.assign(destination, this.code.emit('choose', condition, ...values));
  }

  private jump(word: string, label: string): void {
    const { code, labels, place } = this;
    const [target, next] = [labels.get(label), code.block(place.line + 1)];
    if (target === undefined) throw unknownName('label', label, [...labels.keys()], place);
    if (word === 'jmp') return code.jump(target, next);
    const condition = this.test(word, word.slice(1));
    code.end({ kind: 'branch', condition, whenTrue: target, whenFalse: next }, next);
  }

  private compare(word: string, kind: Kind, values: readonly Fixed[]): void {
    this.compared = { word, kind };
    values.forEach((value, index) => this.code.assign(COMPARED[index], value));
  }

  private test(word: string, condition: string): Fixed {
    const { word: setter, kind } = this.compared ?? this.fail(`${word} needs a compare before it`);
    if (/^[ab]/.test(condition) && setter !== 'sub' && !(setter in COMPARES))
      this.fail(`${word} tests the carry of ${setter}, which is not modelled; compare first`);
    return holds(this.code, condition, kind);
  }
}

export function readListing(source: Source, name: string, options: ReadOptions = {}): Kernel {
  const { file } = source;
  const reader = new ListingReader();
  reader.read(parseListing(source));
  const { code, parameters, sample, reads } = reader;
  const program: Program = {
    name,
    parameters,
    arrays: code.arrays,
    blocks: code.finish(),
    ...(sample.length > 0 && { sample: Object.fromEntries(sample) }),
  };
  const unset = [...liveVariables(program.blocks)[0]].find(
    (register) => !parameters.some((each) => each.name === register),
  );
  if (unset !== undefined) {
    const problem = reads.has(unset)
      ? `${unset} can be read before it is set; set it, or declare it with .in`
      : 'a jump or move can be reached before any compare';
    throw new InputError(problem, reads.get(unset) ?? { file });
  }
  const { noAlias, unroll, reorderFloats } = options;
  const loop = options.loop === undefined ? undefined : loopNamed(program, `${options.loop}`, file);
  return programKernel(name, program, file, { loop, noAlias, unroll, reorderFloats });
}
