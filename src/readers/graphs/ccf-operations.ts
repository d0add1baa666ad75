// CCF's operations, by their numbers in loopN_node.txt and by the way its graphs draw them.
import { findOperation } from '../../kernel/operations/index.js';
import { operationOf } from '../../kernel/operations/spellings.js';
import type { Attributes } from './attributed-graph.js';
import { UNNAMED } from './sketch-builder.js';

export interface CcfOperation {
  readonly opcode: string;
  readonly op: string;
  readonly caveat?: string;
}

/** By number: our name, and after a colon the word that newer graphs put in a label. */
const OPCODES =
  `add:add sub:subtract mul:multiply div:division shl:shiftl ashr:shiftr and:and or:or xor:xor
  gt:cmpsgt eq:cmpeq ne:cmpneq lt:cmpslt le:cmpsleq ge:cmpsgeq
  gt_u:cmpugt lt_u:cmpult le_u:cmpuleq ge_u:cmpugeq load load store store load load
  loopctrl:loopctrl select:cond_select mov mov phi:phi constant rem:rem sext:signext`
    .split(/\s+/)
    .map((entry) => entry.split(':'));
const FLOAT_TYPES = new Map([
  ['3', 'f32'],
  ['4', 'f64'],
]);

function drawnAs(attributes: Attributes): string {
  const word = attributes.get('label')?.split('\\n')[1]?.toLowerCase();
  const labelled = word && OPCODES.find(([, label]) => label === word)?.[0];
  const shape = attributes.get('shape');
  // Graphviz reports a box for any node without a shape.
  const isPhi = shape === 'box' && attributes.get('color') === 'red' && attributes.has('label');
  return labelled || (isPhi ? 'phi' : shape === 'diamond' ? 'select' : UNNAMED);
}

/** `row` is id, number, name and alignment, and from the newer front end also a data type. */
export function ccfOperation(attributes: Attributes, row?: readonly string[]): CcfOperation {
  const number = Number(row?.[1]);
  if (row && number >= OPCODES.length) {
    const later = row.length > 4 ? ['mov', 'lshr'] : ['lshr'];
    const opcode = later[number - OPCODES.length] ?? UNNAMED;
    const caveat = 'numbers above 32 are read as the front end that writes such rows has them';
    return { opcode, op: operationOf(opcode), caveat };
  }
  const opcode = row ? OPCODES[number][0] : drawnAs(attributes);
  const float = `${FLOAT_TYPES.get(row?.[4] ?? '')}.${opcode.replace('_u', '')}`;
  const op = [float, `i32.${opcode}`].find(findOperation) ?? operationOf(opcode);
  return { opcode, op };
}
