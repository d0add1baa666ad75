// The area/throughput frontier of a sweep over dedicated-PE fabrics.
import { join } from 'node:path';
import { stringify } from 'csv-stringify/sync';
import { InputError } from '../base/errors.js';
import { writeWhole } from '../base/files.js';
import { formatJson } from '../base/json.js';
import { groupBy } from '../base/lists.js';
import type { DedicatedFabric } from '../machines/dedicated/fabric.js';
import { Plot, drawChart } from '../render/plot.js';
import { COLOURS, colourOf } from '../render/svg.js';
import { areaOf, mixedFabric } from './designs.js';
import { planRuns, type Plan, type Run } from './plan.js';
import { incompleteWarning, provenance } from './report/index.js';
import {
  figure,
  heading,
  htmlPage,
  htmlTable,
  latexTable,
  paragraph,
  type Table,
} from './report/page.js';
import { mean, median } from './statistics.js';
import type { Axes } from './suite.js';
import type { SweepResult } from './sweep.js';

export interface Space extends Pick<
  Axes,
  'kernels' | 'fabrics' | 'fifos' | 'schedulers' | 'seeds' | 'timeLimit'
> {
  readonly sizes: readonly (readonly [width: number, height: number])[];
  /** Percentages of PEs that multiply. */
  readonly multipliers: readonly number[];
}

export interface Design {
  readonly fabric: DedicatedFabric;
  readonly area: number;
  readonly estimated: boolean;
  /** Over the kernels, each at its median over seeds; 0 for one that does not fit. */
  readonly throughput: number;
  readonly worst: number;
  readonly unscheduled: number;
  readonly onFrontier: boolean;
}

export async function planExploration({
  sizes,
  multipliers,
  fabrics = [],
  ...axes
}: Space): Promise<Plan> {
  const { runs } = await planRuns([{ kernels: axes.kernels, fabrics: ['dedicated:1x1'] }]);
  const kernels = runs.map(({ kernel }) => kernel);
  const generated = sizes.flatMap(([width, height]) =>
    multipliers.map((percent) => mixedFabric(kernels, width, height, percent)),
  );
  const plan = await planRuns([{ ...axes, fabrics: [...fabrics, ...generated] }]);
  const foreign = plan.runs.find(({ fabric }) => fabric.machine !== 'dedicated');
  if (foreign)
    throw new InputError(
      `the area model covers dedicated-PE fabrics, and ${foreign.fabric.name} is not one; use "cgra compare"`,
    );
  return plan;
}

/** The designs whose runs have all finished, by rising area. */
export function designsOf(runs: readonly Run[], { rows }: SweepResult): Design[] {
  const finished = new Map(rows.map((row) => [row.id, row]));
  const complete = [
    ...groupBy(runs, ({ fabric }) => `${fabric.name} ${(fabric as DedicatedFabric).fifo}`).values(),
  ].filter((own) => own.every(({ id }) => finished.has(id)));
  const designs = complete.map((own) => {
    const fabric = own[0].fabric as DedicatedFabric;
    const rates = [...groupBy(own, ({ kernel }) => kernel.name).values()].map((seeds) =>
      median(seeds.map(({ id }) => finished.get(id)!.metrics.throughput ?? 0)),
    );
    return {
      fabric,
      ...areaOf(fabric),
      throughput: mean(rates),
      worst: Math.min(...rates),
      unscheduled: rates.filter((rate) => rate === 0).length,
    };
  });
  designs.sort((left, right) => left.area - right.area || right.throughput - left.throughput);
  return designs.map((design, index) => ({
    ...design,
    onFrontier:
      design.throughput >
      Math.max(0, ...designs.slice(0, index).map(({ throughput }) => throughput)),
  }));
}

const nameOf = ({ fabric }: Design): string => `${fabric.name}, FIFO ${fabric.fifo}`;

function frontierChart(
  designs: readonly Design[],
  leanest: Design | undefined,
  keep: number,
): string {
  const frontier = designs.filter(({ onFrontier }) => onFrontier);
  const at = { x: 'area', y: 'throughput' };
  return drawChart({
    title: 'Area against throughput',
    notes: [
      'Line: the frontier. Ring: the leanest that keeps the dashed throughput. Hollow: the area is an estimate.',
    ],
    plot: {
      height: 440,
      marginRight: 150,
      x: { label: 'area (mm²)', grid: true, nice: true },
      y: { label: 'mean throughput', domain: [0, 1.05], grid: true },
      marks: [
        Plot.ruleY([keep], { stroke: COLOURS.alert, strokeDasharray: '4 3' }),
        Plot.line(frontier, { ...at, curve: 'step-after', stroke: colourOf(0) }),
        Plot.dot(designs, {
          ...at,
          r: 4,
          stroke: (design: Design) => (design.onFrontier ? colourOf(0) : COLOURS.muted),
          fill: (design: Design) => (design.estimated ? COLOURS.paper : COLOURS.ink),
        }),
        Plot.dot(leanest ? [leanest] : [], { ...at, r: 9, stroke: COLOURS.alert, strokeWidth: 2 }),
        Plot.text(
          frontier.filter(
            (design, index) =>
              design === leanest ||
              (frontier[index + 1]?.throughput ?? 2) - design.throughput > 0.04,
          ),
          { ...at, text: nameOf, dx: 10, dy: 12, textAnchor: 'start', fontSize: 11 },
        ),
      ],
    },
  });
}

/** Writes the report, and returns the frontier's table and the verdict. */
export function writeExploration(
  folder: string,
  runs: readonly Run[],
  sweep: SweepResult,
  keep: number,
): { frontier: Table; verdict: string } {
  const designs = designsOf(runs, sweep);
  const leanest = designs.find(
    ({ throughput, unscheduled }) => throughput >= keep - 1e-9 && unscheduled === 0,
  );
  const tableOf = (some: readonly Design[]): Table => [
    [
      'fabric',
      'FIFO',
      'area mm2',
      'area is',
      'throughput',
      'worst kernel',
      'unscheduled',
      'frontier',
    ],
    ...some.map((each) => [
      each.fabric.name,
      String(each.fabric.fifo),
      each.area.toFixed(3),
      each.estimated ? 'estimated' : 'published',
      each.throughput.toFixed(3),
      each.worst.toFixed(3),
      String(each.unscheduled),
      each.onFrontier ? 'yes' : '',
    ]),
  ];
  const verdict = leanest
    ? `The leanest fabric that runs every kernel at a mean throughput of ${keep} is ${nameOf(leanest)}, at ${leanest.area.toFixed(3)} mm2${leanest.estimated ? ' (estimated)' : ''}.`
    : `No fabric of this sweep was found to run every kernel at a mean throughput of ${keep}.`;
  const chart = frontierChart(designs, leanest, keep);
  const frontier = tableOf(designs.filter(({ onFrontier }) => onFrontier));
  const model =
    'Areas come from Table 2 of Nowatzki et al. (PACT 2018), which gives a 5x5 array with FIFOs of 2, 3, 7 and 15 in 55 nm. Every other area is an estimate: interpolated in FIFO length, scaled by PE count, with a multiplier taken as twice an adder.';
  if (leanest) writeWhole(join(folder, 'leanest.json'), `${formatJson(leanest.fabric)}\n`);
  writeWhole(
    join(folder, 'designs.csv'),
    stringify([...tableOf(designs)] as string[][], { escape_formulas: true }),
  );
  writeWhole(join(folder, 'summary.tex'), latexTable(frontier));
  writeWhole(join(folder, 'figures', 'frontier.svg'), chart);
  writeWhole(
    join(folder, 'report.html'),
    htmlPage('Hardware exploration', [
      ...incompleteWarning(sweep),
      paragraph(verdict),
      figure(chart),
      paragraph(model),
      heading('Every design'),
      htmlTable(tableOf(designs)),
      ...provenance(sweep),
    ]),
  );
  return { frontier, verdict };
}
