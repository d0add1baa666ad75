import { packageVersion } from '../base/files.js';
import { isRefusal } from '../machines/machine.js';
import { Search, type Progress } from '../schedulers/search.js';
import { runSimulation } from './check.js';
import { prepareJob } from './job.js';
import { loopEntries } from './loops.js';
import type { JobRequest } from './request.js';
import { RESULT_FORMAT, hasSchedule, type ScheduleResult } from './result.js';

export interface ScheduleRequest extends JobRequest {
  /** Aborting ends the search with the best schedule so far. */
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: Progress) => void;
}

const rounded = (seconds: number): number => Number(seconds.toFixed(5));

/**
 * Maps a kernel onto a fabric. A schedule is returned only after the verifier has accepted it and
 * the simulator has computed the interpreter's values; a scheduler that fails either is an error.
 */
export async function schedule(request: ScheduleRequest): Promise<ScheduleResult> {
  const { machine, job, notes: onFabric = [] } = await prepareJob(request);
  const { kernel, fabric, options } = job;
  const { signal, onProgress } = request;
  const search = new Search<object>({
    objectives: machine.objectives,
    seconds: options.timeLimit,
    seed: options.seed,
    signal,
    onProgress,
  });
  const posed = machine.pose(job);
  if (!isRefusal(posed)) await machine.schedulers[options.scheduler].run(posed, search, job);
  else if (posed.unproved) search.notes.add(posed.infeasible);
  else search.refute(posed.infeasible);

  const { status, best, seconds } = search;
  const pinned = options.pins || options.forbid ? 'with the given pins, ' : '';
  const gaveUp = signal?.aborted
    ? 'the search was interrupted'
    : search.remaining > 0
      ? `${options.scheduler} gave up`
      : `the limit of ${options.timeLimit} s was reached`;
  const cause = isRefusal(posed) ? `: ${posed.infeasible}` : '';
  const reason =
    search.infeasible === undefined
      ? `${gaveUp} before any schedule was found${cause}`
      : pinned + search.infeasible;
  const found: ScheduleResult = {
    ...RESULT_FORMAT,
    status,
    ...(!best && { reason }),
    metrics: best?.metrics ?? {},
    bound: status === 'infeasible' ? {} : search.bound,
    reasons: status === 'infeasible' ? {} : search.reasons,
    ...(search.refutations.length > 0 && { refutations: search.refutations }),
    seconds: rounded(seconds),
    simulation: undefined,
    notes: [
      ...onFabric,
      ...search.notes,
      // With a schedule, the simulation gives these.
      ...(best ? [] : (kernel.assumptions ?? [])),
      ...(pinned && best ? ['The status and bounds hold under the given pins'] : []),
    ],
    ...(kernel.program && { loops: loopEntries(kernel, machine) }),
    ...(best?.mapping ?? { placement: [], routes: [] }),
    history: search.history.map((event) => ({ ...event, seconds: rounded(event.seconds) })),
    options,
    packageVersion: packageVersion(),
    kernel,
    fabric,
  };
  if (!hasSchedule(found)) return found;
  const {
    passed,
    reason: fault,
    ran,
    cycles,
    iterations,
    measured,
    notes,
  } = await runSimulation(found, {});
  if (!passed)
    throw new Error(`${options.scheduler} produced a wrong schedule for ${kernel.name}: ${fault}`);
  return {
    ...found,
    simulation: { passed, ran, iterations, cycles, ...measured },
    notes: [...found.notes, ...notes],
  };
}
