// Candidate dedicated-PE fabrics for a set of kernels, and their area.
import { range, sum } from '../base/lists.js';
import { operationsOf, type Kernel } from '../kernel/kernel.js';
import { uniformFabric, type DedicatedFabric } from '../machines/dedicated/fabric.js';
import { timingOf, typeRuns } from '../machines/dedicated/operations.js';

/** Table 2 of Nowatzki et al.: mm2 of their 5x5 array by FIFO length. 0 follows from its overheads. */
const MEASURED_AREA = new Map([
  [0, 0.4815],
  [2, 0.528],
  [3, 0.543],
  [7, 0.606],
  [15, 0.736],
]);
/** Our assumption: a PE's logic, against 1 for one that only adds. */
const WEIGHTS = { multiplies: 2, special: 3, everything: 4 };
/** The same weights over the paper's array: 9 multipliers, 3 special units and 13 others. */
const PAPER_WEIGHT = 9 * WEIGHTS.multiplies + 3 * WEIGHTS.special + 13;
const PAPER_PES = 25;

type PeClass = 'add' | 'mul' | 'special';

function classOf(op: string): PeClass {
  if (/sqrt|inv|div|rem|mod|sig|exp|tanh|sin|cos|nmlz|givens|householder|qr/i.test(op))
    return 'special';
  return /mul|sqr/i.test(op) ? 'mul' : 'add';
}

/** Multipliers are spread evenly, and the kernels' special units take the last places. */
export function mixedFabric(
  kernels: readonly Kernel[],
  width: number,
  height: number,
  multiplierPercent: number,
): DedicatedFabric {
  const used = kernels.map((kernel) => operationsOf(kernel).map(({ op }) => op));
  const offered = (kind: PeClass): string[] =>
    [...new Set(used.flat())].filter((op) => classOf(op) === kind).sort();
  const count = width * height;
  const specials = Math.min(
    count,
    Math.max(...used.map((ops) => ops.filter((op) => classOf(op) === 'special').length)),
  );
  const multipliers = Math.min(count - specials, Math.round((count * multiplierPercent) / 100));
  const share = multipliers / Math.max(1, count - specials);
  const typeAt = (index: number): PeClass =>
    index >= count - specials
      ? 'special'
      : Math.ceil((index + 1) * share - 1e-9) > Math.ceil(index * share - 1e-9)
        ? 'mul'
        : 'add';
  return {
    ...uniformFabric(width, height),
    name: `${width}x${height}-mul${multiplierPercent}`,
    peTypes: { add: offered('add'), mul: offered('mul'), special: offered('special') },
    layout: range(height).map((y) => range(width).map((x) => typeAt(y * width + x))),
  };
}

function weightOf(fabric: DedicatedFabric, type: string): number {
  const operations = fabric.peTypes[type];
  if (typeRuns(fabric, type, 'any operation at all')) return WEIGHTS.everything;
  // A divider or exponential of a few cycles is small beside a square root.
  const large = operations.filter(
    (op) => classOf(op) === 'special' && (timingOf(fabric, op).latency > 3 || type === 'special'),
  );
  return large.length > 0
    ? WEIGHTS.special
    : operations.some((op) => classOf(op) === 'mul')
      ? WEIGHTS.multiplies
      : 1;
}

/** FIFO area is interpolated in the table and scaled by PE count; the rest is scaled by PE weight. */
export function areaOf(fabric: DedicatedFabric): { area: number; estimated: boolean } {
  const points = [...MEASURED_AREA];
  const upper = Math.max(
    1,
    points.findIndex(([fifo], index) => fifo >= fabric.fifo || index === points.length - 1),
  );
  const [[shorter, less], [longer, more]] = [points[upper - 1], points[upper]];
  const bare = MEASURED_AREA.get(0)!;
  const fifos = less + ((more - less) * (fabric.fifo - shorter)) / (longer - shorter) - bare;
  const types = fabric.layout.flat();
  const weight = sum(types.map((type) => weightOf(fabric, type)));
  const isPapers =
    types.length === PAPER_PES && weight === PAPER_WEIGHT && fabric.inputPorts !== undefined;
  return {
    area: (bare * weight) / PAPER_WEIGHT + (fifos * types.length) / PAPER_PES,
    estimated: !(isPapers && fabric.fifo > 0 && MEASURED_AREA.has(fabric.fifo)),
  };
}
