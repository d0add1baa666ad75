// A certificate's README: the argument in words, and how to check it without us.
import { listed } from '../../base/wording.js';
import { metricLabel, type Metrics } from '../../machines/metrics.js';
import { hasSchedule, type ScheduleResult } from '../result.js';
import { RESULT_FILE, type Certificate } from './format.js';

export const HEADING = '# Certificate';

const COMMANDS: Record<string, (file: string) => string[]> = {
  cnf: (file) => [`cadical -q ${file}    # s UNSATISFIABLE`],
  smt2: (file) => [`z3 ${file}    # unsat`],
  lp: (file) => [
    `glpsol --lp ${file}    # NO ... FEASIBLE SOLUTION`,
    `cbc ${file} preprocess off solve    # infeasible`,
  ],
};

/** Claims quote the user's names, which must not become markup. */
const asText = (text: string): string =>
  text.replace(/[\\`*_[\]<&#|]/g, '\\$&').replace(/\s+/g, ' ');
const block = (language: string, lines: readonly string[]): string =>
  ['````' + language, ...lines, '````'].join('\n');

function opening(result: ScheduleResult, objectives: readonly string[]): string {
  const figures = (metrics: Metrics): string =>
    listed(
      objectives
        .filter((name) => name in metrics)
        .map((name) => `${metricLabel(name)} ${metrics[name]}`),
    );
  const bound = figures(result.bound);
  const proved = bound ? `The steps below prove only the bound: ${bound}.` : 'No bound is proved.';
  if (result.status === 'infeasible') return 'The steps below show that there is no schedule.';
  if (!hasSchedule(result)) return `The search found no schedule. ${proved}`;
  const has = `\`${RESULT_FILE}\` has ${figures(result.metrics)}.`;
  return result.status === 'optimal'
    ? `${has} The steps below show that nothing better exists, so it is optimal.`
    : `${has} It is not known to be optimal. ${proved}`;
}

export function readmeOf(
  result: ScheduleResult,
  objectives: readonly string[],
  { kernel, fabric, pins, steps }: Certificate,
  formats: ReadonlyMap<string, readonly string[]>,
): string {
  const sections = steps.flatMap((step) => {
    const { name, claim } = step;
    if ('witness' in step)
      return [`## ${name}`, asText(claim), block('json', [JSON.stringify(step.witness)])];
    const proof = step.lrat ? ` \`${name}.lrat\` is a proof of it, in binary LRAT.` : '';
    const commands = formats.get(name)!.flatMap((format) => COMMANDS[format](`${name}.${format}`));
    return [
      `## ${name}`,
      `${asText(claim)}${proof} Any one of these commands shows it, the first fastest.`,
      ['```sh', ...commands, '```'].join('\n'),
    ];
  });
  const trust =
    'An outside solver confirms that a model has no solution. That the model is the one for this ' +
    'kernel and fabric is what `cgra verify` adds, by building it again. That it admits every legal ' +
    'schedule is a property of the formulation, which `cgra model --format md` prints.';
  const parts = [
    HEADING,
    asText(`Kernel ${kernel.name}, fabric ${fabric.name}, pins: ${pins.name}.`),
    `${opening(result, objectives)} This checks every step, and that together they leave no gap:`,
    `\`\`\`sh\ncgra verify ${RESULT_FILE} --certificate .\n\`\`\``,
    ...sections,
    ...(formats.size > 0 ? [trust] : []),
  ];
  return `${parts.join('\n\n')}\n`;
}
