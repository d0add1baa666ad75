// The report of an exploration: the frontier's chart and tables.
import { join } from 'node:path';
import { stringify } from 'csv-stringify/sync';
import { writeWhole } from '../../base/files.js';
import { formatJson } from '../../base/json.js';
import { drawChart, Plot } from '../../render/plot.js';
import { colourOf, COLOURS } from '../../render/svg.js';
import { designsOf, type Design } from '../explore.js';
import type { Run } from '../plan.js';
import type { SweepResult } from '../sweep.js';
import { incompleteWarning, provenance } from './index.js';
import { figure, heading, htmlPage, htmlTable, latexTable, paragraph, type Table } from './page.js';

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
