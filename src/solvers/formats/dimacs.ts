import { InputError } from '../../base/errors.js';
import { CnfEncoder, obstacleToCnf } from '../cnf.js';
import type { Model } from '../model.js';
import { oneLine, variableNames } from './names.js';

/** DIMACS CNF, with a comment naming each of the model's variables. It has no objective. */
export function writeDimacs(model: Model): string {
  const obstacle = obstacleToCnf(model);
  if (obstacle)
    throw new InputError(`this model cannot be written as CNF: ${obstacle}; use lp, mps or smt2`);
  const { variableCount, clauses } = new CnfEncoder(model);
  return [
    `c ${oneLine(model.name)}`,
    ...variableNames(model)
      .map((name, variable) => `c ${variable} ${name}`)
      .slice(1),
    `p cnf ${variableCount} ${clauses.length}`,
    ...clauses.map((clause) => [...clause, 0].join(' ')),
    '',
  ].join('\n');
}
