// PipeRench's stripes and utilisation on the bundled kernels, and how compile time grows.
import { range, sum } from '../dist/src/base/lists.js';
import { loadFabric, loadKernel, schedule } from '../dist/src/index.js';
import { utilisationOf } from '../dist/src/machines/piperench/fabric.js';
import { lowerToStripes } from '../dist/src/compiler/piperench/lower.js';
import { countingBounds, mostPromising } from '../dist/src/compiler/piperench/netlist.js';
import { placeGreedily } from '../dist/src/schedulers/piperench/index.js';
import { Search } from '../dist/src/schedulers/search.js';
import { kernelSource } from '../dist/src/workbench/load.js';

const fabric = await loadFabric('piperench');
const row = (...cells) => console.log(`| ${cells.join(' | ')} |`);
const percent = (share) => `${Math.round(100 * share)}%`;
const pesOf = ({ stripes }) => sum(stripes.map(({ pes }) => pes.length));

/** A bundled kernel's main module, `copies` times in a row, each taking the results of the last. */
function repeated(name, copies, ports, width, feed) {
  const body = kernelSource(name).text.replace('main(', 'once(');
  const text = `${body}
main(${width} x[${ports}] in, ${width} y[${ports}] out) {
  ${width} v[${copies + 1}][${ports}];
  v[0] = x;
  for (uint k = 0; k < ${copies}; k++) { ${feed} }
  y = v[${copies}];
}`;
  return { file: name, text };
}

const SCALED = {
  fir20: (copies) =>
    repeated(
      'fir20.dil',
      copies,
      1,
      'fixed<8,0>',
      'uint t; once(v[k][0], t); v[k + 1][0] = t[19,12] ^ t[11,4];',
    ),
  dct8: (copies) => repeated('dct8.dil', copies, 8, 'signed fixed<8,0>', 'once(v[k], v[k + 1]);'),
  cordic12: (copies) =>
    repeated(
      'cordic12.dil',
      copies,
      2,
      'word',
      'once(v[k][0], v[k][1], v[k][0] ^ v[k][1], v[k + 1][0], v[k + 1][1]);',
    ),
  'idea-round': (copies) => repeated('idea-round.dil', copies, 4, 'word', 'once(v[k], v[k + 1]);'),
};

row(
  'Kernel',
  'PEs',
  'Stripes',
  'Bound: netlist / any',
  'Noops',
  'Used',
  'Computing',
  'Results a cycle',
);
row('---', ...range(7).map(() => '--:'));
const shares = [];
for (const name of Object.keys(SCALED)) {
  const result = await schedule({ kernel: `${name}.dil`, scheduler: 'list' });
  const { metrics, bound, simulation } = result;
  const netlist = mostPromising(lowerToStripes(result.kernel, fabric), fabric);
  shares.push(utilisationOf(fabric, result));
  row(
    name,
    pesOf(result),
    metrics.stripes,
    `${countingBounds(netlist, fabric).stripes} / ${bound.stripes}`,
    metrics.noops,
    ...Object.values(shares.at(-1)).map(percent),
    simulation.throughput.toFixed(2),
  );
}
row(
  'mean',
  '',
  '',
  '',
  '',
  ...['used', 'computing'].map((key) =>
    percent(sum(shares.map((share) => share[key])) / shares.length),
  ),
  '',
);

/** From text to configuration: the least CPU time of three runs. */
async function compile(source) {
  let [least, mapping] = [Infinity];
  for (let run = 0; run < 3; run++) {
    const before = process.cpuUsage();
    const search = new Search({ objectives: ['stripes', 'noops'], seconds: 100, seed: 1 });
    await placeGreedily(lowerToStripes(await loadKernel(source), fabric), fabric, search);
    least = Math.min(least, process.cpuUsage(before).user / 1000);
    mapping = search.best.mapping;
  }
  return { milliseconds: least, pes: pesOf(mapping) };
}

console.log();
row('Kernel', 'ms', 'PEs ×10', 'Time ×10', 'PEs ×30', 'Time ×30');
row('---', ...range(5).map(() => '--:'));
for (const [name, sourceFor] of Object.entries(SCALED)) {
  const [ten, thirty, one] = [
    await compile(sourceFor(10)),
    await compile(sourceFor(30)),
    await compile(sourceFor(1)),
  ];
  row(
    name,
    Math.round(one.milliseconds),
    ...[ten, thirty].flatMap((big) =>
      [big.pes / one.pes, big.milliseconds / one.milliseconds].map((ratio) => ratio.toFixed(1)),
    ),
  );
}
