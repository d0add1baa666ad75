// A branch and bound that keeps its tree, so that it can be shown.
import { COLOURS, box, colourOf, label, line, svgDocument, type Child, type Position } from '../../render/svg.js';
import { evaluate, relax, type Model } from '../../solvers/model.js';
import type { Solver } from '../../solvers/session.js';

export interface Branch {
  /** The decision that led here. */
  readonly decision: string;
  /** The relaxation's objective, if it has a solution. */
  readonly bound?: number;
  readonly outcome: 'fractional' | 'integer' | 'pruned' | 'infeasible';
  readonly children: readonly Branch[];
}

/** Depth first, on the first fractional variable, trying 1 before 0. The objective must be integral. */
export async function branchAndBound(root: Model, solver: Solver): Promise<Branch> {
  let incumbent = Infinity;
  const visit = async (model: Model, decision: string): Promise<Branch> => {
    const { values } = await solver.solve(relax(model), { seconds: 30 });
    if (!values) return { decision, outcome: 'infeasible', children: [] };
    const bound = Number(evaluate(model.objective!, values).toFixed(2));
    if (Math.ceil(bound) >= incumbent) return { decision, bound, outcome: 'pruned', children: [] };
    const index = model.variables.findIndex((_, at) => Math.abs(values[at + 1] - Math.round(values[at + 1])) > 1e-6);
    if (index < 0) return { decision, bound: (incumbent = bound), outcome: 'integer', children: [] };
    const [domain, floor] = [model.variables[index], Math.floor(values[index + 1])];
    const side = (change: object, text: string): Promise<Branch> => visit({ ...model, variables: model.variables.with(index, { ...domain, ...change }) }, `${domain.name} ${text}`);
    const children = [await side({ lower: floor + 1 }, `>= ${floor + 1}`), await side({ upper: floor }, `<= ${floor}`)];
    return { decision, bound, outcome: 'fractional', children };
  };
  return visit(root, 'root');
}

const verdictOf = ({ bound, outcome }: Branch): string => (bound === undefined ? outcome : `${bound}, ${outcome}`);

export function treeText(branch: Branch, indent = ''): string {
  return [`${indent}${branch.decision}: ${verdictOf(branch)}`, ...branch.children.map((child) => treeText(child, `${indent}  `))].join('\n');
}

export function drawTree(root: Branch): string {
  const [width, height, pitch] = [150, 42, 72];
  const colours = { fractional: colourOf(0), integer: colourOf(2), pruned: COLOURS.muted, infeasible: colourOf(1) };
  let [leaves, deepest] = [0, 0];
  const place = (branch: Branch, depth: number): { at: Position; content: Child } => {
    deepest = Math.max(deepest, depth);
    const children = branch.children.map((child) => place(child, depth + 1));
    const x = children.length > 0 ? (children[0].at[0] + children[1].at[0]) / 2 : (leaves++ + 0.5) * (width + 12);
    const y = depth * pitch + height / 2;
    const content = [
      children.map(({ at, content: below }) => [line([[x, y + height / 2], [at[0], at[1] - height / 2]], COLOURS.muted), below]),
      box([x, y], width, height, colours[branch.outcome]),
      label([x, y - 8], branch.decision, { width: width - 8 }),
      label([x, y + 9], verdictOf(branch), { bold: true, width: width - 8 }),
    ];
    return { at: [x, y], content };
  };
  const { content } = place(root, 0);
  return svgDocument('Branch and bound', { width: leaves * (width + 12), height: deepest * pitch + height, content }, ["Each box: a decision, and its relaxation's bound."]);
}
