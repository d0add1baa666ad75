// A branch and bound that keeps its tree, so that it can be shown.
import {
  COLOURS,
  box,
  caption,
  colourOf,
  label,
  line,
  stacked,
  svgDocument,
  textWidth,
  type Child,
} from '../../render/svg.js';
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
    const index = model.variables.findIndex(
      (_, at) => Math.abs(values[at + 1] - Math.round(values[at + 1])) > 1e-6,
    );
    if (index < 0)
      return { decision, bound: (incumbent = bound), outcome: 'integer', children: [] };
    const [domain, floor] = [model.variables[index], Math.floor(values[index + 1])];
    const side = (change: object, text: string): Promise<Branch> =>
      visit(
        { ...model, variables: model.variables.with(index, { ...domain, ...change }) },
        `${domain.name} ${text}`,
      );
    const children = [
      await side({ lower: floor + 1 }, `>= ${floor + 1}`),
      await side({ upper: floor }, `<= ${floor}`),
    ];
    return { decision, bound, outcome: 'fractional', children };
  };
  return visit(root, 'root');
}

const verdictOf = ({ bound, outcome }: Branch): string =>
  bound === undefined ? outcome : `${bound}, ${outcome}`;

export function treeText(branch: Branch, indent = ''): string {
  return [
    `${indent}${branch.decision}: ${verdictOf(branch)}`,
    ...branch.children.map((child) => treeText(child, `${indent}  `)),
  ].join('\n');
}

/** A row for each branch, in the order of the search: so narrow a tree can have large type. */
export function drawTree(root: Branch): string {
  const [size, height, pitch, indent] = [18, 28, 33, 40];
  const colours = {
    fractional: colourOf(0),
    integer: colourOf(2),
    pruned: COLOURS.muted,
    infeasible: colourOf(1),
  };
  let [rows, right] = [0, 0];
  const draw = (branch: Branch, left: number): Child => {
    const y = rows++ * pitch + height / 2;
    const [verdict, width] = [verdictOf(branch), textWidth(branch.decision, size) + 20];
    right = Math.max(right, left + width + 10 + 1.1 * textWidth(verdict, size));
    const colour = colours[branch.outcome];
    const children = branch.children.map((child) => {
      const [x, below] = [left + indent / 2, rows * pitch + height / 2];
      return [
        line(
          [
            [x, y + height / 2],
            [x, below],
            [left + indent, below],
          ],
          COLOURS.muted,
          { 'stroke-width': 2 },
        ),
        draw(child, left + indent),
      ];
    });
    return [
      box([left + width / 2, y], width, height, colour),
      label([left + width / 2, y], branch.decision, { size }),
      label([left + width + 10, y], verdict, { size, colour, bold: true, anchor: 'start' }),
      children,
    ];
  };
  const content = draw(root, 0);
  const legend = [
    "A box is a decision, in the order of the search; beside it is its relaxation's bound.",
    'Blue: branched on. Green: a new best solution. Grey: pruned. Red: infeasible.',
  ].map((text) => caption(text, { size: 15, tone: 'muted' }));
  return svgDocument(
    'Branch and bound',
    stacked([{ width: right, height: rows * pitch, content }, ...legend], 8),
  );
}
