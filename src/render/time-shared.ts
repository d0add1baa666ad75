import { range } from '../base/lists.js';
import { labelOf, type Kernel } from '../kernel/kernel.js';
import { coordinates, linkName } from '../machines/layout.js';
import { matchPlacements, type Placement } from '../machines/placement.js';
import type { TimeSharedFabric } from '../machines/time-shared/fabric.js';
import { parseLocation, type TimeSharedMapping } from '../machines/time-shared/mapping.js';
import { operationName, pesOf, timingOf, typeRuns } from '../machines/time-shared/pes.js';
import {
  MEMORY_LEGEND,
  PASSING,
  arrayOf,
  hopArrow,
  hopPoints,
  idleCell,
  nodeCell,
  passingCell,
  tiled,
} from './array.js';
import type { CellArray } from './array.js';
import { valueColour } from './kernel.js';
import { scheduleDocument } from './schedule.js';
import { COLOURS, box, colourOf, element, headed, label, stacked, tick, tooltip } from './svg.js';
import type { Child, Panel, Position } from './svg.js';

const PE: Position = [72, 48];
const GAP = 26;
/** The length of a link that comes round a torus. */
const STUB = 13;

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

/** The centres that a link runs between; across a torus's edge, it is a stub from outside. */
function linkEnds(
  { topology, width, height }: TimeSharedFabric,
  array: CellArray,
  from: string,
  to: string,
): [Position, Position] {
  const [start, end] = [coordinates(from), coordinates(to)];
  const [across, down] = [width, height].map((size, axis) => {
    const offset = start[axis] - end[axis];
    return topology === 'torus' && size > 2 && Math.abs(offset) === size - 1
      ? -Math.sign(offset)
      : 0;
  });
  const [x, y] = array.centre(end);
  const tail: Position =
    across || down ? [x + across * (PE[0] + STUB), y + down * (PE[1] + STUB)] : array.centre(start);
  return [tail, [x, y]];
}

/** A faint arrow, struck out behind its head. */
function absentLink(fabric: TimeSharedFabric, array: CellArray, from: string, to: string): Child {
  const [tail, head] = linkEnds(fabric, array, from, to);
  const points = hopPoints(array, tail, head);
  const [before, tip] = points.slice(-2);
  const length = Math.hypot(tip[0] - before[0], tip[1] - before[1]);
  const share = Math.min(0.9, 16 / length);
  const [x, y] = tip.map((end, axis) => end + share * (before[axis] - end));
  const d = `M${x - 4} ${y - 4}l8 8m0 -8l-8 8`;
  return element(
    'g',
    { 'data-absent': linkName(from, to) },
    tooltip(`no link from ${from} to ${to}`),
    element('g', { opacity: 0.45 }, hopArrow(array, tail, head, COLOURS.muted)),
    element('path', { d, stroke: COLOURS.ink, 'stroke-width': 1.3, fill: 'none' }),
  );
}

function drawContext(
  kernel: Kernel,
  fabric: TimeSharedFabric,
  { ii, routes }: TimeSharedMapping,
  slots: Map<string, Slot>,
  context: number,
): Panel {
  const array = arrayOf(fabric.width, fabric.height, PE, [GAP, GAP]);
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
            hopArrow(array, ...linkEnds(fabric, array, source, here.pe!), colourOf(value)),
          ),
        );
      if (here.kind === 'pe' && before.register !== undefined)
        registers.set(
          name,
          (registers.get(name) ?? new Set()).add(before.kind[0] + before.register),
        );
    });
  }
  const present = pesOf(fabric);
  const absent = (fabric.withoutLinks ?? [])
    .filter((ends) => ends.every((end) => present.has(end)))
    .map(([from, to]) => absentLink(fabric, array, from, to));
  const pes = [...present.values()].map(({ name, type }) => {
    const frame = {
      centre: array.centre(coordinates(name)),
      size: PE,
      place: name,
      marks: { 'data-resource': `${context}/${name}`, 'data-pin': name },
      memory: ['load', 'store'].some((op) => typeRuns(fabric, type, op)),
    };
    const slot = slots.get(name);
    if (!slot) return idleCell(frame);
    const when = `@${slot.cycle} ${[...(registers.get(name) ?? [])].join(',')}`.trim();
    return slot.kind === 'fire'
      ? nodeCell(frame, kernel, slot.node, [operationName(kernel.nodes[slot.node]), when])
      : passingCell(frame, kernel, slot.node, [slot.kind, when]);
  });
  return headed(`Context ${context}`, array.panel([pes, absent, [...wires.values()]]));
}

/** The modulo reservation table: a row per context, a column per PE in use, folded to the page's width. */
function drawTable(
  kernel: Kernel,
  fabric: TimeSharedFabric,
  slots: readonly Map<string, Slot>[],
  width: number,
): Panel {
  const [cell, head] = [{ width: 70, height: 21 }, 26];
  const used = [...pesOf(fabric).keys()].filter((pe) => slots.some((context) => context.has(pe)));
  const perBand = Math.max(8, Math.floor((width - head) / cell.width));
  const bands = range(Math.ceil(used.length / perBand)).map((band): Panel => {
    const columns = used.slice(band * perBand, (band + 1) * perBand);
    const middle = (column: number, row: number): Position => [
      head + (column + 0.5) * cell.width,
      (row + 1.5) * cell.height,
    ];
    const cells = columns.map((pe, column) => [
      tick(middle(column, -1), pe),
      slots.map((context, row) => {
        const slot = context.get(pe);
        const frame = box(
          middle(column, row),
          cell.width - 3,
          cell.height - 3,
          slot && valueColour(kernel, slot.node),
          { rx: 3, ...(slot && slot.kind !== 'fire' && PASSING) },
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
    const rows = slots.map((_, row) => tick([head / 2, middle(0, row)[1]], row));
    return {
      width: head + columns.length * cell.width,
      height: (slots.length + 1) * cell.height,
      content: [rows, cells],
    };
  });
  return headed('Modulo reservation table', stacked(bands, 6));
}

export function drawTimeShared(
  kernel: Kernel,
  fabric: TimeSharedFabric,
  mapping: TimeSharedMapping,
  title: string,
): string {
  const { placed } = matchPlacements(kernel, mapping.placement);
  const slots = slotsOf(kernel, fabric, mapping, placed);
  const contexts = tiled(
    slots.map((each, context) => drawContext(kernel, fabric, mapping, each, context)),
  );
  return scheduleDocument(title, {
    kernel,
    times: placed.map(({ time }) => time),
    body: stacked([contexts, drawTable(kernel, fabric, slots, contexts.width)]),
    legend: [
      'pe:x,y is in column x and row y.',
      '@t: cycle t of its iteration.',
      'rN, sN: reads that local or shared register.',
      'Dashed PE: moves a value, keeps it in its output register, or is still busy with it.',
      'Grey PE: idle.',
      MEMORY_LEGEND,
      ...(fabric.layout.flat().includes(null) ? ['Gap: there is no PE.'] : []),
      ...(fabric.withoutLinks?.length ? ['Crossed arrow: there is no link that way.'] : []),
    ],
  });
}
