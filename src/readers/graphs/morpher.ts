// Morpher's XML graphs.
import { InputError, quote, unknownName } from '../../base/errors.js';
import { placeAt, type Source } from '../../base/files.js';
import { LIMITS, checkLimit } from '../../base/limits.js';
import { append } from '../../base/lists.js';
import type { Kernel } from '../../kernel/kernel.js';
import { accessIn, operationOf } from '../../kernel/operations/spellings.js';
import { markBackEdges } from './back-edges.js';
import { joinSharedOperands } from './morpher-operands.js';
import { unreadParts } from './morpher-unread.js';
import { completeSketch } from './sketch-kernel.js';
import { wholeNumber, type SketchNode, type Wire } from './sketch.js';
import { parseXml, placeOf, textOf, within, type Element } from './xml-syntax.js';

const OWN_OPERATIONS = new Map([
  ['SELECT', 'first_valid'],
  ['CMERGE', 'move'],
  ['MOVC', 'move'],
]);
const OUTPUT_TYPES = ['I1', 'I2', 'I3', 'P', 'PS'];

/** Names one operand of one node. */
const operandKey = ({ to, slot }: Pick<Wire, 'to' | 'slot'>): string => `${to} ${slot}`;

class MorpherReader {
  readonly nodes: SketchNode[];
  readonly wires: Wire[];
  readonly assumptions: string[] = [];
  /** The CONST of each node that has no operand free for it. */
  readonly spare = new Map<number, number>();
  /** The nodes that have each idx. */
  private readonly indices = new Map<string, number[]>();
  private readonly onBothSides = new Set<Wire>();

  constructor(
    private readonly source: Source,
    private readonly elements: readonly Element[],
  ) {
    this.nodes = elements.map((element, index) => this.readNode(element, index));
    const given = elements.flatMap((element, from) => [
      ...within(element, 'output').flatMap((output) => this.readOutput(output, from)),
      // The parent reads what this node wrote in the iteration before.
      ...within(element, 'recparent').map((parent): Wire => ({
        from,
        to: this.target(parent, from),
        slot: 'order',
        distance: 1,
      })),
    ]);
    // I3 is both operands, unless another edge gives one of them.
    const single = new Set(given.filter((wire) => !this.onBothSides.has(wire)).map(operandKey));
    const isGiven = (to: number, slot: Wire['slot']): boolean =>
      single.has(operandKey({ to, slot }));
    this.wires = given.filter(
      (wire) =>
        !this.onBothSides.has(wire) ||
        !isGiven(wire.to, wire.slot) ||
        (wire.slot === 1 && isGiven(wire.to, 0)),
    );
    const taken = new Set(this.wires.map(operandKey));
    elements.forEach((element, to) => this.readConstant(element, to, taken));
  }

  private readNode(element: Element, index: number): SketchNode {
    const place: SketchNode['place'] = () => placeOf(this.source, element);
    const [idx, opcode] = [element.attribs.idx?.trim(), textOf(element, 'op')?.toUpperCase()];
    if (!idx || !opcode) throw new InputError('a <Node> needs an idx and an <OP>', place());
    const namesakes = this.indices.get(idx)?.length ?? 0;
    if (namesakes > 0)
      this.assumptions.push(`two nodes have idx ${idx}; their <Inputs> tell them apart`);
    append(this.indices, idx, index);
    return {
      name: `${opcode}_${idx}${"'".repeat(namesakes)}`,
      role: 'op',
      op: OWN_OPERATIONS.get(opcode) ?? accessIn(opcode) ?? operationOf(opcode),
      array: textOf(element, 'basepointername'),
      place,
    };
  }

  /** The node that an element within node `from` refers to. */
  private target(reference: Element, from: number): number {
    const { elements } = this;
    const idx = reference.attribs.idx?.trim() ?? '';
    const named = this.indices.get(idx) ?? [];
    const listsInput = (index: number): boolean =>
      within(elements[index], 'input').some(
        ({ attribs }) => attribs.idx === elements[from].attribs.idx,
      );
    const meant = named.length > 1 ? named.filter(listsInput) : named;
    if (meant.length === 1) return meant[0];
    // A node that feeds all the namesakes has an <Output> for each, in their order.
    const alike = within(elements[from], 'output').filter(({ attribs }) => attribs.idx === idx);
    if (alike.length === meant.length && alike.includes(reference))
      return meant[alike.indexOf(reference)];
    throw new InputError(
      named.length > 1 ? `node ${idx} is defined twice` : `there is no node ${quote(idx)}`,
      placeOf(this.source, reference),
    );
  }

  /** A load's address is its I2, and an operation with one operand takes it from either side. */
  private slotFor(to: number, slot: number): number {
    const { op } = this.nodes[to];
    return op === 'load' || op === 'move' ? 0 : slot;
  }

  private readOutput(output: Element, from: number): Wire[] {
    const { nextiter, npb, type = '' } = output.attribs;
    const place: SketchNode['place'] = () => placeOf(this.source, output);
    const distance = nextiter === undefined ? undefined : wholeNumber('nextiter', nextiter, place);
    const wire = { from, to: this.target(output, from), distance };
    const kind = type.toUpperCase();
    if (!OUTPUT_TYPES.includes(kind)) throw unknownName('output type', type, OUTPUT_TYPES, place());
    if (kind.startsWith('P'))
      return [{ ...wire, slot: kind === 'PS' ? 'order' : npb === '1' ? 'unless' : 'if' }];
    const sides = kind === 'I3' ? [0, 1] : [Number(kind[1]) - 1];
    const slots = new Set(sides.map((side) => this.slotFor(wire.to, side)));
    const copies = [...slots].map((slot) => ({ ...wire, slot }));
    if (copies.length > 1) for (const copy of copies) this.onBothSides.add(copy);
    return copies;
  }

  private readConstant(element: Element, to: number, taken: ReadonlySet<string>): void {
    const { name, place } = this.nodes[to];
    const value = element.attribs.const ?? (/^O(LOAD|STORE)[BH]?_/.test(name) ? '0' : undefined);
    const slot = [1, 0]
      .map((side) => this.slotFor(to, side))
      .find((each) => !taken.has(operandKey({ to, slot: each })));
    if (value === undefined || (slot === undefined && !Number(value))) return;
    const from = this.nodes.push({ name: `${name}.const`, role: 'const', value, place }) - 1;
    if (slot === undefined) this.spare.set(to, from);
    else this.wires.push({ from, to, slot });
  }
}

export function readMorpher(source: Source, name: string): Kernel {
  const { file, text } = source;
  const root = parseXml(source);
  const elements = within(root, 'node');
  if (elements.length === 0)
    throw new InputError('expected a Morpher graph: <DFG> with <Node> elements', { file });
  if (!/<\/dfg\s*>/i.test(text))
    throw new InputError('the file ends before </DFG>', placeAt(source, text.trimEnd().length));
  checkLimit('nodes', elements.length, LIMITS.nodes, () => placeOf(source, elements[LIMITS.nodes]));
  const { nodes, wires, assumptions, spare } = new MorpherReader(source, elements);
  assumptions.push(...unreadParts(root, elements));
  const written = { nodes, wires, assumptions, arraysAlias: false };
  // The oldest files have no nextiter at all.
  const marked = /\bnextiter\s*=/i.test(text) ? written : markBackEdges(written);
  return completeSketch(joinSharedOperands(marked, spare), name, file);
}
