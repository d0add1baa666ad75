// Morpher's XML graphs. They are not well-formed, so a forgiving parser reads them.
import { DomUtils, parseDocument } from 'htmlparser2';
import { InputError, quote, unknownName } from '../../base/errors.js';
import { placeAt, type Source } from '../../base/files.js';
import { LIMITS, checkLimit } from '../../base/limits.js';
import { append } from '../../base/lists.js';
import type { Kernel } from '../kernel.js';
import { operationOf } from './opcodes.js';
import { completeSketch, type SketchNode, type Wire } from './sketch.js';

type Element = ReturnType<typeof DomUtils.getElementsByTagName>[number];

const OWN_OPERATIONS = new Map([
  ['SELECT', 'first_valid'],
  ['CMERGE', 'move'],
  ['MOVC', 'move'],
  ['OLOAD', 'load'],
  ['OSTORE', 'store'],
]);
const OUTPUT_TYPES = ['I1', 'I2', 'I3', 'P', 'PS'];

const within = (
  element: Parameters<typeof DomUtils.getElementsByTagName>[1],
  tag: string,
): Element[] => DomUtils.getElementsByTagName(tag, element);
const textOf = (element: Element, tag: string): string | undefined =>
  within(element, tag).map((found) => DomUtils.textContent(found).trim())[0];

export function readMorpher(source: Source, name: string): Kernel {
  const { file } = source;
  const document = parseDocument(source.text, {
    xmlMode: true,
    lowerCaseTags: true,
    lowerCaseAttributeNames: true,
    withStartIndices: true,
  });
  const elements = within(document, 'node');
  if (elements.length === 0)
    throw new InputError('expected a Morpher graph: <DFG> with <Node> elements', { file });
  if (!/<\/dfg\s*>/i.test(source.text))
    throw new InputError(
      'the file ends before </DFG>',
      placeAt(source, source.text.trimEnd().length),
    );
  checkLimit('nodes', elements.length, LIMITS.nodes, { file });
  const placeOf = (element: Element): ReturnType<typeof placeAt> =>
    placeAt(source, element.startIndex ?? 0);
  const indices = new Map<string, number[]>();
  const assumptions: string[] = [];
  const nodes = elements.map((element, index): SketchNode => {
    const [idx, opcode] = [element.attribs.idx?.trim(), textOf(element, 'op')?.toUpperCase()];
    if (!idx || !opcode)
      throw new InputError('a <Node> needs an idx and an <OP>', placeOf(element));
    if (indices.has(idx))
      assumptions.push(`two nodes have idx ${idx}; their <Inputs> tell them apart`);
    append(indices, idx, index);
    const op = OWN_OPERATIONS.get(opcode) ?? operationOf(opcode);
    return {
      name: `${opcode}_${idx}${"'".repeat(indices.get(idx)!.length - 1)}`,
      role: 'op',
      op,
      array: textOf(element, 'basepointername'),
      place: () => placeOf(element),
    };
  });
  const indexOf = (reference: Element, from: number): number => {
    const idx = reference.attribs.idx?.trim() ?? '';
    const named = indices.get(idx) ?? [];
    const listsInput = (index: number): boolean =>
      within(elements[index], 'input').some(
        ({ attribs }) => attribs.idx === elements[from].attribs.idx,
      );
    const meant = named.length > 1 ? named.filter(listsInput) : named;
    if (meant.length === 1) return meant[0];
    throw new InputError(
      named.length > 1 ? `node ${idx} is defined twice` : `there is no node ${quote(idx)}`,
      placeOf(reference),
    );
  };
  // A load's address is its I2, and an operation with one operand takes it from either side.
  const slotFor = (to: number, slot: number): number =>
    nodes[to].op === 'load' || nodes[to].op === 'move' ? 0 : slot;

  const onBothSides = new Set<Wire>();
  const given = elements.flatMap((element, from): Wire[] => [
    ...within(element, 'output').flatMap((output): Wire[] => {
      const { nextiter = '0', npb, type = '' } = output.attribs;
      if (!/^\d+$/.test(nextiter))
        throw new InputError(
          `nextiter must be a whole number, not ${quote(nextiter)}`,
          placeOf(output),
        );
      const [wire, kind] = [
        { from, to: indexOf(output, from), distance: Number(nextiter) },
        type.toUpperCase(),
      ];
      if (!OUTPUT_TYPES.includes(kind))
        throw unknownName('output type', type, OUTPUT_TYPES, placeOf(output));
      if (kind.startsWith('P'))
        return [{ ...wire, slot: kind === 'PS' ? 'order' : npb === '1' ? 'unless' : 'if' }];
      const slots = kind === 'I3' ? [0, 1] : [Number(kind[1]) - 1];
      const copies = [...new Set(slots.map((slot) => slotFor(wire.to, slot)))].map((slot) => ({
        ...wire,
        slot,
      }));
      if (copies.length > 1) for (const copy of copies) onBothSides.add(copy);
      return copies;
    }),
    // The parent reads what this node wrote in the iteration before.
    ...within(element, 'recparent').map((parent): Wire => ({
      from,
      to: indexOf(parent, from),
      slot: 'order',
      distance: 1,
    })),
  ]);
  // I3 is both operands, unless another edge gives one of them.
  const displaced = (wire: Wire): boolean =>
    onBothSides.has(wire) &&
    given.some(
      (other) => other.to === wire.to && other.slot === wire.slot && !onBothSides.has(other),
    );
  const wires = given.filter((wire) => !displaced(wire));
  elements.forEach((element, to) => {
    const value =
      element.attribs.const ?? (/^O(LOAD|STORE)_/.test(nodes[to].name) ? '0' : undefined);
    const taken = (slot: number): boolean =>
      wires.some((wire) => wire.to === to && wire.slot === slot);
    const slot = [slotFor(to, 1), slotFor(to, 0)].find((each) => !taken(each));
    if (Number(value) && slot === undefined)
      assumptions.push(`${nodes[to].name} has two operands already, so its CONST is left out`);
    if (value === undefined || slot === undefined) return;
    wires.push({
      from:
        nodes.push({
          name: `${nodes[to].name}.const`,
          role: 'const',
          value,
          place: nodes[to].place,
        }) - 1,
      to,
      slot,
    });
  });
  return completeSketch({ nodes, wires, assumptions, arraysAlias: false }, name, file);
}
