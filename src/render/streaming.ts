import { range } from '../base/lists.js';
import { labelOf, type Kernel } from '../kernel/kernel.js';
import { gridPoints, peName } from '../machines/layout.js';
import type { StreamingFabric, StreamingMapping } from '../machines/streaming/fabric.js';
import { originOf, tasksOf } from '../machines/streaming/tasks.js';
import { arrayOf, hopArrow, idleCell, nodeCell, passingCell, tiled } from './array.js';
import { scheduleDocument } from './schedule.js';
import { COLOURS, arrow, colourOf, element, headed, label, line, stacked } from './svg.js';
import type { Child, Panel, Position } from './svg.js';

const CELL: Position = [66, 36];
const GAP: Position = [32, 32];
/** Room for the names of inputs above the array, and of outputs to its right. */
const [ABOVE, RIGHT] = [18, 64];

/** The array once for each context: what runs in it, and how its operands get there. */
export function drawStreaming(
  kernel: Kernel,
  { width: columns, height: rows }: StreamingFabric,
  mapping: StreamingMapping,
  title: string,
): string {
  const { ii, routes } = mapping;
  const tasks = tasksOf(kernel, mapping);
  const array = arrayOf(columns, rows, CELL, GAP);
  const centre = (task: number): Position => array.centre([tasks[task].column, tasks[task].row]);
  // A column's bus runs to the left of its PEs, and a row's below them.
  const busX = (column: number): number => array.centre([column, 0])[0] - (CELL[0] + GAP[0]) / 2;
  const busY = (row: number): number => array.centre([0, row])[1] + (CELL[1] + GAP[1]) / 2;
  const columnBus = (column: number): Position[] =>
    [-1, busY(rows - 1) + 6].map((y) => [busX(column), y]);
  const rowBus = (row: number): Position[] =>
    [busX(0) - 6, busX(columns)].map((x) => [x, busY(row)]);

  const drawTask = (task: number): Child => {
    const { kind, resource, time, column, row, incoming } = tasks[task];
    const value = originOf(tasks, kind === 'output' ? incoming[0].from : task);
    const marks = { 'data-resource': resource };
    if (kind === 'input' || kind === 'output') {
      const [colour, text] = [
        colourOf(value),
        `${labelOf(kernel.nodes[originOf(tasks, task)])} @${time}`,
      ];
      const style = { size: 11, colour, bold: true, anchor: 'start', width: RIGHT + 8 } as const;
      return element(
        'g',
        { ...marks, 'data-value': value },
        line(kind === 'input' ? columnBus(column) : rowBus(row), colour, { 'stroke-width': 2.5 }),
        label(
          kind === 'input' ? [busX(column) - 4, -10] : [busX(columns) + 4, busY(row)],
          text,
          style,
        ),
      );
    }
    const waits = incoming.flatMap(({ via }) =>
      via === 'local' ? 'L' : via === 'global' ? 'G' : [],
    );
    const frame = { centre: centre(task), size: CELL, place: resource, marks };
    const detail = [`@${time}`, ...waits].join(' ');
    return kind === 'route'
      ? passingCell(frame, kernel, value, [`COP ${detail}`])
      : nodeCell(frame, kernel, value, [detail]);
  };
  const drawRoute = ({ from, to, via }: StreamingMapping['routes'][number]): Child => {
    const value = originOf(tasks, from);
    // Off the middle of a PE's side, where direct arrows go.
    const onToBus = (task: number): Position[] => {
      const [x, y] = centre(task);
      return via === 'row'
        ? [y + CELL[1] / 2, busY(tasks[from].row)].map((down) => [x + CELL[0] / 3, down])
        : [x - CELL[0] / 2, busX(tasks[from].column)].map((across) => [across, y + CELL[1] / 3]);
    };
    return element(
      'g',
      { 'data-value': value },
      via === 'direct'
        ? hopArrow(array, centre(from), centre(to), colourOf(value))
        : arrow([...onToBus(from), ...onToBus(to).reverse()], colourOf(value), {
            'stroke-dasharray': '5 4',
          }),
    );
  };
  const drawContext = (context: number): Panel => {
    const inContext = (task: number): boolean => tasks[task].time % ii === context;
    const own = range(tasks.length).filter(inContext);
    const taken = new Set(own.map((task) => tasks[task].resource));
    const idle = gridPoints(columns, rows)
      .filter((point) => !taken.has(peName(point)))
      .map((point) => idleCell({ centre: array.centre(point), size: CELL, place: peName(point) }));
    const buses = [...range(columns).map(columnBus), ...range(rows).map(rowBus)].map((points) =>
      line(points, COLOURS.faint, { class: 'faint' }),
    );
    const arrows = routes.filter(
      ({ from, to, via }) =>
        inContext(to) &&
        ['direct', 'row', 'column'].includes(via) &&
        tasks[from].resource !== tasks[to].resource,
    );
    const drawn = array.panel([buses, idle, own.map(drawTask), arrows.map(drawRoute)]);
    const room = { width: drawn.width + RIGHT, height: ABOVE, content: [] };
    return headed(`Context ${context}`, stacked([room, drawn], 0));
  };
  return scheduleDocument(title, {
    kernel,
    body: tiled(range(ii).map(drawContext)),
    legend: [
      'pe:x,y is in column x and row y.',
      '@t: cycle t of its iteration.',
      'Inputs come down the column buses, and outputs leave by the row buses.',
      'An arrow brings the result that a PE made in the context before; a dashed one takes a bus.',
      'L, G: an operand from a local or global register.',
      'Dashed PE: a routing or caching operation (COP).',
      'Grey PE: idle.',
      'The terms of a sum may be added in another order than in the kernel.',
    ],
  });
}
