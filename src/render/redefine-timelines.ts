// When each instruction of a HyperOp issues. Time runs down, so that a column is as wide as a name.
import { range, sum } from '../base/lists.js';
import { counted } from '../base/wording.js';
import { isTaskSend, type HyperOp, type Code } from '../machines/redefine/hyperop.js';
import { entriesByTask, type RedefineMapping } from '../machines/redefine/mapping.js';
import {
  COLOURS,
  arrowhead,
  backing,
  box,
  colourOf,
  element,
  headed,
  label,
  line,
  textWidth,
  tick,
  tooltip,
} from './svg.js';
import type { Panel, Position } from './svg.js';

type Entries = RedefineMapping['placement'];

const [LEFT, TOP, GUTTER, WIDEST_NAME] = [30, 22, 22, 130];
/** A cycle's height and the tallest timeline drawn with it: roomy, then just enough for a name. */
const SCALES = [
  [18, 800],
  [12, 4000],
];

/** What the timelines of one picture share: their first cycle, and the height of a cycle. */
interface Scale {
  readonly first: number;
  readonly step: number;
}

const endOf = ({ tasks }: HyperOp, entries: Entries): number =>
  Math.max(...entries.map(({ time }, task) => time + tasks[task].unit.latency));

function drawTimeline(
  hyperOp: HyperOp,
  entries: Entries,
  { first, step }: Scale,
  nodes: ReadonlyMap<string, number>,
): Panel {
  const { tasks } = hyperOp;
  const resources = [...new Set(entries.map(({ resource }) => resource))].sort();
  const widths = resources.map((resource) => {
    const names = entries.filter((entry) => entry.resource === resource).map(({ name }) => name);
    return (
      Math.min(WIDEST_NAME, Math.max(...[resource, ...names].map((name) => textWidth(name, 11)))) +
      8
    );
  });
  const yOf = (cycle: number): number => TOP + (cycle - first) * step;
  const at = (cycle: number, resource: string): Position => {
    const column = resources.indexOf(resource);
    return [LEFT + sum(widths.slice(0, column)) + column * GUTTER + widths[column] / 2, yOf(cycle)];
  };
  const [width, end] = [
    LEFT + sum(widths) + (widths.length - 0.5) * GUTTER + 2,
    endOf(hyperOp, entries),
  ];
  const every = [2, 5, 10, 20, 50, 100, 200, 500].find((cycles) => cycles * step >= 30) ?? 1000;
  const grid = range(end - first)
    .map((offset) => first + offset)
    .filter((cycle) => cycle % every === 0)
    .map((cycle) => {
      const y = yOf(cycle + 0.5);
      return [
        line(
          [
            [LEFT - 4, y],
            [width, y],
          ],
          COLOURS.faint,
          { class: 'faint' },
        ),
        tick([11, y], cycle),
      ];
    });
  const colours = entries.map(({ name }, task) =>
    tasks[task].inserted ? COLOURS.muted : colourOf(nodes.get(name) ?? task),
  );
  const cyclesOf = (task: number): number =>
    tasks[task].unit.pipelined ? 1 : tasks[task].unit.latency;
  const wireBetween = (sender: number, reader: number): Position[] => {
    const [from, to] = [entries[sender], entries[reader]];
    const [start, [x, y]] = [
      at(from.time + cyclesOf(sender), from.resource),
      at(to.time + 0.5, to.resource),
    ];
    const side = start[0] < x ? -1 : 1;
    const rim = x + (side * widths[resources.indexOf(to.resource)]) / 2;
    const outside = rim + side * (7 + 2 * (sender % 3));
    const entry: Position[] = [
      [outside, y],
      [rim, y],
    ];
    if (from.resource !== to.resource) return [start, ...entry];
    const blocked = entries.some(
      ({ resource, time }) => resource === to.resource && from.time < time && time < to.time,
    );
    // Within a column, a wire goes round the instructions between, and not through them.
    const level = yOf(from.time + cyclesOf(sender) - 0.5);
    return blocked ? [[rim, level], [outside, level], ...entry] : [start, at(to.time, to.resource)];
  };
  const wires = tasks.flatMap(({ sends }, task) =>
    sends.filter(isTaskSend).map((send) => {
      const points = wireBetween(task, send.task);
      return element(
        'g',
        { 'data-value': nodes.get(entries[task].name) },
        line(points, colours[task], { opacity: 0.6 }),
        arrowhead(points.at(-2)!, points.at(-1)!, colours[task], 5),
      );
    }),
  );
  const bars = entries.map(({ name, time, resource }, task) => {
    const centre = at(time + cyclesOf(task) / 2, resource);
    const size: Position = [
      widths[resources.indexOf(resource)],
      Math.max(1, cyclesOf(task) * step - 2),
    ];
    return [
      backing(centre, ...size),
      element(
        'g',
        { 'data-node': nodes.get(name) },
        tooltip(`${name}: ${tasks[task].instruction.op} in cycle ${time}`),
        box(centre, ...size, colours[task], { rx: 3, 'stroke-width': 1 }),
        size[1] >= 9 && label(centre, name, { size: Math.min(11, size[1]), width: size[0] - 4 }),
      ),
    ];
  });
  const heads = resources.map((resource) => tick([at(first, resource)[0], 8], resource));
  return { width, height: yOf(end), content: [grid, heads, wires, bars] };
}

/** The timelines of the HyperOps `shown`, all to one scale. `nodes` finds a kernel node by name. */
export function drawTimelines(
  code: Code,
  mapping: RedefineMapping,
  shown: readonly number[],
  nodes: ReadonlyMap<string, number>,
): Panel[] {
  const { hyperOps, regions } = code;
  const entries = entriesByTask(code, mapping);
  const busy = shown.filter((index) => entries[index].length > 0);
  const first = Math.min(...busy.flatMap((index) => entries[index].map(({ time }) => time)));
  const last = Math.max(...busy.map((index) => endOf(hyperOps[index], entries[index])));
  const steps = SCALES.map(([step, tallest]) => Math.min(step, tallest / (last - first)));
  const scale = { first, step: Math.max(...steps) };
  return busy.map((index) => {
    const { tasks, inputs, region } = hyperOps[index];
    const remark = `${regions[region].name}: ${counted(tasks.length, 'instruction')}, ${counted(inputs.length, 'input')}`;
    return headed(
      `HyperOp ${index}`,
      drawTimeline(hyperOps[index], entries[index], scale, nodes),
      remark,
    );
  });
}
