// OpenEdgeCGRA's assembly, as `instructions.csv` of EPFL's Python simulator holds it.
import { readCsv, type CsvRow } from '../base/csv.js';
import { InputError, didYouMean, quote } from '../base/errors.js';
import type { Source as File } from '../base/files.js';
import { range } from '../base/lists.js';
import { counted } from '../base/wording.js';
import type { Kernel } from '../kernel/kernel.js';
import { FEWEST_STEPS, MOST_STEPS, PES, SIDE } from '../machines/openedge/fabric.js';
import {
  FLAG_SOURCES,
  LOCALS,
  NOP,
  OPCODES,
  SOURCES,
  WORD_BYTES,
  encode,
  fitsImmediate,
  isConditional,
  isSelect,
  type Instruction,
  type Opcode,
} from '../machines/openedge/instruction.js';

/** Far more than a kernel has, so that a long one is refused for its steps. */
const MOST_ROWS = 100_000;
const NAMED_SOURCES = SOURCES.filter((source) => source !== 'IMM');

type Field = 'destination' | 'a' | 'b' | 'flag' | 'target';
type Fail = (cause: string) => never;

function fieldsOf(op: Opcode): Field[] {
  if (op === 'NOP' || op === 'EXIT') return [];
  if (op === 'LWD' || op === 'SWD') return [op === 'LWD' ? 'destination' : 'a'];
  if (op === 'LWI') return ['destination', 'b'];
  if (op === 'SWI' || op === 'JUMP') return ['a', 'b'];
  if (isConditional(op)) return ['a', 'b', 'target'];
  return isSelect(op) ? ['destination', 'a', 'b', 'flag'] : ['destination', 'a', 'b'];
}

function instructionFrom(cell: string, steps: number, fail: Fail): Instruction {
  const [mnemonic, ...words] = cell
    .toUpperCase()
    .split(/[\s,]+/)
    .filter(Boolean);
  const among = <Name extends string>(what: string, word: string, names: readonly Name[]): Name =>
    names.find((name) => name === word) ??
    fail(`${quote(word)} is no ${what}${didYouMean(word, names)}`);
  const op = among('opcode', mnemonic ?? '', OPCODES);
  const fields = fieldsOf(op);
  if (words.length !== fields.length)
    fail(
      `${op} takes ${counted(fields.length, 'operand')}${fields.length > 0 ? ` (${fields.join(', ')})` : ''}, not ${words.length}`,
    );
  const streams = op === 'LWD' || op === 'SWD';
  const immediates = new Set(streams ? [WORD_BYTES] : []);
  const parts = fields.map((field, index): Partial<Instruction> => {
    const word = words[index];
    const number = /^[-+]?\d+$/.test(word) ? Number(word) : undefined;
    if (field === 'destination')
      return word === 'ROUT' ? {} : { local: LOCALS.indexOf(among('destination', word, LOCALS)) };
    const named = word === 'ROUT' ? 'SELF' : word;
    if (field === 'flag') return { flag: among('flag source', named, FLAG_SOURCES) };
    if (field === 'target' && !(number !== undefined && number >= 0 && number < steps))
      fail(`the target ${quote(word)} is no step from 0 to ${steps - 1}`);
    if (number === undefined) return { [field]: among('source', named, NAMED_SOURCES) };
    if (!fitsImmediate(number))
      fail(`${word} does not fit the immediate, which holds -4096 to 4095`);
    if (field !== 'target' && number === 0) return {};
    immediates.add(number);
    return field === 'target' ? {} : { [field]: 'IMM' };
  });
  if (immediates.size > 1)
    fail(
      `the hardware has one immediate for literals, a target or a pointer's step, but this needs ${[...immediates].join(' and ')}`,
    );
  return Object.assign({ ...NOP, op, imm: [...immediates][0] ?? 0 }, ...parts);
}

export function readAssembly(source: File, name: string): Kernel {
  const { rows } = readCsv(source, MOST_ROWS);
  const failAt = ({ line }: CsvRow, cause: string): never => {
    throw new InputError(cause, { file: source.file, line });
  };
  const steps = Math.ceil(rows.length / (SIDE + 1));
  const misnumbered: string[] = [];
  const written = range(steps).map((step) => {
    const [heading, ...lines] = rows.slice(step * (SIDE + 1), (step + 1) * (SIDE + 1));
    if (!/^\d+$/.test(heading.cells.join()))
      failAt(heading, `expected the number of step ${step} alone, and then its ${SIDE} rows`);
    if (Number(heading.cells[0]) !== step)
      misnumbered.push(`line ${heading.line} numbers step ${step} as ${heading.cells[0]}`);
    if (step === MOST_STEPS)
      failAt(heading, `a PE holds ${MOST_STEPS} steps, and this kernel has ${steps}`);
    if (lines.length < SIDE)
      failAt(heading, `step ${step} has ${counted(lines.length, 'row')}, not ${SIDE}`);
    return lines.flatMap((row) => {
      if (row.cells.length !== SIDE)
        failAt(
          row,
          `expected ${SIDE} instructions, not ${row.cells.length}; quote those that hold commas`,
        );
      return row.cells.map((cell, column) =>
        instructionFrom(cell, steps, (cause) =>
          failAt(row, `step ${step}, column ${column}: ${cause}`),
        ),
      );
    });
  });
  if (!written.flat().some(({ op }) => op === 'EXIT')) failAt(rows.at(-1)!, 'no step has an EXIT');
  const padding = range(Math.max(0, FEWEST_STEPS - steps)).map(() => Array<number>(PES).fill(0));
  const assembly = [...written.map((step) => step.map(encode)), ...padding];
  const assumptions = misnumbered
    .slice(0, 1)
    .map((first) => `${first}; steps and targets count from 0 in the file's order`);
  return {
    name,
    nodes: [],
    assembly,
    defaultFabric: 'openedge4x4',
    ...(assumptions.length > 0 && { assumptions }),
  };
}
