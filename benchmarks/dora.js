// What each of DORA's passes is worth on DySER, and how its greedy placer compares.
import { loadKernel, schedule, simulate } from '../dist/src/index.js';
import { callOf } from './c-calls.js';

const FABRIC = 'dyser8x8';
const OPTIONAL = ['unroll', 'accumulate', 'forward', 'constants', 'trips', 'deepen', 'vectorise'];
/** The trip count of each kernel's inner loop. Those of butterfly are short on purpose. */
const TRIPS = {
  butterfly: 3,
  dot: 960,
  fir: 960,
  kmeans: 960,
  needle: 960,
  prefix: 960,
  saxpy: 960,
  sobel: 480,
  spmv: 480,
  stencil: 480,
};

function printTable(header, rows) {
  const rule = header.map((_, column) => (column === 0 ? '---' : '--:'));
  console.log(`${[header, rule, ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n')}\n`);
}

/** One call, translated with itself as the profile. */
async function measure(name, off, scheduler = 'dora') {
  const inputs = callOf(name, TRIPS[name]);
  const kernel = await loadKernel(`${name}.c`);
  const result = await schedule({
    kernel,
    fabric: FABRIC,
    scheduler,
    off,
    profile: inputs,
    threads: 1,
    timeLimit: 5,
  });
  const { passed, reason, cycles, measured } = await simulate(result, { inputs });
  if (!passed) throw new Error(`${name} without ${off}: ${reason}`);
  return { result, cycles, hostAlone: measured.hostAloneCycles };
}

const ratio = (slow, fast) => (slow / fast).toFixed(2);

const [ablation, placers] = [[], []];
for (const name of Object.keys(TRIPS)) {
  const all = await measure(name, []);
  const row = [name, ratio(all.hostAlone, all.cycles)];
  for (const off of [...OPTIONAL.map((pass) => [pass]), OPTIONAL])
    row.push(ratio(all.hostAlone, (await measure(name, off)).cycles));
  ablation.push(row);

  const routed = await measure(name, [], 'negotiate');
  const pair = (pick) => [all, routed].map(({ result }) => pick(result) ?? 'none').join(' / ');
  const operations = all.result.kernel.nodes.filter(({ kind }) => kind === 'op').length;
  const { mismatch, latency } = routed.result.bound;
  placers.push([
    name,
    operations,
    pair(({ metrics }) => metrics.mismatch),
    pair(({ metrics }) => metrics.latency),
    `${mismatch}, ${latency}`,
    ratio(routed.result.seconds, all.result.seconds),
  ]);
}
console.log('Speed-up over the host alone, with every pass and without one:\n');
printTable(['Kernel', 'All', ...OPTIONAL.map((pass) => `No ${pass}`), 'None'], ablation);

const plain = await measure('stencil', OPTIONAL);
const steps = [
  ['unroll'],
  ['vectorise'],
  ['unroll', 'vectorise'],
  ['unroll', 'vectorise', 'deepen'],
];
const gains = [];
for (const on of steps) {
  const { cycles } = await measure(
    'stencil',
    OPTIONAL.filter((pass) => !on.includes(pass)),
  );
  gains.push([on.join(', '), `${Math.round(100 * (plain.cycles / cycles - 1))}%`]);
}
console.log('Speed-up of stencil over a translation with none of these passes:\n');
printTable(['Passes', 'Gain'], gains);

console.log('The greedy placer / negotiate, on the same compute slice:\n');
printTable(
  ['Kernel', 'Operations', 'Mismatch', 'Latency', 'Proved bounds', 'Time of negotiate to dora'],
  placers,
);
