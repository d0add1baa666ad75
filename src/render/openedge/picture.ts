// Every step of a kernel, as the instructions of its sixteen PEs.
import { range } from '../../base/lists.js';
import { counted } from '../../base/wording.js';
import { signalOf } from '../../machines/openedge/execute.js';
import { PES, SIDE, columnOf, peName, rowOf } from '../../machines/openedge/fabric.js';
import {
  decodeAll,
  isAccess,
  isConditional,
  isMultiply,
  stepCycles,
  type Instruction,
} from '../../machines/openedge/instruction.js';
import type { OpenEdgeMapping } from '../../machines/openedge/mapping.js';
import { box, colourOf, element, headed, label, stacked, svgDocument } from '../svg.js';
import { tooltip, wrapped, type Child, type Panel, type Position } from '../svg.js';
import { instructionText } from './assembly.js';

const [WIDTH, HEIGHT, GAP] = [92, 42, 4];
const PAGE_WIDTH = 1260;

/** An index into the palette, by what an instruction costs or does. */
function kindOf({ op }: Instruction): number {
  if (isAccess(op)) return 1;
  if (isMultiply(op)) return 4;
  return isConditional(op) || op === 'JUMP' || op === 'EXIT' ? 2 : 0;
}

function cell(instruction: Instruction, step: number, pe: number, name?: string): Child {
  const [x, y]: Position = [
    (columnOf(pe) + 0.5) * (WIDTH + GAP),
    (rowOf(pe) + 0.5) * (HEIGHT + GAP),
  ];
  const { op, a, b, local } = instruction;
  if (op === 'NOP') return box([x, y], WIDTH, HEIGHT);
  const text = instructionText(instruction);
  const sources = instructionText({ ...instruction, local: undefined }).replace(
    /^\w+( ROUT,?)? ?/,
    '',
  );
  const moves = op === 'SADD' && b === 'ZERO' && a !== 'IMM';
  const width = WIDTH - 6;
  return element(
    'g',
    { 'data-resource': signalOf(step, pe) },
    tooltip(`step ${step}, ${peName(pe)}: ${text}${name ? ` (${name})` : ''}`),
    box(
      [x, y],
      WIDTH,
      HEIGHT,
      colourOf(kindOf(instruction)),
      moves ? { 'stroke-dasharray': '4 3', 'fill-opacity': 0.04 } : {},
    ),
    label([x, y - (name ? 12 : 7)], local === undefined ? op : `${op} → R${local}`, {
      size: 11,
      bold: true,
      width,
    }),
    label([x, y + (name ? 0 : 7)], sources, { size: 9, width }),
    name !== undefined && label([x, y + 12], name, { size: 9, tone: 'muted', width }),
  );
}

export function drawOpenEdge(
  { words, loopSteps, placement }: OpenEdgeMapping,
  title: string,
): string {
  const names = new Map(placement.map(({ name, resource, time }) => [`${resource}@${time}`, name]));
  const panels = decodeAll(words).map((instructions, step): Panel => {
    const content = range(PES).map((pe) =>
      cell(instructions[pe], step, pe, names.get(signalOf(step, pe))),
    );
    const grid = { width: SIDE * (WIDTH + GAP), height: SIDE * (HEIGHT + GAP), content };
    return headed(`Step ${step}`, grid, counted(stepCycles(instructions), 'cycle'));
  });
  const [first, last] = loopSteps ?? [panels.length, panels.length];
  const parts: [string, Panel[]][] = [
    [loopSteps ? 'Before the loop' : 'Kernel', panels.slice(0, first)],
    ['The loop', panels.slice(first, last + 1)],
    ['After the loop', panels.slice(last + 1)],
  ];
  const shown = parts.filter(([, steps]) => steps.length > 0);
  return svgDocument(
    title,
    stacked(
      shown.map(([heading, steps]) => headed(heading, wrapped(steps, PAGE_WIDTH, 24, 12))),
      26,
    ),
    [
      'Each step shows the PEs where they sit on the torus. RCL, RCR, RCT and RCB are the neighbours to the left, right, top and bottom.',
      '→ R0: the result goes to that local register too. Under an opcode: its sources, then its flag source or target.',
      'Red: a load or store, a cycle each. Purple: a multiplication, three cycles. Green: control. Dashed: a move. Grey: NOP.',
    ],
  );
}
