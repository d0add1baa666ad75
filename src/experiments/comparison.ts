import type { ScheduleResult } from '../workbench/result.js';

/** Writes results that you already have into a folder, with the table and report of `cgra compare`. */
export async function writeComparison(output: string, results: readonly ScheduleResult[]): Promise<void> {
  const [{ recordResults }, { writeReport }] = await Promise.all([import('./sweep.js'), import('./report/index.js')]);
  await writeReport(output, recordResults(results, output));
}
