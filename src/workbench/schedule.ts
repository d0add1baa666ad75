import { packageVersion } from '../base/files.js';
import { isRefusal } from '../machines/machine.js';
import { Search, type Progress, type SearchSettings } from '../schedulers/search.js';
import { runSimulation } from './check.js';
import { prepareJob, type PreparedJob } from './job.js';
import { loopEntries } from './loops.js';
import type { JobRequest } from './request.js';
import { RESULT_FORMAT, hasSchedule, type ScheduleResult } from './result.js';

export interface ScheduleRequest extends JobRequest {
  /** Aborting ends the search with the best schedule so far. */
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: Progress) => void;
}

const rounded = (seconds: number): number => Number(seconds.toFixed(5));

export function searchSettings(
  { machine, job: { options } }: PreparedJob,
  { signal, onProgress }: Pick<ScheduleRequest, 'signal' | 'onProgress'>,
): SearchSettings {
  const { timeLimit: seconds, seed } = options;
  return { objectives: machine.objectives, seconds, seed, signal, onProgress };
}

/** What the search itself does not know of how it went. */
interface Account extends Pick<ScheduleResult, 'reason' | 'external'> {
  /** What kept it from starting. */
  readonly obstacle?: string;
}

/** The result of a search that has ended. Its best schedule is verified and simulated here. */
export async function resultOf(
  { machine, job, notes: onFabric = [] }: PreparedJob,
  search: Search<object>,
  { reason: given, obstacle, external }: Account = {},
): Promise<ScheduleResult> {
  const { kernel, fabric, options } = job;
  const { status, best, seconds } = search;
  const pinned = options.pins || options.forbid ? 'with the given pins, ' : '';
  const gaveUp = search.settings.signal?.aborted
    ? 'the search was interrupted'
    : search.remaining > 0
      ? `${options.scheduler} gave up`
      : `the limit of ${options.timeLimit} s was reached`;
  const cause = obstacle ? `: ${obstacle}` : '';
  const reason =
    search.infeasible === undefined
      ? (given ?? `${gaveUp} before any schedule was found${cause}`)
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
    ...(external && { external }),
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

/**
 * Maps a kernel onto a fabric. A schedule is returned only after the verifier has accepted it and
 * the simulator has computed the interpreter's values; a scheduler that fails either is an error.
 */
export async function schedule(request: ScheduleRequest): Promise<ScheduleResult> {
  const prepared = await prepareJob(request);
  const { machine, job } = prepared;
  const search = new Search<object>(searchSettings(prepared, request));
  const posed = machine.pose(job);
  if (!isRefusal(posed)) await machine.schedulers[job.options.scheduler].run(posed, search, job);
  else if (posed.unproved) search.notes.add(posed.infeasible);
  else search.refute(posed.infeasible);
  return resultOf(prepared, search, isRefusal(posed) ? { obstacle: posed.infeasible } : {});
}
