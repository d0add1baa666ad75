// Repeats the study of Nowatzki et al. (PACT 2018), and prints the tables of docs/paper-study.md.
// Usage: node benchmarks/paper-study.js [--quick] [FOLDER]. It resumes where it was stopped.
import { spawnSync } from 'node:child_process';
import { groupBy } from '../dist/src/base/lists.js';
import { readJournal, readManifest } from '../dist/src/experiments/folder.js';
import { chargedSeconds, hasSchedule } from '../dist/src/experiments/statistics.js';
import { MAIN, STUDY, mean, printTable, requireCorpus, seconds } from './support.js';

requireCorpus();
const quick = process.argv.includes('--quick');
const folder = process.argv.slice(2).find((word) => word !== '--quick') ?? `out/paper-study${quick ? '-quick' : ''}`;
const { status } = spawnSync(process.execPath, [MAIN, 'compare', '--suite', STUDY, ...(quick ? ['--time-limit', '0.5'] : []), '-o', folder], { stdio: ['ignore', 'ignore', 'inherit'] });
if (status !== 0) process.exit(status);

const journal = readJournal(folder);
const rows = readManifest(folder).runs.map((id) => journal.get(id));
const series = groupBy(rows, ({ scheduler, formulation, fifo }) => `${scheduler}${formulation === 'timed' ? ' (timed)' : ''} ${fifo}`);
const runsOf = (name, fifo) => series.get(`${name} ${fifo}`);
const throughput = (runs) => mean(runs.map(({ metrics }) => metrics.throughput ?? 0)).toFixed(2);
const time = (runs) => `${seconds(mean(runs.map(chargedSeconds)))} s`;
const matched = (runs) => runs.filter(({ metrics }) => metrics.mismatch === 0).length;
const section = (title, header, lines) => (console.log(`\n## ${title}\n`), printTable(header, lines));
const MAIN_SERIES = ['H', 'H.RT', '*MR.RT', '*MRT', 'H.RT (timed)', 'negotiate'];
const code = (name) => `\`${name}\``;

console.log(rows[0].host);
section('Q2, Q3 (Figures 9, 10): FIFO 3', ['scheduler', 'scheduled', 'zero mismatch', 'throughput', 'mean time'],
  ['M.R.T', 'M.RT', 'MR.T', 'MR.RT', 'MRT', '*MR.RT'].map((name) => [code(name), runsOf(name, 3).filter(hasSchedule).length, matched(runsOf(name, 3)), throughput(runsOf(name, 3)), time(runsOf(name, 3))]));

const story = (row) => row.history.filter(({ best }, index) => best && best.mismatch !== row.history[index - 1]?.best?.mismatch).slice(-4).map(({ best, seconds: at }) => `${best.mismatch} at ${seconds(at)} s`);
section('Q4 (Figure 11): conv3, FIFO 2', ['scheduler', 'last improvements in mismatch'], MAIN_SERIES.map((name) => [code(name), story(runsOf(name, 2).find(({ kernel }) => kernel === 'conv3')).join(', ')]));

section('Q5 (Figure 12): throughput, mean time', ['scheduler', ...[15, 7, 3, 2].map((fifo) => `FIFO ${fifo}`)],
  MAIN_SERIES.map((name) => [code(name), ...[15, 7, 3, 2].map((fifo) => `${throughput(runsOf(name, fifo))}, ${time(runsOf(name, fifo))}`)]));

const by = (runs, share) => throughput(runs.map(({ history, timeLimit }) => ({ metrics: history.findLast(({ seconds: at }) => share === 1 || at <= share * timeLimit)?.best ?? {} })));
section('Q6 (Figure 13): throughput at FIFO 2', ['scheduler', 'a third of the limit', 'two thirds', 'all'], MAIN_SERIES.map((name) => [code(name), ...[1 / 3, 2 / 3, 1].map((share) => by(runsOf(name, 2), share))]));

const worstError = (runs) => Math.max(...runs.filter(hasSchedule).map((row) => Math.abs(row.metrics.throughput - row.simulatedThroughput))).toFixed(3);
section('Q7, Q8 (Figure 14): FIFO 2', ['scheduler', 'zero mismatch', 'worst kernel', 'largest gap, predicted to simulated'],
  MAIN_SERIES.map((name) => [code(name), matched(runsOf(name, 2)), Math.min(...runsOf(name, 2).map(({ metrics }) => metrics.throughput ?? 0)).toFixed(2), worstError(runsOf(name, 2))]));
