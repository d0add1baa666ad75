// Exported models and certificates, in the solvers that Debian ships.
import { expect, test } from 'vitest';
import { exportModel, schedule } from '../../dist/src/index.js';
import { kernelFrom, run, scratch, testWith } from '../support.js';

const tiny = { kernel: 'square-diff', fabric: 'teaching2x2', fifo: 0 };

/** [program, format, arguments, what it prints for a solution, and for none] */
const READERS = [
  ['glpsol', 'lp', (file) => ['--lp', file], /INTEGER OPTIMAL/, /NO (PRIMAL|INTEGER) FEASIBLE/],
  [
    'glpsol',
    'mps',
    (file) => ['--freemps', file],
    /INTEGER OPTIMAL/,
    /NO (PRIMAL|INTEGER) FEASIBLE/,
  ],
  ['cbc', 'lp', (file) => [file, 'solve'], /Optimal solution found/, /infeasible/i],
  ['cbc', 'mps', (file) => [file, 'solve'], /Optimal solution found/, /infeasible/i],
  ['z3', 'smt2', (file) => [file], /^sat/, /^unsat/],
  ['cadical', 'cnf', (file) => ['-q', file], /s SATISFIABLE/, /s UNSATISFIABLE/],
];

for (const [program, format, argumentsFor, solved, refuted] of READERS) {
  testWith(program)(
    `${program} solves ${format} at the optimum, and refutes it one cycle below`,
    async () => {
      const path = scratch();
      const { metrics } = await schedule(tiny);
      const outputAt = async (latency, formulation) => {
        const text = await exportModel(
          { ...tiny, formulation, limits: { mismatch: 0, latency } },
          format,
        );
        return (await run(program, argumentsFor(path(`model.${format}`, text)))).stdout;
      };
      for (const formulation of format === 'cnf' ? ['timed'] : ['timed', 'flow']) {
        expect(
          await outputAt(metrics.latency + (formulation === 'flow' ? 2 : 0), formulation),
        ).toMatch(solved);
        expect(await outputAt(metrics.latency - 1, formulation)).toMatch(refuted);
      }
    },
  );
}

test('models have meaningful names, and Markdown explains each family', async () => {
  expect(await exportModel({ ...tiny, limits: { latency: 8 } }, 'lp')).toMatch(
    /placement\(square\): on\(square,pe0\.0\) \+ on\(square,pe1\.0\) = 1/,
  );
  const markdown = await exportModel({ ...tiny, formulation: 'flow' }, 'md');
  for (const family of ['placement', 'flow', 'capacity', 'arrival', 'fifo', 'mismatch', 'no_loops'])
    expect(markdown).toMatch(new RegExp(`## ${family}\\n\\n\\w.*\\n\\n\\$\\$`));
  await expect(exportModel({ ...tiny, formulation: 'flow' }, 'cnf')).rejects.toThrow(
    /cannot be written as CNF/,
  );
});

testWith('z3', 'glpsol')("a user's names cannot break out of a model", async () => {
  const kernel = await kernelFrom(
    'digraph { "a|) (assert false)\nEnd" [opcode=neg]; "é" [opcode=neg]; "è" [opcode=neg] }',
    'x\n(assert false).dot',
  );
  const path = scratch();
  const text = (format) => exportModel({ kernel, fabric: 'torus:2x2' }, format);
  expect((await run('z3', [path('m.smt2', await text('smt2'))])).stdout).toBe('sat\n');
  expect((await run('glpsol', ['--lp', path('m.lp', await text('lp'))])).stdout).toMatch(
    /INTEGER OPTIMAL/,
  );
});
