// Repeats the study of Nowatzki et al. (PACT 2018), and prints the tables of docs/paper-study.md.
// Usage: [CGRA_BASELINE=CHECKOUT] [MINUTES=N] node benchmarks/paper-study.js [phases] [study]
// It resumes from out/paper-study, or CGRA_OUT; remove that folder to measure anew.
import { finished, studyRuns } from './paper-runs.js';
import { mean, median, printTable, requireCorpus, runParts, seconds } from './support.js';

requireCorpus();

const code = (series) => series.replace(/^\S+/, '`$&`').replace(' ', ', ');
const resultsOf = (runs, series, fifo) =>
  runs
    .filter((run) => run.series === series && run.request.fifo === fifo)
    .map(({ result }) => result);
const isScheduled = ({ simulation }) => simulation !== undefined;
const isMatched = ({ metrics }) => metrics?.mismatch === 0;
const tally = (results, holds) => `${results.filter(holds).length} of ${results.length}`;
const rateOf = ({ metrics }) => metrics?.throughput ?? 0;
const throughput = (results) => mean(results.map(rateOf)).toFixed(2);
const charged = (result) => (isScheduled(result) ? result.seconds : result.options.timeLimit);
const time = (results, average = mean) => `${seconds(average(results.map(charged)))} s`;

function section(title, header, lines) {
  console.log(`\n### ${title}\n`);
  printTable(header, lines);
}

const COUNTS = [
  ['MR.RT', 'zero mismatch', isMatched],
  ['MR.T', 'a schedule', isScheduled],
  ['M.RT', 'a schedule', isScheduled],
  ['H.RT glpk', 'zero mismatch', isMatched],
  ['H.RT z3', 'zero mismatch', isMatched],
];

/** What the phases reach at FIFO 3, in this checkout and in the baseline. */
async function phases() {
  const baseline = process.env.CGRA_BASELINE;
  const own = studyRuns().filter(
    ({ series, request }) => request.fifo === 3 && COUNTS.some(([name]) => name === series),
  );
  // Series by series, so that a study that is cut short has whole rows.
  const others = COUNTS.flatMap(([name]) => own.filter(({ series }) => series === name));
  const runs = await finished([
    ...own,
    ...(baseline ? others : []).map((run) => ({ ...run, baseline })),
  ]);
  const sides = baseline ? [undefined, baseline] : [undefined];
  printTable(
    [
      'scheduler',
      'reaches',
      ...sides.flatMap((side) => [side ? 'baseline' : 'kernels', 'mean time']),
    ],
    COUNTS.map(([series, what, holds]) => [
      code(series),
      what,
      ...sides.flatMap((side) => {
        const results = resultsOf(
          runs.filter((run) => run.baseline === side),
          series,
          3,
        );
        return [tally(results, holds), time(results)];
      }),
    ]),
  );
}

const MAIN_SERIES = ['H', 'H.RT', 'MR.RT', 'MRT', 'negotiate'];
const FIFOS = [3, 2];
const MOMENTS = [1, 3, 10, 60];

const story = ({ history }) =>
  history
    .filter(({ best }, index) => best && best.mismatch !== history[index - 1]?.best?.mismatch)
    .slice(-4)
    .map(({ best, seconds: at }) => `${best.mismatch} at ${seconds(at)} s`)
    .join(', ');
const asOf =
  (moment) =>
  ({ history }) => ({
    metrics: history.findLast(({ seconds: at }) => at <= moment)?.best,
  });
const worstError = (results) =>
  Math.max(
    ...results
      .filter(isScheduled)
      .map((each) => Math.abs(rateOf(each) - each.simulation.throughput)),
  ).toFixed(3);

async function study() {
  const runs = await finished(studyRuns());
  const rows = (names, cells) =>
    names.map((series) => [code(series), ...cells((fifo) => resultsOf(runs, series, fifo))]);
  section(
    'Phases and the initial guess, at FIFO 3 (Figures 9 and 10)',
    ['scheduler', 'scheduled', 'zero mismatch', 'throughput', 'median time', 'mean time'],
    rows(
      ['M.R.T', 'M.RT', 'MR.T', 'MR.RT', 'MRT', '*MR.RT', 'H.RT', 'H.RT glpk', 'H.RT z3'],
      (at) => [
        tally(at(3), isScheduled),
        tally(at(3), isMatched),
        throughput(at(3)),
        time(at(3), median),
        time(at(3)),
      ],
    ),
  );
  section(
    'Progress on conv3, at FIFO 2 (Figure 11)',
    ['scheduler', 'last improvements in mismatch'],
    rows(MAIN_SERIES, (at) =>
      at(2)
        .filter(({ kernel }) => kernel?.name === 'conv3')
        .map(story),
    ),
  );
  section(
    'Throughput and mean time by FIFO length (Figure 12)',
    ['scheduler', ...FIFOS.map((fifo) => `FIFO ${fifo}`)],
    rows(MAIN_SERIES, (at) => FIFOS.map((fifo) => `${throughput(at(fifo))}, ${time(at(fifo))}`)),
  );
  section(
    'Throughput against time, at FIFO 2 (Figure 13)',
    ['scheduler', ...MOMENTS.map((moment) => `${moment} s`)],
    rows(MAIN_SERIES, (at) => MOMENTS.map((moment) => throughput(at(2).map(asOf(moment))))),
  );
  section(
    'Kernels and simulation, at FIFO 2 (Figure 14)',
    ['scheduler', 'zero mismatch', 'worst kernel', 'largest gap, predicted to simulated'],
    rows(MAIN_SERIES, (at) => [
      tally(at(2), isMatched),
      Math.min(...at(2).map(rateOf)).toFixed(2),
      worstError(at(2)),
    ]),
  );
}

await runParts({ phases, study });
