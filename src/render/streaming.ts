import { range } from '../base/lists.js';
import { labelOf, type Kernel } from '../kernel/kernel.js';
import type { StreamingFabric, StreamingMapping } from '../machines/streaming/fabric.js';
import { originOf, tasksOf } from '../machines/streaming/tasks.js';
import { bowedArrow, nodeCell } from './array.js';
import {
  box,
  caption,
  colourOf,
  COLOURS,
  label,
  line,
  stacked,
  svgDocument,
  wrapped,
} from './svg.js';
import type { Child, Panel, Position } from './svg.js';

const CELL: Position = [62, 34];
const PITCH: Position = [92, 64];
const TOP = 26;
const RIGHT = 64;

/** The array once for each layer of the II: what runs in it, and how its operands get there. */
export function drawStreaming(
  kernel: Kernel,
  { width: columns, height: rows }: StreamingFabric,
  mapping: StreamingMapping,
  title: string,
): string {
  const { ii, routes } = mapping;
  const tasks = tasksOf(kernel, mapping);
  const nameOf = (task: number): string => labelOf(kernel.nodes[originOf(tasks, task)]);
  const centre = ({ column, row }: { column: number; row: number }): Position => [
    (column + 0.55) * PITCH[0],
    TOP + (row + 0.5) * PITCH[1],
  ];
  const [width, height] = [columns * PITCH[0] + RIGHT, TOP + rows * PITCH[1] + 4];
  const columnBus = (column: number): Position[] =>
    [18, height].map((y) => [column * PITCH[0] + 8, y]);
  const rowBus = (row: number): Position[] =>
    [0, width - RIGHT + 6].map((x) => [x, TOP + (row + 1) * PITCH[1] - 4]);

  const drawTask = (task: number): Child => {
    const { kind, resource, time, column, row, incoming } = tasks[task];
    const value = originOf(tasks, kind === 'output' ? incoming[0].from : task);
    const [colour, signal] = [colourOf(value), { 'data-resource': resource }];
    const style = { size: 11, colour, bold: true, anchor: 'start', width: RIGHT - 10 } as const;
    const bus = (points: Position[]): Child =>
      line(points, colour, { 'stroke-width': 2.5, ...signal });
    if (kind === 'input')
      return [
        bus(columnBus(column)),
        label([column * PITCH[0] + 4, 9], `${nameOf(task)} @${time}`, style),
      ];
    if (kind === 'output') {
      const [x, y] = rowBus(row)[1];
      return [bus(rowBus(row)), label([x + 4, y], `${nameOf(task)} @${time}`, style)];
    }
    const waits = incoming.flatMap(({ via }) =>
      via === 'local' ? 'L' : via === 'global' ? 'G' : [],
    );
    const detail = [kind === 'route' && 'COP', `@${time}`, ...waits].filter(Boolean).join(' ');
    return nodeCell(centre(tasks[task]), CELL, value, nameOf(task), detail, {
      ...signal,
      'stroke-dasharray': kind === 'route' && '4 3',
    });
  };
  const frame = (layer: number): Panel => {
    const inLayer = (task: number): boolean => tasks[task].time % ii === layer;
    const own = range(tasks.length).filter(inLayer);
    const idle = range(rows * columns)
      .map((pe) => ({ column: pe % columns, row: Math.floor(pe / columns) }))
      .filter(
        ({ column, row }) => !own.some((task) => tasks[task].resource === `pe:${column},${row}`),
      )
      .map((place) => box(centre(place), ...CELL));
    const buses = [...range(columns).map(columnBus), ...range(rows).map(rowBus)].map((points) =>
      line(points, COLOURS.faint),
    );
    const arrows = routes
      .filter(
        ({ from, to, via }) =>
          inLayer(to) &&
          ['direct', 'row', 'column'].includes(via) &&
          tasks[from].resource !== tasks[to].resource,
      )
      .map(({ from, to, via }) =>
        bowedArrow(
          centre(tasks[from]),
          centre(tasks[to]),
          CELL,
          { row: 24, column: 38 }[via as string] ?? 6,
          colourOf(originOf(tasks, from)),
          {
            'stroke-dasharray': via !== 'direct' && '5 3',
          },
        ),
      );
    return stacked(
      [
        caption(`layer ${layer}`),
        { width, height, content: [buses, idle, own.map(drawTask), arrows] },
      ],
      6,
    );
  };
  return svgDocument(title, wrapped(range(ii).map(frame), ii === 4 ? 2 : 3), [
    'Inputs come down the column buses and outputs leave by the row buses; @ gives the cycle.',
    'An arrow brings the result that a PE made in the layer before; a dashed one takes a bus.',
    'L and G mark operands from local and global registers.',
  ]);
}
