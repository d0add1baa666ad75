// The pattern searches against annealing and the exact search, with curves of cost against time.
//   node benchmarks/grid.js [SECONDS PER RUN [CURVES.svg]]
import { writeWhole } from '../dist/src/base/files.js';
import { range, sum } from '../dist/src/base/lists.js';
import {
  GRID_FABRICS,
  GRID_KERNELS,
  firstAnswer,
  percent,
  printFootprint,
  printTable,
  run,
} from './mappers.js';

const [timeLimit, chart] = [Number(process.argv[2] ?? 1.4), process.argv[3]];
const METHODS = ['astar', 'rollup', 'anneal'];
const KERNELS = GRID_KERNELS.filter((name) => !['four-squares', 'idct-row-like'].includes(name));
const FIRST_ANSWER_SECONDS = 10;

/** Runs for the time limit or, if there is no layout by then, until the first. */
function anytime(kernel, fabric, method, off) {
  const stop = new AbortController();
  let timer;
  const onProgress = ({ best, seconds }) => {
    if (best) timer ??= setTimeout(() => stop.abort(), Math.max(0, 1000 * (timeLimit - seconds)));
  };
  const settings = {
    timeLimit: Math.max(timeLimit, FIRST_ANSWER_SECONDS),
    off,
    onProgress,
    signal: stop.signal,
  };
  return run(kernel, fabric, method, settings).finally(() => clearTimeout(timer));
}

const costOf = ({ metrics }) => metrics.cost ?? Infinity;
const baseOf = ({ kernel, fabric }) =>
  fabric.costs.operation * kernel.nodes.filter(({ kind }) => kind === 'op').length;
const rescued = ({ notes }) => notes.some((note) => note.includes('annealing'));
const shown = (result) =>
  result.metrics.cost ? `${costOf(result) - baseOf(result)}${rescued(result) ? '†' : ''}` : 'none';

const cases = [];
for (const fabric of GRID_FABRICS) {
  for (const kernel of KERNELS) {
    const results = [];
    for (const method of METHODS) results.push(await anytime(kernel, fabric, method));
    if (results[0].status !== 'infeasible') cases.push({ kernel, fabric, results });
  }
}
const heuristic = cases.flatMap(({ results }) => results);
printFootprint(
  `${heuristic.filter(({ status }) => status === 'timeout').length} of ${heuristic.length} runs found nothing. The others`,
  heuristic,
);

const rows = [];
for (const { kernel, fabric, results } of cases) {
  const listed = await anytime(kernel, fabric, 'rollup', ['learning']);
  const exact = await anytime(kernel, fabric, 'exact');
  const best = Math.min(...results.slice(0, 2).map(costOf));
  const bound = exact.bound.cost;
  rows.push([
    fabric.replace('grid-', ''),
    kernel,
    baseOf(exact),
    ...[...results, listed, exact].map(shown),
    bound - baseOf(exact),
    best < Infinity ? percent(best / bound - 1) : '',
  ]);
}
printTable(
  [
    'Fabric',
    'Kernel',
    'Operations',
    'A\\*',
    'Rollup',
    'Annealing',
    'Rollup, listed',
    'Exact',
    'Bound',
    'Gap',
  ],
  rows,
);

const extra = (results) => Math.min(...results.map(costOf)) - baseOf(results[0]);
const solvedOn = (fabric) =>
  cases.filter(
    (each) => each.fabric === fabric && each.results.every((result) => costOf(result) < Infinity),
  );
printTable(
  ['Fabric', 'Kernels', 'Best anytime cost, as a share of annealing'],
  GRID_FABRICS.map((fabric) => {
    const total = (from, to) =>
      sum(solvedOn(fabric).map(({ results }) => extra(results.slice(from, to))));
    return [fabric, solvedOn(fabric).length, `${Math.round((100 * total(0, 2)) / total(2))}%`];
  }),
);

const ablations = [];
for (const off of [[], ['learning'], ['patterns'], ['dictionary']]) {
  const result = await run('four-squares', 'grid-4way1hop', 'astar', {
    timeLimit,
    off: [...off, 'rescue'],
  });
  ablations.push([
    off[0] ?? 'nothing',
    `${Math.round(1000 * firstAnswer(result))} ms`,
    result.metrics.cost ?? 'none',
  ]);
}
printTable(['Switched off', 'First layout', 'Cost'], ablations);

if (chart) {
  const { Plot, drawChart } = await import('../dist/src/render/plot.js');
  const costAt = (result, seconds) =>
    (result.history.findLast((event) => event.best && event.seconds <= seconds)?.best.cost ??
      Infinity) - baseOf(result);
  const longest = Math.max(...heuristic.map(({ seconds }) => seconds));
  const series = [...METHODS, 'best of all'];
  const points = GRID_FABRICS.flatMap((fabric) =>
    series.flatMap((method, index) =>
      range(61).map((step) => {
        const seconds = (longest * step) / 60;
        const costs = solvedOn(fabric).map(({ results }) =>
          Math.min(
            ...(results[index] ? [results[index]] : results).map((result) =>
              costAt(result, seconds),
            ),
          ),
        );
        return { fabric, method, seconds, cost: sum(costs) / 1000 };
      }),
    ),
  ).filter(({ cost }) => cost < Infinity);
  const marks = [
    Plot.line(points, {
      x: 'seconds',
      y: 'cost',
      stroke: 'method',
      fx: 'fabric',
      curve: 'step-after',
    }),
    Plot.frame({ strokeOpacity: 0.2 }),
  ];
  const plot = {
    height: 340,
    marginTop: 44,
    marks,
    fx: { label: null, domain: GRID_FABRICS },
    x: { ticks: 4, domain: [0, longest] },
    y: {
      type: 'log',
      grid: true,
      tickFormat: '~g',
      label: 'cost above the operations (thousands)',
    },
  };
  const notes = ['Summed over look-alike kernels. A curve begins once every kernel has a layout.'];
  writeWhole(chart, drawChart({ title: 'Cost against time', series, notes, plot }));
}
