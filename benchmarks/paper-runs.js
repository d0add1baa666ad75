// The runs of the PACT 2018 study, two at a time. Each result is a file, so a study resumes.
import { execFile } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { promisify } from 'node:util';
import { readSuite } from '../dist/src/experiments/suite.js';
import { CORPUS, ROOT, STUDY } from './support.js';

const FOLDER = process.env.CGRA_OUT ?? 'out/paper-study';
/** An outside checker, if there is one: run as CHECKER KERNEL FABRIC FIFO SCHEDULE. */
const CHECKER = process.env.CGRA_CHECKER ?? join(CORPUS, '../tools/check-dedicated.mjs');
/** No run starts after this, and the tables then count only the runs that were made. */
const DEADLINE = Date.now() + 60_000 * Number(process.env.MINUTES ?? Infinity);

const node = (...args) => promisify(execFile)(process.execPath, args.map(String));

/** Every request of the suite. A series is its scheduler, with the solver if that is not the default. */
export function studyRuns() {
  return readSuite(STUDY).flatMap(({ kernels, fabrics: [fabric], timeLimit, ...axes }) =>
    kernels.flatMap((kernel) =>
      axes.fifos.flatMap((fifo) =>
        axes.schedulers.flatMap((scheduler) =>
          (axes.solvers ?? [undefined]).map((solver) => ({
            series: solver ? `${scheduler} ${solver}` : scheduler,
            request: { kernel, fabric, fifo, scheduler, solver, timeLimit },
          })),
        ),
      ),
    ),
  );
}

async function resultOf({ series, request, baseline }) {
  const { kernel, fabric, fifo } = request;
  const folder = join(FOLDER, baseline ? 'baseline' : 'own');
  const name = `${series.replace('*', 'guess ')} ${fifo} ${basename(kernel, '.dfg')}.json`;
  const file = join(folder, name.replaceAll(' ', '-'));
  if (!existsSync(file)) {
    if (Date.now() > DEADLINE) return undefined;
    mkdirSync(folder, { recursive: true });
    await node(
      join(ROOT, 'benchmarks/paper-run.js'),
      baseline ?? ROOT,
      JSON.stringify(request),
      file,
    );
  }
  const result = JSON.parse(readFileSync(file, 'utf8'));
  if (result.simulation && existsSync(CHECKER)) await node(CHECKER, kernel, fabric, fifo, file);
  return result;
}

/** The runs that were made, each with its `result`. A run with a `baseline` uses that checkout. */
export async function finished(runs) {
  const [queue, done] = [runs.values(), []];
  const work = async () => {
    for (const run of queue) done.push({ ...run, result: await resultOf(run) });
  };
  await Promise.all([work(), work()]);
  return done.filter(({ result }) => result);
}
