// The published trends of REDEFINE's configurations and networks, measured on our simulator.
import { groupBy, sum } from '../dist/src/base/lists.js';
import { loadFabric, loadKernel, schedule, simulate } from '../dist/src/index.js';
import { networkFacts } from '../dist/src/machines/redefine/network/analysis.js';
import { Topology, networkSchema } from '../dist/src/machines/redefine/network/topology.js';
import { runTraffic } from '../dist/src/machines/redefine/network/traffic.js';
import { REDEFINE_CALLS } from './redefine-calls.js';

const row = (...cells) => console.log(`| ${cells.join(' | ')} |`);
const percent = (share) => `${Math.round(100 * share)}%`;
const change = (ratio) => `${ratio >= 1 ? '+' : ''}${(100 * (ratio - 1)).toFixed(1)}%`;
const span = (values, show) => `${show(Math.min(...values))} to ${show(Math.max(...values))}`;
const mean = (values) => sum(values) / values.length;

async function run(kernel, fabric, inputs, scheduler = 'baseline') {
  const result = await schedule({ kernel, fabric, scheduler, threads: 1, timeLimit: 60 });
  const { passed, reason, cycles, measured } = await simulate(
    result,
    inputs ? { inputs } : { iterations: 1 },
  );
  if (!passed) throw new Error(reason);
  return { cycles, ...measured };
}

const changed = async (name, part, fields) => {
  const fabric = await loadFabric(name);
  return { ...fabric, [part]: { ...fabric[part], ...fields } };
};
const CONFIGURATIONS = ['base', 'i', 'ii', 'iii', 'iv', 'v', 'vi'];
const fabrics = {
  ...Object.fromEntries(CONFIGURATIONS.map((name) => [name, `redefine-${name}`])),
  mesh: await changed('redefine', 'network', { topology: 'mesh' }),
  hexagonal: await changed('redefine', 'network', { topology: 'hexagonal' }),
  narrow: await changed('redefine', 'network', { flits: 2 }),
  prefetch: await changed('redefine', 'launch', { prefetch: true }),
  bypass: await changed('redefine', 'element', { distance: 1 }),
};
fabrics.bypass.memory = { cycles: 1 };

const runs = [];
row('Function', 'Base', 'I', 'II', 'III', 'IV', 'V', 'VI', 'IV, `list`', 'IV, `auto`');
row('---', ...Array(9).fill('--:'));
for (const [name, inputs] of Object.entries(REDEFINE_CALLS)) {
  const kernel = await loadKernel(name);
  const measured = { name };
  for (const [key, fabric] of Object.entries(fabrics))
    measured[key] = await run(kernel, fabric, inputs);
  for (const scheduler of ['list', 'auto'])
    measured[scheduler] = await run(kernel, 'redefine', inputs, scheduler);
  row(name, ...[...CONFIGURATIONS, 'list', 'auto'].map((key) => measured[key].cycles));
  runs.push(measured);
}
const ratios = (over, under, field = 'cycles') =>
  runs.map((each) => each[over][field] / each[under][field]);
const shares = (field) => runs.map(({ base }) => base[field] / base.cycles);

const routers = (fields) =>
  networkSchema.parse({
    topology: 'honeycomb',
    width: 8,
    height: 8,
    depth: 1,
    channels: 4,
    ...fields,
  });
function saturated(fields) {
  const spec = routers(fields);
  const { accepted, deadlock } = runTraffic(spec, {
    pattern: 'uniform',
    load: 1,
    cycles: 2000,
    seed: 1,
  });
  return deadlock ? 'deadlock' : percent(accepted / networkFacts(new Topology(spec)).capacity);
}
const latency = (topology, load) =>
  runTraffic(routers({ topology }), {
    pattern: 'self-similar',
    load,
    cycles: 4000,
    seed: 1,
  }).latency?.toFixed(1) ?? 'deadlock';
const time = async (kernel, fabric) => (await run(kernel, fabric, undefined, 'list')).cycles;

console.log();
row('Trend', 'Published', 'Measured');
row('---', '---', '---');
row(
  'Base time over IV',
  '2.44x on average',
  `${mean(ratios('base', 'iv')).toFixed(2)}x on average`,
);
row("Launch, share of base's time", '14% to 35%', span(shares('launchCycles'), percent));
row("Between HyperOps, share of base's time", '16% to 33%', span(shares('betweenCycles'), percent));
row('Launch time, III over II', 'at most 25%', span(ratios('iii', 'ii', 'launchCycles'), percent));
row(
  'Execution time, III against II',
  '+2% to +30%',
  span(ratios('iii', 'ii', 'executionCycles'), change),
);
row('Total time, III against II', '-30% to -9%', span(ratios('iii', 'ii'), change));
row('Resident loops, IV against III', '-20% to +3%', span(ratios('iv', 'iii'), change));
row(
  'Pipelined floating point, V against IV',
  '-12%',
  span(
    ratios('v', 'iv').filter((_, at) => /gemm|fft/.test(runs[at].name)),
    change,
  ),
);
row('Fixed priority, VI against IV', 'within 2%', span(ratios('vi', 'iv'), change));
row('Back-to-back issue and faster memory', '-20% to -10%', span(ratios('bypass', 'iv'), change));
row('Prefetch, against IV', 'not given', span(ratios('prefetch', 'iv'), change));
row('Mesh against honeycomb', 'faster', span(ratios('mesh', 'iv'), change));
row('Hexagonal against mesh', 'equal or faster', span(ratios('hexagonal', 'mesh'), change));
row('Two flits a packet against one', 'slower', span(ratios('narrow', 'iv'), change));
const { capacity } = networkFacts(new Topology(routers({})));
const busy = runTraffic(routers({}), {
  pattern: 'uniform',
  load: 0.625 * capacity,
  cycles: 4000,
  seed: 1,
});
row('8x8 honeycomb, 4 free channels: latency at 62.5% load', '24', busy.latency.toFixed(1));
row('8x8 honeycomb at saturation, 4 free channels', '62.5% of capacity', saturated({}));
row('The same with layered channels', 'not given', saturated({ channels: 'layered' }));
row(
  '8x8 mesh at saturation: 1, 2, 4, 8 channels',
  'no gain past 4',
  [1, 2, 4, 8].map((channels) => saturated({ topology: 'mesh', channels })).join(', '),
);
row(
  'Latency of light traffic: honeycomb, mesh',
  '6, 4',
  ['honeycomb', 'mesh'].map((topology) => latency(topology, 0.02)).join(', '),
);
const { placement } = await schedule({
  kernel: 'crc32',
  fabric: 'redefine',
  scheduler: 'baseline',
});
const spread = [...groupBy(placement, ({ hyperOp }) => hyperOp).values()].map(
  (entries) => new Set(entries.map(({ resource }) => resource)).size,
);
row("CEs of each of CRC's HyperOps", '1, 1, 2', spread.join(', '));
for (const name of ['kalman', 'faddeeva']) {
  const speedUp =
    (await time(name, 'redefine-kalman')) / (await time(`${name}-fused`, 'redefine-kalman'));
  row(`Speed with fused operations: ${name}`, '+67%', change(speedUp));
}

console.log();
row('Field', 'Shifts and XORs', 'Carry-less multiplier', 'MIGF');
row('---', '--:', '--:', '--:');
for (const m of [163, 233, 283, 409, 571]) {
  const cycles = [];
  for (const variant of ['software', 'clmul', 'migf'])
    cycles.push(await time(`gf${m}-${variant}`, 'redefine-crypto'));
  row(`GF(2^${m})`, ...cycles);
}
