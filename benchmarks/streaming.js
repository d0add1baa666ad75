// BandMap and SparseMap against the exact search, on generated blocks.
import { range, sum } from '../dist/src/base/lists.js';
import { printFootprint, printTable, run } from './mappers.js';

const EXACT_SECONDS = 12;
const DENSE = ['c2k4', 'c3k4', 'c4k4', 'c2k6', 'c3k6', 'c4k6', 'c5k5'];
const SPARSE = range(7).map((index) => `block${index + 1}-like`);
const ABLATIONS = [
  ['association', 'multicast', 'adder-trees'],
  ['multicast', 'adder-trees'],
  ['adder-trees'],
  [],
];

const figures = ({ ii, cops, mcids } = {}) => (ii ? `${ii}/${cops}/${mcids}` : 'none');
const operations = ({ kernel }) => kernel.nodes.filter(({ kind }) => kind === 'op').length;

async function runAll(kernels, scheduler, settings) {
  const table = [];
  for (const kernel of kernels) {
    table.push([]);
    for (const [fabric, off] of settings)
      table.at(-1).push(await run(kernel, fabric, scheduler, { off }));
  }
  return table;
}

async function withExact(table, cells) {
  const rows = [];
  for (const results of table) {
    const [{ kernel, bound }] = results;
    const exact = await run(kernel, 'streaming', 'exact', { timeLimit: EXACT_SECONDS });
    rows.push([
      kernel.name,
      operations(exact),
      bound.ii,
      ...results.map(cells),
      figures(exact.metrics),
      figures(exact.bound),
    ]);
  }
  return rows;
}

const band = await runAll(
  DENSE,
  'bandmap',
  ['streaming-no-grf', 'streaming'].flatMap((fabric) => [
    [fabric, ['multicast']],
    [fabric, []],
  ]),
);
const sparse = await runAll(
  SPARSE,
  'sparsemap',
  ABLATIONS.map((off) => ['streaming', off]),
);
printFootprint('Both heuristics', [...band, ...sparse].flat());
const total = (table, column, figure) => sum(table.map((results) => figure(results[column]) ?? 0));

printTable(
  [
    'Kernel',
    'Ops',
    'MII',
    'Single port, no GRF',
    'BandMap, no GRF',
    'Single port',
    'BandMap',
    'Exact',
    'Bound',
  ],
  await withExact(band, ({ metrics }) => figures(metrics)),
);
const routing = (column) => total(band.slice(3), column, ({ metrics }) => metrics.cops);
console.log(
  `Routing PEs where m > 4: ${routing(0)} to ${routing(1)} without the GRF, ${routing(2)} to ${routing(3)} with it.\n`,
);

printTable(
  ['Block', 'Ops', 'MII', 'None', 'AIBA', '+ Mul-CI', '+ RID-AT', 'Exact', 'Bound'],
  await withExact(sparse, ({ scheduled, metrics }) =>
    scheduled ? `${figures(scheduled)}/${metrics.ii}` : 'none',
  ),
);
for (const name of ['cops', 'mcids'])
  console.log(
    `${name}, as first scheduled: ${ABLATIONS.map((_, column) => total(sparse, column, ({ scheduled }) => scheduled?.[name])).join(', ')}`,
  );
