import { groupBy } from '../../base/lists.js';
import { counted } from '../../base/wording.js';
import type { Constraint, Model } from '../model.js';
import { sumText } from './lp.js';
import { oneLine, variableNames } from './names.js';

const ROWS_SHOWN = 8;

/** A constraint as a person would say it: `a => b or c`, `at most 1 of a, b`. */
export function constraintText(constraint: Constraint, names: readonly string[]): string {
  const name = (literal: number): string =>
    literal > 0 ? names[literal] : `not ${names[-literal]}`;
  if (constraint.kind === 'linear') {
    const { terms, sense, bound, when = [] } = constraint;
    const relation = `${sumText(terms, names)} ${sense} ${bound}`;
    return when.length > 0 ? `${when.map(name).join(' and ')} => ${relation}` : relation;
  }
  const { kind, literals, count } = constraint;
  const [first, ...rest] = literals;
  if (kind === 'exactly' && count === 1 && first < 0)
    return `${rest.map(name).join(' + ') || 0} = ${names[-first]}`;
  if (kind !== 'clause')
    return `${kind === 'atMost' ? 'at most' : 'exactly'} ${count} of ${literals.map(name).join(', ') || 'nothing'}`;
  const premises = literals.filter((literal) => literal < 0).map((literal) => names[-literal]);
  const conclusion =
    literals
      .filter((literal) => literal > 0)
      .map(name)
      .join(' or ') || 'false';
  return premises.length > 0 ? `${premises.join(' and ')} => ${conclusion}` : conclusion;
}

/** The model for reading: each family's formula, purpose, size and first rows. */
export function writeMarkdown(model: Model): string {
  const names = variableNames(model);
  const byFamily = groupBy(model.constraints, (constraint) => constraint.family);
  const kinds = [...groupBy(names.slice(1), (name) => name.split('(')[0])];
  const sections = model.families.flatMap(({ name, formula, explanation }) => {
    const constraints = byFamily.get(name) ?? [];
    const rows = constraints
      .slice(0, ROWS_SHOWN)
      .map((constraint) => constraintText(constraint, names));
    const size = `${counted(constraints.length, 'constraint')}${constraints.length > ROWS_SHOWN ? `; the first ${ROWS_SHOWN}` : ''}:`;
    return [
      `## ${name}`,
      explanation,
      `$$\n${formula}\n$$`,
      size,
      ['```', ...rows, '```'].join('\n'),
    ];
  });
  const table = kinds.map(([kind, all]) => `| \`${kind}\` | ${all.length} | \`${all[0]}\` |`);
  return `${[
    `# ${oneLine(model.name).replace(/[\\`*_[\]<>&$!#|~]/g, '\\$&')}`,
    `${counted(model.variables.length, 'variable')} and ${counted(model.constraints.length, 'constraint')}.`,
    model.objective
      ? `Minimise \`${sumText(model.objective, names)}\`.`
      : 'There is no objective: the question is whether a solution exists.',
    ['| Variable | Count | Example |', '| --- | --- | --- |', ...table].join('\n'),
    ...sections,
  ].join('\n\n')}\n`;
}
