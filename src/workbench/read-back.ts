// Turns another solver's solution of an exported model into a result. Its bound is ours alone.
import { basename } from 'node:path';
import type { Source } from '../base/files.js';
import { listed } from '../base/wording.js';
import { metricLabel } from '../machines/metrics.js';
import { readSolverOutput } from '../readers/solutions/index.js';
import { Search } from '../schedulers/search.js';
import { valuesFrom } from '../solvers/read-back.js';
import { buildModel, type ModelJob } from './model.js';
import type { ScheduleResult } from './result.js';
import { resultOf, searchSettings } from './schedule.js';

export async function readBack(given: ModelJob, source: Source): Promise<ScheduleResult> {
  const output = readSolverOutput(source);
  const { file } = source;
  // No solver of ours runs.
  const options = { ...given.job.options, scheduler: 'solution', solver: undefined };
  const prepared = { ...given, job: { ...given.job, options } };
  const { machine, job } = prepared;
  const [{ posed, open }, outside] = [
    await buildModel(given, given.limits),
    await machine.outside(),
  ];
  const search = new Search<object>(searchSettings(prepared, {}));
  const taker = outside.count(posed, search, job);
  const name = `${basename(file)}, a solver's answer to "${open.model.name}"`;
  if ('status' in output) {
    const reason = output.infeasible
      ? `${name}, says that it has no solution (${output.status}). That is unchecked, and covers this model's limits alone; --limit raises them`
      : `${name}, holds no solution (${output.status}), which proves nothing`;
    return resultOf(prepared, search, { reason });
  }
  const values = valuesFrom(open.model, output, file);
  const mapping = open.decode(values);
  if (!mapping) {
    const why = open.whyNoSchedule ?? `${job.fabric.name} cannot be configured for it`;
    const reason = `${name}, solves it but stands for no schedule: ${why}`;
    return resultOf(prepared, search, { reason });
  }
  const { metrics, violations } = machine.verify(job, mapping);
  if (!metrics)
    throw new Error(
      `a solution of the model breaks ${violations[0].rule}: ${violations[0].message}`,
    );
  taker.offer({ mapping, metrics });
  search.notes.add(`Read from ${name}. Whatever that solver proved is not counted`);
  const slower = Object.entries(open.claims(values)).filter(([each, most]) => metrics[each] > most);
  if (slower.length > 0)
    search.notes.add(
      `The model leaves out some of what the simulator does, and took this schedule for ${listed(slower.map(([each, most]) => `${metricLabel(each)} ${most}`))}`,
    );
  return resultOf(prepared, search);
}
