import { metricLabel } from '../machines/metrics.js';
import { machineNamed } from '../registry/index.js';
import { requireSchedule, wellFormedResult, type ScheduleResult } from './result.js';

/** The schedule as a standalone SVG document. */
export async function picture(given: ScheduleResult): Promise<string> {
  const result = await wellFormedResult(given);
  requireSchedule(result);
  const machine = await machineNamed(result.fabric.machine);
  const figures = machine.objectives.map((name) => `${metricLabel(name)} ${result.metrics[name]}`);
  return machine.picture(
    result,
    result,
    `${result.kernel.name} on ${result.fabric.name}: ${figures.join(', ')} (${result.status})`,
  );
}
