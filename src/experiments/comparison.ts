import { InputError } from '../base/errors.js';
import { wellFormedResult, type ScheduleResult } from '../workbench/result.js';

/** Writes results that you already have into a folder, with the table and report of `cgra compare`. */
export async function writeComparison(
  output: string,
  results: readonly ScheduleResult[],
): Promise<void> {
  if (typeof output !== 'string' || !Array.isArray(results))
    throw new InputError('expected a folder and a list of results');
  for (const [index, result] of results.entries())
    await wellFormedResult(result).catch((error: unknown) => {
      throw error instanceof InputError
        ? new InputError(`results[${index}]: ${error.problem}`)
        : error;
    });
  const [{ recordResults }, { writeReport }] = await Promise.all([
    import('./sweep.js'),
    import('./report/index.js'),
  ]);
  await writeReport(output, recordResults(results, output));
}
