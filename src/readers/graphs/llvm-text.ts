// One instruction of LLVM's text, as graph dumps print it in a label.
import type { Place } from '../../base/errors.js';
import { findOperation } from '../../kernel/operations/index.js';
import { accessIn, operationOf } from '../../kernel/operations/spellings.js';
import type { SketchBuilder } from './sketch-builder.js';

type FloatType = 'f32' | 'f64';

export interface LlvmOperand {
  /** `%name`, `@name` or a literal. */
  readonly text: string;
  readonly type?: FloatType;
}

export interface LlvmInstruction {
  /** With its `%`. */
  readonly result?: string;
  readonly opcode: string;
  readonly op: string;
  readonly type?: FloatType;
  readonly operands: readonly LlvmOperand[];
  /** How `op` falls short of the instruction. */
  readonly caveat?: string;
}

export const AS_MOVE = /^(br|[sz]?ext|trunc|bitcast|ptrtoint|inttoptr|addrspacecast|freeze)$/;
const NO_VALUE = /^(null|undef|poison|zeroinitializer|false)$/;
export const ON_VECTORS = 'vector operations are taken as scalar ones';

/** The parts between the commas that no bracket encloses. */
function partsOf(text: string): string[] {
  const parts = [''];
  let depth = 0;
  for (const character of text) {
    depth += Number('([<{'.includes(character)) - Number(')]>}'.includes(character));
    if (character === ',' && depth === 0) parts.push('');
    else parts[parts.length - 1] += character;
  }
  return parts.map((part) => part.trim()).filter((part) => !/^(!|align |label |$)/.test(part));
}

function floatIn(text: string): FloatType | undefined {
  const word = text.includes('*') ? undefined : /(?:^|[ <])(float|double)\b/.exec(text)?.[1];
  return word === undefined ? undefined : word === 'float' ? 'f32' : 'f64';
}

/** The value at the end of `i32 %x`. A constant expression counts as the global in it. */
function valueIn(part: string): string {
  if (/[)>]$/.test(part)) return /@[\w.$-]+/.exec(part)?.[0] ?? /(\S+)[)>]$/.exec(part)?.[1] ?? '0';
  return part.slice(part.lastIndexOf(' ') + 1);
}

function operandsOf(opcode: string, rest: string): LlvmOperand[] {
  const type = floatIn(rest.split(/[,[]/)[0]);
  if (opcode === 'phi')
    return [...rest.matchAll(/\[ ?([^\s,[\]]+) ?,/g)].map(([, text]) => ({ text, type }));
  const call = opcode === 'call' ? /[@%][\w.$-]+\((.*)\)/.exec(rest)?.[1] : undefined;
  const parts = partsOf(call ?? rest.split(' to ')[0]);
  // Since LLVM 3.7 these two name a type first.
  const typed = /^(load|getelementptr)$/.test(opcode) && !/[@%]\S+$/.test(parts[0] ?? '');
  const pointee = /^(load|getelementptr)$/.test(opcode) && /\*|\bptr\b/.test(parts[1] ?? '');
  const operands = parts.slice(Number(typed || pointee)).map((part) => ({
    text: valueIn(part),
    type: part.includes(' ') ? floatIn(part) : type,
  }));
  if (opcode === 'br' && operands.length === 0) return [{ text: '1' }];
  if (opcode !== 'getelementptr') return operands;
  const terms = operands.filter(({ text }) => text !== '0');
  return terms.length > 1 ? terms : [...terms, { text: '0' }];
}

function operationFor(opcode: string, rest: string, count: number): string {
  const [from, to] = rest.split(' to ').map((side) => floatIn(side.split(',')[0]));
  const relation = /\b([suo]?)(eq|ne|[lg][te])\b/.exec(rest);
  const known = (op: string): string => (findOperation(op) ? op : opcode);
  if (AS_MOVE.test(opcode)) return 'move';
  if (opcode === 'getelementptr') return count === 2 ? 'i32.add' : opcode;
  if (opcode === 'call') return /@([\w.$-]+)\(/.exec(rest)?.[1].replace(/^/, 'call.') ?? opcode;
  if (opcode === 'icmp' && relation)
    return known(`i32.${relation[2]}${relation[1] && `_${relation[1]}`}`);
  if (opcode === 'fcmp') return known(`${from}.${relation?.[2]}`);
  if (/^[su]itofp$/.test(opcode)) return known(`${to}.convert_i32_${opcode[0]}`);
  if (/^fpto[su]i$/.test(opcode)) return known(`i32.trunc_${from}_${opcode[4]}`);
  if (opcode === 'fpext') return 'f64.promote_f32';
  if (opcode === 'fptrunc') return 'f32.demote_f64';
  return (accessIn(opcode) ?? operationOf(opcode)).replace(/^f32/, from ?? 'f32');
}

function caveatOf(opcode: string, op: string, rest: string): string | undefined {
  if (/<\d+ x /.test(rest)) return ON_VECTORS;
  if (opcode === 'getelementptr' && op !== opcode)
    return 'an address is its base plus its index, in cells of one memory';
  if (/\bi(8|16|64)\b(?!\*)/.test(rest)) return 'integers of every width are computed in 32 bits';
  return undefined;
}

/** Undefined for a label that is only an opcode. */
export function parseInstruction(label: string): LlvmInstruction | undefined {
  const text = label.replace(/\\([<>{}|"])/g, '$1').replace(/(\\[lnr]|\s)+/g, ' ');
  const [, result, opcode, rest] =
    /^ ?(?:(%\S+) = )?(?:(?:must|no)?tail )?([a-z]\w*) (.+)$/.exec(text) ?? [];
  if (!opcode || !(result || /^(store|br|call|ret|switch)$/.test(opcode))) return undefined;
  const operands = operandsOf(opcode, rest.trim());
  const op = operationFor(opcode, rest, operands.length);
  const type = /^(phi|load|store)$/.test(opcode) ? floatIn(rest.split(/[,[]/)[0]) : undefined;
  return { result, opcode, op, type, operands, caveat: caveatOf(opcode, op, rest) };
}

export const isLiteral = ({ text }: LlvmOperand): boolean => !/^[%@]/.test(text);

/** The node for a literal, or for a value that is computed before the loop. */
export function fixedOperand(
  builder: SketchBuilder,
  operand: LlvmOperand,
  place: () => Place,
): number {
  const { text, type } = operand;
  if (!isLiteral(operand))
    return builder.invariant(text.slice(1).replace(/^[\d.+-]/, 'v$&'), place);
  // A float that has no short decimal form is written as the bits of a double.
  if (type && /^0x[\da-f]{16}$/i.test(text))
    return builder.constant(String(Buffer.from(text.slice(2), 'hex').readDoubleBE()), place, type);
  return builder.constant(NO_VALUE.test(text) ? '0' : text === 'true' ? '1' : text, place, type);
}
