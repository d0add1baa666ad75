// Tries each documented limit under a memory cap. Input at the limit must get an orderly answer,
// and input just past it must be refused. `ONLY` is a pattern that picks cases by name.
// A case is [name, limit, the command for a size, options]:
//   past     the next size up, where that is not limit + 1
//   refusal  the message of another limit, which this shape is meant to meet first
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import * as reading from './limits/reading.js';
import * as running from './limits/running.js';
import { MAIN, printTable, runParts } from './support.js';

const HEAP_MEGABYTES = 512;
/** Seconds after which a command counts as hung. */
const PATIENCE = Number(process.env.PATIENCE ?? 90);
const ONLY = new RegExp(process.env.ONLY ?? '');
const REPORT_PEAK = `data:text/javascript,import { writeSync } from "node:fs";
  import { isMainThread } from "node:worker_threads";
  if (isMainThread && !process.send)
    process.on("exit", () => writeSync(3, String(process.resourceUsage().maxRSS)));`;

function run(command, folder) {
  const args = command.map((part) => {
    if (typeof part !== 'object') return String(part);
    if (part.file) writeFileSync(join(folder, part.file), part.text, 'latin1');
    return part.file ?? 'result.json';
  });
  const { schedule } = command.find((part) => part.schedule) ?? {};
  const scheduled = schedule && run([...schedule, '-o', 'result.json'], folder);
  if (scheduled && scheduled.status !== 0) return scheduled;
  const started = performance.now();
  const { status, error, output } = spawnSync(
    process.execPath,
    [`--max-old-space-size=${HEAP_MEGABYTES}`, '--import', REPORT_PEAK, MAIN, ...args],
    {
      cwd: folder,
      encoding: 'utf8',
      stdio: ['ignore', 'pipe', 'pipe', 'pipe'],
      maxBuffer: 2 ** 28,
      timeout: 1000 * PATIENCE,
      killSignal: 'SIGKILL',
    },
  );
  const [, stdout, stderr, kilobytes] = output;
  const seconds = (performance.now() - started) / 1000;
  const hung = error?.code === 'ETIMEDOUT';
  return { status, hung, stdout, stderr, seconds, megabytes: Math.round(kilobytes / 1024) };
}

function runAlone(command) {
  const folder = mkdtempSync(join(tmpdir(), 'cgra-limits-'));
  try {
    return run(command, folder);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

function outcomeOf({ status, hung, stdout, stderr }) {
  if (hung) return 'hang';
  if (/heap out of memory|OUT_OF_MEMORY/.test(stderr)) return 'out of memory';
  if (status === 2) return /^error: (.*)/m.exec(stderr)?.[1] ?? stderr.trim();
  if (status !== 0 && status !== 1) return `crash: ${/\w*Error.*/.exec(stderr)?.[0] ?? status}`;
  return /\b(optimal|feasible|infeasible|timeout|passed|failed)\b/.exec(stdout)?.[0] ?? 'done';
}

function judged(outcome, isRight) {
  if (!isRight) process.exitCode = 1;
  const text = outcome.slice(0, 110).replaceAll('|', '\\|');
  return isRight ? text : `**FAILS:** ${text}`;
}

function tryLimit([name, limit, command, { past = limit + 1, refusal } = {}], baseline) {
  const [at, beyond] = [limit, past].map((size) => runAlone(command(size)));
  const outcome = outcomeOf(at);
  const maySearchInVain = command(limit)[0] === 'schedule';
  const answered = at.status === 0 || (maySearchInVain && /^(infeasible|timeout)$/.test(outcome));
  return [
    name,
    limit,
    judged(outcome, answered || (at.status === 2 && refusal?.test(outcome))),
    at.seconds.toFixed(1),
    (at.seconds / baseline.seconds).toFixed(0),
    at.megabytes || '',
    judged(outcomeOf(beyond), beyond.status === 2),
    beyond.seconds.toFixed(1),
  ];
}

const HEADER = [
  'Case',
  'Limit',
  'At it',
  'Seconds',
  'To baseline',
  'Peak MB',
  'Past it',
  'Seconds',
];

function part(cases) {
  const baseline = runAlone(['list', 'fabrics']);
  const cost = `${baseline.seconds.toFixed(2)} s and ${baseline.megabytes} MB`;
  console.log(`\`cgra list fabrics\`, the baseline, takes ${cost}.\n`);
  printTable(HEADER, []);
  for (const each of cases.filter(([name]) => ONLY.test(name)))
    console.log(`| ${tryLimit(each, baseline).join(' | ')} |`);
}

await runParts(
  Object.fromEntries(
    Object.entries({ ...reading, ...running }).map(([name, cases]) => [name, () => part(cases)]),
  ),
);
