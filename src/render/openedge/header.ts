// The C header for HEEPsilon: the bitstream, and a function that makes the call through its driver.
import { obtain, range } from '../../base/lists.js';
import type { Kernel } from '../../kernel/kernel.js';
import { arraysAccessed, dataOf, leavesOf } from '../../kernel/program/data.js';
import { uniqueNames } from '../../kernel/program/operands.js';
import type { Program, ProgramArray } from '../../kernel/program/program.js';
import { signed, toFloat32, toFloat64 } from '../../kernel/words.js';
import { SIDE } from '../../machines/openedge/fabric.js';
import { bitstreamOf } from '../../machines/openedge/instruction.js';
import { NEXT_BLOCK, RETURNED, spareCells } from '../../machines/openedge/mapping.js';
import type { Argument, OpenEdgeMapping } from '../../machines/openedge/mapping.js';
import { InputError } from '../../base/errors.js';
import { BITS_MACRO, C_TYPES, valueOf, wordOf } from './c-expressions.js';
import { hostCode, indented, type Names } from './host-code.js';

const identifier = (name: string): string => name.replace(/\W/g, '_').replace(/^(?=\d|$)/, '_');
const hex = (word: number): string => `0x${word.toString(16).padStart(8, '0')}`;
const elementOf = ({ type }: ProgramArray): string => C_TYPES[type].replace(/int(8|16)/, 'int32');

function table(declaration: string, items: readonly string[]): string[] {
  const rows = range(Math.ceil(items.length / 8)).map((row) => items.slice(8 * row, 8 * row + 8));
  return [`${declaration} = {`, ...indented(rows.map((row) => `${row.join(', ')},`)), '};'];
}

/** An array that the caller does not pass: a table, a local or a static one. */
function ownArray(array: ProgramArray, name: string): string[] {
  const { type, length, cells = [] } = array;
  if (length === undefined)
    throw new InputError(`there is no header, since the length of ${array.name} is not a constant`);
  const declaration = `static ${elementOf(array)} ${name}[${length}]`;
  return cells.length === 0
    ? [`${declaration};`]
    : table(
        declaration,
        cells.map((cell) => literalOf(type, BigInt(cell))),
      );
}

function literalOf(type: string, word: bigint): string {
  if (!type.startsWith('f'))
    return type.startsWith('u') ? `${word}u` : String(signed(word, type === 'i64' ? 64 : 32));
  const value = (type === 'f32' ? toFloat32 : toFloat64)(word);
  if (Number.isFinite(value)) return Object.is(value, -0) ? '-0.0' : value.toExponential();
  return Number.isNaN(value) ? 'NAN' : `${value < 0 ? '-' : ''}INFINITY`;
}

const address = (pointer: string): string => `(uint32_t)(uintptr_t)${pointer}`;

/** Fills the buffers, runs the kernel, and takes its results. */
function launchCode(mapping: OpenEdgeMapping, names: Names): string[] {
  const word = (argument: Argument): string => {
    if ('constant' in argument) return hex(argument.constant);
    if ('spare' in argument) return address(`&cgra_spare[${argument.spare}]`);
    if ('array' in argument) return address(names.array(argument.array));
    return `(uint32_t)(${names.variable(argument.variable)}${argument.high ? ' >> 32' : ''})`;
  };
  const { reads, writes } = mapping;
  const results = new Map<string, string[]>();
  // A call that skips the loop stores its value through other columns, at the same words.
  const slots = writes.flat();
  const slotOf = (column: number, index: number): number =>
    mapping.host ? slots.indexOf(writes[column][index]) : Number(writes[column][index].high ?? 0);
  writes.forEach((list, column) =>
    list.forEach(({ variable, high }, index) => {
      const parts = obtain(results, variable, () => []);
      parts[Number(high ?? 0)] =
        `(uint64_t)cgra_out[${slotOf(column, index)}]${high ? ' << 32' : ''}`;
    }),
  );
  const buffers = {
    cgra_in: reads.flat().length,
    cgra_out: slots.length,
    cgra_spare: spareCells(mapping),
  };
  const startOf = (column: number): number => reads.slice(0, column).flat().length;
  return [
    ...Object.entries(buffers).flatMap(([name, size]) =>
      size ? `static volatile uint32_t ${name}[${size}];` : [],
    ),
    ...reads.flat().map((argument, index) => `cgra_in[${index}] = ${word(argument)};`),
    'cgra_wait_ready(cgra);',
    ...range(SIDE).flatMap((column) => [
      ...(reads[column].length > 0
        ? [`cgra_set_read_ptr(cgra, ${address(`&cgra_in[${startOf(column)}]`)}, ${column});`]
        : []),
      ...(writes[column].length > 0
        ? [`cgra_set_write_ptr(cgra, ${address(`&cgra_out[${slotOf(column, 0)}]`)}, ${column});`]
        : []),
    ]),
    '__asm__ volatile("" ::: "memory");',
    'cgra_set_kernel(cgra, 1);',
    'CGRA_WAIT(cgra);',
    '__asm__ volatile("" ::: "memory");',
    ...[...results].map(
      ([variable, parts]) => `${names.variable(variable)} = ${parts.join(' | ')};`,
    ),
  ];
}

function callCode(kernel: Kernel, program: Program, mapping: OpenEdgeMapping): string[] {
  const fresh = uniqueNames('_');
  ['cgra', 'cgra_in', 'cgra_out', 'cgra_spare', 'cgra_end'].forEach(fresh);
  const [variables, arrays] = [new Map<string, string>(), new Map<string, string>()];
  const scalars = program.parameters.map(({ name, type }) => ({
    name,
    type,
    given: fresh(identifier(name)),
  }));
  const names: Names = {
    array: (name) =>
      obtain(arrays, name, () => fresh(name === 'return' ? 'returned' : identifier(name))),
    variable: (name) => obtain(variables, name, () => fresh(`v_${identifier(name)}`)),
  };
  const stored = arraysAccessed(program, 'store');
  const passed = new Set(
    dataOf(program).flatMap(({ element, owner }) =>
      leavesOf(element)
        .map(({ array }) => array)
        .filter((array) => !owner || stored.has(array)),
    ),
  );
  const isPassed = ({ name, kind }: ProgramArray): boolean => passed.has(name) || kind === 'result';
  const parameters = [
    'const cgra_t *cgra',
    ...program.arrays
      .filter(isPassed)
      .map(
        (array) =>
          `${stored.has(array.name) ? '' : 'const '}${array.volatile ? 'volatile ' : ''}${elementOf(array)} *${names.array(array.name)}`,
      ),
    ...scalars.map(({ type, given }) => `${C_TYPES[type]} ${given}`),
  ];
  const own = program.arrays.flatMap((array) =>
    isPassed(array) ? [] : ownArray(array, names.array(array.name)),
  );
  const entering = scalars.map(
    ({ name, type, given }) => `${names.variable(name)} = ${wordOf(type, given)};`,
  );
  const launch = launchCode(mapping, names);
  const { returns } = program;
  const body = mapping.host
    ? hostCode(kernel, names, launch, variables.get(NEXT_BLOCK))
    : [...launch, ...(returns ? [`return ${valueOf(returns, names.variable(RETURNED))};`] : [])];
  return [
    `/* ${program.name}, with ${mapping.host ? 'its mapped loop' : 'all of it'} on the array. Arrays come first, and globals are among them. */`,
    `static inline ${returns ? C_TYPES[returns] : 'void'} ${identifier(program.name)}_cgra(${parameters.join(', ')}) {`,
    ...indented([
      ...own,
      ...[...variables.values()].map((name) => `uint64_t ${name} = 0; (void)${name};`),
      ...entering,
      ...body,
    ]),
    '}',
  ];
}

export function headerText(kernel: Kernel, mapping: OpenEdgeMapping): string {
  const { program } = kernel;
  const name = identifier(program?.name ?? kernel.name);
  const { cmem, kmem } = bitstreamOf(mapping.words);
  const call = program ? callCode(kernel, program, mapping) : [];
  const uses = (pattern: RegExp): boolean => call.some((line) => pattern.test(line));
  const lines = [
    `/* ${name} for OpenEdgeCGRA, as kernel 1 on all four columns. Written by cgra-workbench. */`,
    `#ifndef ${name.toUpperCase()}_CGRA_H`,
    `#define ${name.toUpperCase()}_CGRA_H`,
    '',
    ...(uses(/CGRA_BITS/) ? ['#include <math.h>'] : []),
    '#include <stdint.h>',
    ...(uses(/abort\(\)/) ? ['#include <stdlib.h>'] : []),
    '#include "cgra.h"',
    '',
    '/* Define this first to sleep until the interrupt instead. */',
    '#ifndef CGRA_WAIT',
    '#define CGRA_WAIT(cgra) do { cgra_wait_ready(cgra); while (cgra_get_status(cgra)) {} } while (0)',
    '#endif',
    ...(uses(/CGRA_BITS/) ? [BITS_MACRO] : []),
    '',
    ...table(`static uint32_t ${name}_cmem[${cmem.length}]`, cmem.map(hex)),
    ...table(`static uint32_t ${name}_kmem[${kmem.length}]`, kmem.map(hex)),
    '',
    '/* Call once. The array keeps the last kernel id that it ran, so reset it to load another kernel 1. */',
    `static inline void ${name}_cgra_load(void) { cgra_cmem_init(${name}_cmem, ${name}_kmem); }`,
    '',
    ...call,
    '',
    '#endif',
  ];
  return `${lines.join('\n')}\n`;
}
