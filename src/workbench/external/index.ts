// Runs another program as a scheduler. We keep the time, and believe nothing that it says.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { quote } from '../../base/errors.js';
import { counted } from '../../base/wording.js';
import { isRefusal } from '../../machines/machine.js';
import { EXTERNAL_DEFAULTS, nameIsTaken } from '../../schedulers/external/commands.js';
import type { External } from '../../schedulers/external/commands.js';
import { Program } from '../../schedulers/external/program.js';
import { findSolver } from '../../solvers/catalog.js';
import { prepareJob, schedulerNamed, type PreparedJob } from '../job.js';
import { faultText, type ScheduleResult } from '../result.js';
import { resultOf, searchSettings, type ScheduleRequest } from '../schedule.js';
import { problemText } from './format.js';
import { HeldSearch, Referee } from './referee.js';

/** Past the limit, the answers that are still waiting get this long to be completed and judged. */
const GRACE_SECONDS = 2;
/** The program is stopped after this many wrong answers. */
const MOST_WRONG = 100;

async function prepare(request: ScheduleRequest, external: External): Promise<PreparedJob> {
  const { timeLimit = EXTERNAL_DEFAULTS.timeLimit, solver } = request;
  const prepared = await prepareJob({ ...request, scheduler: 'fast', timeLimit });
  const { machine, job } = prepared;
  if (schedulerNamed(machine, external.name)) throw nameIsTaken(external, job.fabric.machine);
  const options = {
    ...job.options,
    scheduler: external.name,
    ...(solver !== undefined && { solver: findSolver(solver).name }),
  };
  return { ...prepared, job: { ...job, options } };
}

/** Gives the number of answers that were left unjudged. */
async function hear(program: Program, search: HeldSearch, referee: Referee): Promise<number> {
  const stop = (): void => program.stop();
  // A timer may fire a moment early by the search's clock, which would look like giving up.
  const timer = setTimeout(stop, Math.min(2 ** 31 - 1, search.remaining * 1000 + 5));
  search.signal.addEventListener('abort', stop);
  let [judged, end] = [0, search.settings.seconds + GRACE_SECONDS];
  try {
    // When time is short the newest answer goes first, since it should be the best.
    for (let answer; (answer = await program.next(() => search.over));) {
      if (search.status === 'optimal') break;
      if (search.over) end = Math.min(end, search.elapsed + GRACE_SECONDS);
      const late = search.elapsed >= end;
      await referee.judge(answer, { seconds: end - search.elapsed, hurry: program.newer });
      judged++;
      if (late) break;
      if (referee.wrong >= MOST_WRONG) {
        program.stop(`was stopped after ${MOST_WRONG} wrong answers`);
        break;
      }
      await nextTurn();
    }
  } finally {
    clearTimeout(timer);
    stop();
  }
  return program.printed - judged;
}

function account(
  name: string,
  program: Program,
  referee: Referee,
  search: HeldSearch,
): { external: NonNullable<ScheduleResult['external']>; reason?: string } {
  const { failure, lastWords, firstStray, printed } = program;
  const { completed, setback, untrue, wrong } = referee;
  const mute = printed === 0 && firstStray && !search.over ? 'printed no JSON object' : undefined;
  const trouble = failure ?? mute;
  const said = lastWords && `; its standard error ends: ${lastWords}`;
  const faults = [
    ...referee.faults,
    ...(trouble ? [{ rule: 'program', message: trouble + said }] : []),
  ];
  const [reason, ...others] = [
    ...faults.map((fault) => faultText(name, fault)),
    ...(setback ? [`${name} gave no schedule: ${setback}`] : []),
  ];
  const notes = [
    completed && `${name} gave part of this schedule: ${completed}`,
    untrue && `${name} misstated its metrics: ${untrue}`,
    ...(search.best ? faults.map((fault) => faultText(name, fault)) : others),
    search.best && setback && `Of ${name}'s answers, ${setback}`,
    wrong > referee.faults.length && `${wrong} of ${name}'s answers were wrong in all`,
    firstStray && `${name} printed lines that are no answers, first ${quote(firstStray)}`,
  ];
  for (const note of notes) if (note) search.notes.add(note);
  return { external: { answers: printed, completed, faults }, reason };
}

/** `schedule`, with the program in the scheduler's place. Its faults are in the result. */
export async function scheduleWith(
  external: External,
  request: ScheduleRequest,
): Promise<ScheduleResult> {
  const prepared = await prepare(request, external);
  const { machine, job } = prepared;
  const outside = await machine.outside();
  const search = new HeldSearch(searchSettings(prepared, request));
  const given = machine.pose(job);
  if (isRefusal(given) && !given.unproved) search.refute(given.infeasible);
  // What our own compiler cannot pose, another may still map.
  const posed = isRefusal(given) ? undefined : given;
  const taker = posed ? outside.count(posed, search, job) : search;
  if (search.over) return resultOf(prepared, search);

  const completing = posed && outside.completer && { posed, completer: outside.completer };
  const problem = problemText(prepared, {
    bound: search.bound,
    completes: completing !== undefined,
    survey: posed && outside.survey?.(posed, job),
  });
  const program = new Program(external.command, problem, () => search.elapsed);
  const referee = new Referee(prepared, search, taker, completing);
  const unjudged = await hear(program, search, referee);
  search.heldAt ??= Math.max(program.endedAt!, referee.busyUntil);
  if (unjudged > 0 && search.status !== 'optimal')
    search.notes.add(`${counted(unjudged, 'answer')} of ${external.name} went unjudged`);
  return resultOf(prepared, search, account(external.name, program, referee, search));
}
