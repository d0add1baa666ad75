// CPLEX LP and free MPS, the two formats that every MILP solver reads.
import { append } from '../../base/lists.js';
import type { Model, Term, Variable } from '../model.js';
import { mergeTerms, rowsOf } from '../rows.js';
import { oneLine, rowNames, variableNames } from './names.js';

/** Neither format allows a model without variables or rows. */
function padded(model: Model): Model {
  const variables =
    model.variables.length > 0 ? model.variables : [{ name: 'unused', lower: 0, upper: 0 }];
  const bounds = {
    kind: 'linear',
    family: 'bounds',
    subject: '',
    terms: [[1, 1]],
    sense: '>=',
    bound: variables[0].lower,
  } as const;
  return {
    ...model,
    variables,
    constraints: rowsOf(model).length > 0 ? model.constraints : [bounds],
  };
}

/** `3 x - y + z`, with a line break after every `perLine` terms. */
export function sumText(
  terms: readonly Term[],
  names: readonly string[],
  perLine = Infinity,
): string {
  const parts = terms.map(([coefficient, variable], index) => {
    const sign = coefficient < 0 ? '- ' : index > 0 ? '+ ' : '';
    const weight = Math.abs(coefficient) === 1 ? '' : `${Math.abs(coefficient)} `;
    return `${index > 0 && index % perLine === 0 ? '\n   ' : ''}${sign}${weight}${names[variable]}`;
  });
  return parts.join(' ') || '0';
}

/** The LP format has no empty sum. */
const orZero = (terms: readonly Term[]): readonly Term[] => (terms.length > 0 ? terms : [[0, 1]]);

export function writeLp(source: Model): string {
  const model = padded(source);
  const rows = rowsOf(model);
  const [names, labels] = [variableNames(model), rowNames(rows)];
  const text = (terms: readonly Term[]): string => sumText(orZero(terms), names, 4);
  const explanations = new Map(model.families.map(({ name, explanation }) => [name, explanation]));
  const lines = [
    `\\ ${oneLine(model.name)}`,
    'Minimize',
    ` objective: ${text(mergeTerms(model.objective ?? []))}`,
    'Subject To',
  ];
  rows.forEach(({ source: { family }, terms, sense, bound }, index) => {
    if (explanations.has(family)) lines.push(`\\ ${family}: ${explanations.get(family)}`);
    explanations.delete(family);
    lines.push(` ${labels[index]}: ${text(terms)} ${sense} ${bound}`);
  });
  const bounds = model.variables.map(
    ({ lower, upper }, index) => ` ${lower} <= ${names[index + 1]} <= ${upper}`,
  );
  const integers = model.variables.flatMap(({ continuous }, index) =>
    continuous ? [] : [` ${names[index + 1]}`],
  );
  return [
    ...lines,
    'Bounds',
    ...bounds,
    ...(integers.length > 0 ? ['General'] : []),
    ...integers,
    'End',
    '',
  ].join('\n');
}

export function writeMps(source: Model): string {
  const model = padded(source);
  const rows = rowsOf(model);
  const [names, labels] = [variableNames(model), rowNames(rows)];
  const columns = new Map<number, string[]>();
  for (const [coefficient, variable] of mergeTerms(model.objective ?? []))
    append(columns, variable, `objective ${coefficient}`);
  rows.forEach(({ terms }, index) => {
    for (const [coefficient, variable] of terms)
      append(columns, variable, `${labels[index]} ${coefficient}`);
  });
  const columnLines = (continuous: boolean): string[] =>
    model.variables.flatMap((domain, index) =>
      Boolean(domain.continuous) === continuous
        ? (columns.get(index + 1) ?? ['objective 0']).map(
            (entry) => ` ${names[index + 1]} ${entry}`,
          )
        : [],
    );
  return [
    `* ${oneLine(model.name)}`,
    'NAME model FREE',
    'ROWS',
    ' N objective',
    ...rows.map(
      ({ sense }, index) => ` ${{ '<=': 'L', '>=': 'G', '=': 'E' }[sense]} ${labels[index]}`,
    ),
    'COLUMNS',
    " start 'MARKER' 'INTORG'",
    ...columnLines(false),
    " end 'MARKER' 'INTEND'",
    ...columnLines(true),
    'RHS',
    ...rows.flatMap(({ bound }, index) => (bound === 0 ? [] : [` rhs ${labels[index]} ${bound}`])),
    'BOUNDS',
    ...model.variables.flatMap(({ lower, upper }, index) => [
      ` LO bnd ${names[index + 1]} ${lower}`,
      ` UP bnd ${names[index + 1]} ${upper}`,
    ]),
    'ENDATA',
    '',
  ].join('\n');
}

/** How a solver numbers the columns of an LP file, which is as it meets them, and of an MPS file. */
export function columnOrders(source: Model): Variable[][] {
  const model = padded(source);
  const all = model.variables.map((_, index) => index + 1);
  const met = [mergeTerms(model.objective ?? []), ...rowsOf(model).map(({ terms }) => terms)];
  const written = met.flatMap((terms) => orZero(terms).map(([, variable]) => variable));
  return [[...new Set([...written, ...all])], all];
}
