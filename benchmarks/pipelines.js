// How long the analysis of 20-column tables takes, and how often greedy cycles miss the MAL.
import { range } from '../dist/src/base/lists.js';
import { seededRandom } from '../dist/src/base/random.js';
import { analyseLatency } from '../dist/src/pipelines/latency.js';
import { forbidding, randomTable } from './random-tables.js';

const random = seededRandom(1);
const FAMILIES = {
  'random, up to 3 marks a row': range(100).map(() => randomTable(random, 20, 3)),
  'random, up to 7 marks a row': range(100).map(() => randomTable(random, 20, 7)),
  'latency 19 and one other forbidden': range(18).map((index) => forbidding([index + 1, 19])),
  'one latency forbidden': range(19).map((index) => forbidding([index + 1])),
};

console.log(
  '| Tables | Count | Most states | MAL proved | Greedy misses | Delays proved least | Median ms | Worst ms |',
);
console.log('|---|--:|--:|--:|--:|--:|--:|--:|');
for (const [name, tables] of Object.entries(FAMILIES)) {
  const [reports, times] = [[], []];
  for (const table of tables) {
    const before = process.cpuUsage();
    reports.push(await analyseLatency(table));
    const { user, system } = process.cpuUsage(before);
    times.push(Math.round((user + system) / 1000));
  }
  times.sort((left, right) => left - right);
  const count = (holds) => reports.filter(holds).length;
  const states = Math.max(...reports.map(({ stateCount = Infinity }) => stateCount));
  const cells = [
    name,
    tables.length,
    states === Infinity ? 'past the limit' : states,
    count(({ status }) => status === 'optimal'),
    count(
      ({ mal, greedyCycles, stateCount }) =>
        stateCount && !greedyCycles.some(({ average }) => average === mal),
    ),
    `${count(({ delays }) => delays?.least)} of ${count(({ delays }) => delays)}`,
    times[times.length >> 1],
    times.at(-1),
  ];
  console.log(`| ${cells.join(' | ')} |`);
}
