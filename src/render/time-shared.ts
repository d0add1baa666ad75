import { range } from '../base/lists.js';
import { labelOf, type Kernel } from '../kernel/kernel.js';
import { coordinates, gridPoints, linkName, peName } from '../machines/layout.js';
import { matchPlacements, type Placement } from '../machines/placement.js';
import type { TimeSharedFabric } from '../machines/time-shared/fabric.js';
import { parseLocation, type TimeSharedMapping } from '../machines/time-shared/mapping.js';
import { operationName, pesOf, timingOf } from '../machines/time-shared/pes.js';
import { drawKernel } from './kernel.js';
import {
  arrow,
  box,
  caption,
  colourOf,
  element,
  label,
  stacked,
  svgDocument,
  tooltip,
  wrapped,
} from './svg.js';
import type { Child, Panel, Position } from './svg.js';

const PE = { width: 72, height: 48 };
const PITCH = { x: 98, y: 74 };
const RIM = 18;
const ROW_WIDTH = 1300;

/** What a PE does in one context. */
interface Slot {
  readonly kind: 'fire' | 'busy' | 'move' | 'keep';
  readonly node: number;
  readonly cycle: number;
}

/** By context, then PE. */
function slotsOf(
  kernel: Kernel,
  fabric: TimeSharedFabric,
  { ii, routes }: TimeSharedMapping,
  placed: readonly Placement[],
): Map<string, Slot>[] {
  const slots = range(ii).map(() => new Map<string, Slot>());
  for (const kind of ['keep', 'move'] as const) {
    for (const { from, path, cycles } of routes) {
      path.slice(1, -1).forEach((name, index) => {
        const [location, cycle] = [parseLocation(name)!, cycles[index + 1]];
        if (
          kind === 'move'
            ? location.kind === 'pe'
            : location.kind === 'out' && path[index + 2] === name
        )
          slots[cycle % ii].set(location.pe!, { kind, node: from, cycle });
      });
    }
  }
  const pes = pesOf(fabric);
  placed.forEach(({ resource, time }, node) => {
    const { occupancy } = timingOf(
      fabric,
      pes.get(resource)!.type,
      operationName(kernel.nodes[node]),
    );
    for (const offset of range(occupancy))
      slots[(time + offset) % ii].set(resource, {
        kind: offset === 0 ? 'fire' : 'busy',
        node,
        cycle: time + offset,
      });
  });
  return slots;
}

function centreOf(pe: string): Position {
  const [x, y] = coordinates(pe);
  return [RIM + PE.width / 2 + x * PITCH.x, RIM + PE.height / 2 + y * PITCH.y];
}

/** An arrow into `to` from the side on which `from` lies; across a torus's edge, a stub from outside. */
function linkArrow(
  { topology, width, height }: TimeSharedFabric,
  from: string,
  to: string,
  colour: string,
): Child {
  const step = (axis: number, size: number): number => {
    const offset = coordinates(from)[axis] - coordinates(to)[axis];
    return topology === 'torus' && size > 2 && Math.abs(offset) === size - 1
      ? -Math.sign(offset)
      : offset;
  };
  const [dx, dy, [x, y]] = [step(0, width), step(1, height), centreOf(to)];
  const wraps =
    coordinates(from)[0] !== coordinates(to)[0] + dx ||
    coordinates(from)[1] !== coordinates(to)[1] + dy;
  const [across, down] = [Math.sign(dx), Math.sign(dy)];
  const aside = Math.abs(dx) + Math.abs(dy) > 1 && dx * dy === 0 ? 17 : 7;
  const tip: Position = [
    x + (across * PE.width) / 2 + down * aside,
    y + (down * PE.height) / 2 - across * aside,
  ];
  const reach: Position = wraps
    ? [across * RIM, down * RIM]
    : [dx * PITCH.x - across * PE.width, dy * PITCH.y - down * PE.height];
  return arrow([[tip[0] + reach[0], tip[1] + reach[1]], tip], colour);
}

function drawContext(
  kernel: Kernel,
  fabric: TimeSharedFabric,
  { ii, routes }: TimeSharedMapping,
  slots: Map<string, Slot>,
  context: number,
): Panel {
  const wires = new Map<string, Child>();
  const registers = new Map<string, Set<string>>();
  for (const { from: value, path, cycles } of routes) {
    path.forEach((name, step) => {
      if (step === 0 || cycles[step] % ii !== context) return;
      const [before, here] = [parseLocation(path[step - 1])!, parseLocation(name)!];
      const signal = `${context}/${here.kind === 'link' ? linkName(name, here.pe!) : linkName(path[step - 1], name)}`;
      const source =
        here.kind === 'link'
          ? here.from
          : here.kind === 'pe' && before.kind === 'out'
            ? before.pe
            : undefined;
      if (source && source !== here.pe)
        wires.set(
          signal,
          element(
            'g',
            { 'data-link': signal, 'data-value': value },
            linkArrow(fabric, source, here.pe!, colourOf(value)),
          ),
        );
      if (here.kind === 'pe' && before.register !== undefined)
        registers.set(
          name,
          (registers.get(name) ?? new Set()).add(before.kind[0] + before.register),
        );
    });
  }
  const pes = gridPoints(fabric.width, fabric.height)
    .map(peName)
    .map((name) => {
      const [slot, [x, y], width] = [slots.get(name), centreOf(name), PE.width - 6];
      const marks = { 'data-resource': `${context}/${name}`, 'data-pin': name };
      if (!slot) return element('g', marks, tooltip(name), box([x, y], PE.width, PE.height));
      const [node, fires] = [kernel.nodes[slot.node], slot.kind === 'fire'];
      const read = [...(registers.get(name) ?? [])].join(',');
      return element(
        'g',
        { ...marks, [fires ? 'data-node' : 'data-value']: slot.node },
        tooltip(`${name}, cycle ${slot.cycle}: ${slot.kind} ${labelOf(node)}`),
        box(
          [x, y],
          PE.width,
          PE.height,
          colourOf(slot.node),
          fires ? {} : { 'fill-opacity': 0.03, 'stroke-dasharray': '4 3', 'stroke-width': 1 },
        ),
        label([x, y - 13], labelOf(node), {
          bold: fires,
          colour: fires ? undefined : colourOf(slot.node),
          width,
        }),
        label([x, y + 1], fires ? operationName(node) : slot.kind, {
          size: 10,
          tone: 'muted',
          width,
        }),
        label([x, y + 14], `@${slot.cycle}${read && ` ${read}`}`, { size: 10, width }),
      );
    });
  const grid = {
    width: 2 * RIM + PE.width + (fabric.width - 1) * PITCH.x,
    height: 2 * RIM + PE.height + (fabric.height - 1) * PITCH.y,
    content: [pes, [...wires.values()]],
  };
  return stacked([caption(`Context ${context}`, { bold: true, size: 13 }), grid], 2);
}

/** The modulo reservation table: a row per context, a column per PE in use, folded to the page's width. */
function drawTable(
  kernel: Kernel,
  fabric: TimeSharedFabric,
  slots: readonly Map<string, Slot>[],
): Panel {
  const [cell, head] = [{ width: 70, height: 21 }, 26];
  const used = [...pesOf(fabric).keys()].filter((pe) => slots.some((context) => context.has(pe)));
  const perBand = Math.floor(ROW_WIDTH / cell.width);
  const bands = range(Math.ceil(used.length / perBand)).map((band): Panel => {
    const columns = used.slice(band * perBand, (band + 1) * perBand);
    const middle = (column: number, row: number): Position => [
      head + (column + 0.5) * cell.width,
      (row + 1.5) * cell.height,
    ];
    const cells = columns.map((pe, column) => [
      label(middle(column, -1), pe, { size: 11, tone: 'muted' }),
      slots.map((context, row) => {
        const slot = context.get(pe);
        const frame = box(
          middle(column, row),
          cell.width - 3,
          cell.height - 3,
          slot?.kind === 'fire' ? colourOf(slot.node) : undefined,
          { rx: 3 },
        );
        const text =
          slot &&
          label(middle(column, row), labelOf(kernel.nodes[slot.node]), {
            size: 11,
            width: cell.width - 8,
            tone: slot.kind === 'fire' ? 'ink' : 'muted',
          });
        return element('g', { 'data-value': slot?.node }, frame, text);
      }),
    ]);
    const rows = slots.map((_, row) =>
      label([head / 2, middle(0, row)[1]], String(row), { size: 11, tone: 'muted' }),
    );
    return {
      width: head + columns.length * cell.width,
      height: (slots.length + 1) * cell.height,
      content: [rows, cells],
    };
  });
  return stacked([caption('Modulo reservation table', { bold: true, size: 13 }), ...bands], 6);
}

export function drawTimeShared(
  kernel: Kernel,
  fabric: TimeSharedFabric,
  mapping: TimeSharedMapping,
  title: string,
): string {
  const { placed } = matchPlacements(kernel, mapping.placement);
  const slots = slotsOf(kernel, fabric, mapping, placed);
  const contexts = slots.map((each, context) =>
    drawContext(kernel, fabric, mapping, each, context),
  );
  const perRow = Math.max(1, Math.floor(ROW_WIDTH / contexts[0].width));
  const body = stacked([
    drawKernel(
      kernel,
      placed.map(({ time }) => time),
    ),
    wrapped(contexts, perRow),
    drawTable(kernel, fabric, slots),
  ]);
  return svgDocument(title, body, [
    'A value keeps its colour. @t: cycle t of its iteration. rN, sN: reads that local or shared register. dN: carried over N iterations.',
    'Dashed: a PE that moves a value, keeps it in its output register, or is still busy with it.',
  ]);
}
