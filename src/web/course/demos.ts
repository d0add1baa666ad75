// The live parts of the lessons. Each lesson quotes its demo's text, and a test compares the two.
import { flowModel } from '../../../formulations/dedicated/flow.js';
import { unknownName } from '../../base/errors.js';
import { packagePath, readSource } from '../../base/files.js';
import { groupBy } from '../../base/lists.js';
import type { DedicatedFabric } from '../../machines/dedicated/fabric.js';
import { dedicatedLadder, type DedicatedLadder } from '../../problem/dedicated/ladder.js';
import { sumText } from '../../solvers/formats/lp.js';
import { constraintText } from '../../solvers/formats/markdown.js';
import { variableNames } from '../../solvers/formats/names.js';
import { SmtWriter } from '../../solvers/formats/smt.js';
import { rowsOfConstraint } from '../../solvers/rows.js';
import { withSolver } from '../../solvers/session.js';
import { openLab, type Attempt } from '../../workbench/lab.js';
import { bundledKernels, loadFabric, loadKernel } from '../../workbench/load.js';
import { picture } from '../../workbench/picture.js';
import type { JobRequest } from '../../workbench/request.js';
import type { ScheduleResult } from '../../workbench/result.js';
import { schedule } from '../../workbench/schedule.js';
import { branchAndBound, drawTree, treeText } from './branch-and-bound.js';

export interface Shown {
  readonly text: string;
  readonly svg?: string;
}

const CUBIC = {
  file: 'cubic.dfg',
  text: 'Input: x\nsquare = Mul64(x, x)\ncube = Mul64(square, x)\nsum = Add64(cube, square)\ny = Add64(sum, x)\nOutput: y',
};

async function problem(
  name: 'axpy' | 'square-diff' | 'cubic',
  fifo: number,
): Promise<JobRequest & { kernel: ScheduleResult['kernel']; fabric: DedicatedFabric }> {
  const fabric = (await loadFabric(
    readSource(packagePath('models', 'teaching2x2.json')),
  )) as DedicatedFabric;
  return {
    kernel: await loadKernel(name === 'cubic' ? CUBIC : bundledKernels().get(name)!),
    fabric: { ...fabric, fifo },
    threads: 1,
  };
}

const figures = ({ metrics }: ScheduleResult): string =>
  `mismatch ${metrics.mismatch}, latency ${metrics.latency}`;
const verdict = ({ status, result, violations }: Attempt): string =>
  result
    ? figures(result)
    : violations.length > 0
      ? `rejected by the rule ${violations[0].rule}`
      : status;

async function linesOf<Item>(
  items: readonly Item[],
  line: (item: Item) => Promise<string>,
): Promise<string> {
  const lines: string[] = [];
  for (const item of items) lines.push(await line(item));
  return lines.join('\n');
}

const DEMOS: Readonly<Record<string, () => Promise<Shown>>> = {
  async placement() {
    const request = await problem('axpy', 2);
    const { model } = await (await openLab({ ...request, formulation: 'flow' })).model();
    const names = variableNames(model);
    const rows = model.constraints.filter(
      ({ family, subject }) => family === 'placement' && ['ax', 'y'].includes(subject),
    );
    const text = [
      ...rows.map((row) => constraintText(row, names)),
      `${names.filter((name) => name.startsWith('on(')).length} placement variables in all`,
    ].join('\n');
    return { text, svg: await picture(await schedule(request)) };
  },

  async routing() {
    const request = await problem('cubic', 3);
    const model = await (await openLab(request)).model({ mismatch: 0, latency: 10 });
    const text = await linesOf(
      [[], ['capacity'], ['flow']],
      async (off) =>
        `${off.length > 0 ? `without ${off}` : 'every family'}: ${verdict(await model.without(...off).solve())}`,
    );
    return { text, svg: await picture(await schedule(request)) };
  },

  async timing() {
    const solve = async (fifo: number): Promise<ScheduleResult> =>
      schedule({ ...(await problem('cubic', fifo)), scheduler: 'list' });
    const text = await linesOf([0, 1, 2, 3, 7], async (fifo) => {
      const { metrics, simulation } = await solve(fifo);
      return `FIFO ${fifo}: mismatch ${metrics.mismatch}, predicted ${metrics.throughput.toFixed(2)}, simulated ${simulation!.throughput!.toFixed(2)}`;
    });
    return { text, svg: await picture(await solve(2)) };
  },

  async 'big-m'() {
    const model = await (
      await openLab({ ...(await problem('cubic', 0)), formulation: 'flow' })
    ).model({ latency: 12 });
    const text = await linesOf([[], ['no_loops']], async (off) => {
      const attempt = await model.without(...off).solve();
      return `${off.length > 0 ? `without ${off}` : 'every family'}: ${attempt.violations[0]?.message ?? verdict(attempt)}`;
    });
    return { text };
  },

  async relaxation() {
    const { kernel, fabric } = await problem('cubic', 2);
    const { model } = flowModel(
      (dedicatedLadder(kernel, fabric) as DedicatedLadder).problemAt(0),
      'mapping',
      'placement',
    );
    const tree = await withSolver('lp-solver', (solver) => branchAndBound(model, solver));
    return { text: treeText(tree), svg: drawTree(tree) };
  },

  async timed() {
    const request = await problem('square-diff', 1);
    const text = await linesOf(
      [
        ['flow', 5],
        ['flow', 20],
        ['timed', 5],
        ['timed', 10],
        ['timed', 20],
      ] as const,
      async ([formulation, latency]) => {
        const model = await (
          await openLab({ ...request, formulation })
        ).model({ mismatch: 0, latency });
        const kinds = groupBy(model.model.variables, ({ upper }) => upper > 1);
        return `${formulation}, latency <= ${latency}: ${kinds.get(false)?.length ?? 0} binary, ${kinds.get(true)?.length ?? 0} integer`;
      },
    );
    return { text };
  },

  async smt() {
    const open = await (
      await openLab({ ...(await problem('square-diff', 1)), formulation: 'flow' })
    ).model({ latency: 6 });
    const { model } = open;
    const names = variableNames(model);
    const rule = model.constraints.find(
      ({ kind, family, subject }) =>
        kind === 'linear' && family === 'last_operand' && subject === 'y',
    )!;
    const [{ terms, sense, bound }] = rowsOfConstraint(model, rule);
    const forms = [
      `model: ${constraintText(rule, names)}`,
      `MILP:  ${sumText(terms, names)} ${sense} ${bound}`,
      `SMT:   ${new SmtWriter(
        model,
        names.map((name) => `|${name}|`),
      ).assertion(rule)}`,
    ];
    return {
      text: [
        ...forms,
        await linesOf(
          ['glpk', 'z3'],
          async (solver) => `${solver}: ${verdict(await open.solve({ solver }))}`,
        ),
      ].join('\n'),
    };
  },

  async phases() {
    const request = await problem('cubic', 1);
    const text = await linesOf(
      ['list', 'M.R.T', 'MR.T', 'MR.RT', 'H.RT', 'MRT'],
      async (scheduler) => {
        const result = await schedule({ ...request, scheduler });
        return `${scheduler.padEnd(6)} ${result.status.padEnd(9)} ${result.simulation ? figures(result) : ''}`.trimEnd();
      },
    );
    return { text };
  },
};

export function runDemo(name: string): Promise<Shown> {
  if (!Object.hasOwn(DEMOS, name)) throw unknownName('demo', name, Object.keys(DEMOS));
  return DEMOS[name]();
}
