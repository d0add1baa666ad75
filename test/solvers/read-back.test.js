// Solutions of exported models, from the programs that Debian ships and from HiGHS's own writer.
import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import loadHighs from 'highs';
import { describe, expect, test } from 'vitest';
import { InputError, loadResult, schedule, verify } from '../../dist/src/index.js';
import { readSolverOutput } from '../../dist/src/readers/solutions/index.js';
import { MACHINES } from '../../dist/src/registry/index.js';
import { variableNames } from '../../dist/src/solvers/formats/names.js';
import { valuesFrom } from '../../dist/src/solvers/read-back.js';
import { CATALOG } from '../../dist/src/workbench/catalog.js';
import { buildModel, modelText, storedModelJob } from '../../dist/src/workbench/model.js';
import { readBack } from '../../dist/src/workbench/read-back.js';
import { cgra, kernelFrom, run, scratch, testWith } from '../support.js';

const exact = await schedule({ kernel: 'square-diff', fabric: 'teaching2x2', fifo: 0, threads: 1 });
const tight = await storedModelJob(exact);
const below = await storedModelJob(exact, { limits: { latency: exact.metrics.latency - 1 } });
const flow = await storedModelJob(exact, { formulation: 'flow', limits: { latency: 20 } });
const read = (job, text) => readBack(job, { file: 'out', text });

/** What the command writes to OUT, or else prints. */
async function solve(job, format, command) {
  const path = scratch();
  const [program, ...args] = command.replace('IN', `model.${format}`).split(' ');
  path(`model.${format}`, await modelText(job, format));
  const { stdout } = await run(program, args, { cwd: path() });
  return args.includes('OUT') ? readFileSync(path('OUT'), 'utf8') : stdout;
}

const COMMANDS = [
  ['lp', 'glpsol --lp IN -o OUT'],
  ['lp', 'glpsol --lp IN -w OUT'],
  ['mps', 'glpsol --freemps IN -w OUT'],
  ['lp', 'cbc IN solve solution OUT'],
  ['mps', 'cbc IN solve printingOptions all solution OUT'],
  ['cnf', 'cadical IN'],
  ['cnf', 'z3 -dimacs IN'],
  ['smt2', 'z3 -model IN'],
];

for (const [format, command] of COMMANDS)
  testWith(command.split(' ')[0])(
    `${command}: read back, it has the latency of exact`,
    async () => {
      const text = await solve(tight, format, command);
      const result = await read(tight, text);
      expect([result.metrics, result.simulation.passed]).toEqual([exact.metrics, true]);
      await expect(read(below, text)).rejects.toThrow(/flags and the limits/);

      const none = await read(below, await solve(below, format, command));
      expect([none.status, none.reason]).toEqual([
        'timeout',
        expect.stringMatching(/has no solution/),
      ]);

      const { model } = await buildModel(tight, tight.limits);
      const values = (damaged) =>
        valuesFrom(model, readSolverOutput({ file: 'out', text: damaged }), 'out');
      const damage = fc.tuple(fc.nat(text.length), fc.nat(2000), fc.string({ maxLength: 4 }));
      const survives = ([at, length, inserted]) => {
        const damaged = text.slice(0, at) + inserted + text.slice(at + length);
        try {
          if (!('status' in readSolverOutput({ file: 'out', text: damaged }))) values(damaged);
        } catch (error) {
          expect(error).toBeInstanceOf(InputError);
        }
      };
      fc.assert(fc.property(damage, survives), {
        seed: 1,
        numRuns: 20,
      });
    },
  );

testWith('z3')("a solver's optimum is no proof of ours", async () => {
  const proved = await schedule({ kernel: 'prefix-sum', fabric: 'mesh:2x2', threads: 1 });
  const job = await storedModelJob(proved);
  const { status, metrics, bound } = await read(job, await solve(job, 'smt2', 'z3 -model IN'));
  expect([proved.status, status, metrics]).toEqual(['optimal', 'feasible', proved.metrics]);
  expect(bound).not.toEqual(proved.bound);
});

testWith('cadical')('a solution of the folded model is unfolded into a schedule', async () => {
  const best = await schedule({ kernel: 'prefix-sum', fabric: 'mesh:2x2', scheduler: 'fast' });
  const job = await storedModelJob(best, { formulation: 'folded' });
  const { metrics, simulation } = await read(job, await solve(job, 'cnf', 'cadical IN'));
  expect([metrics.ii, simulation.passed]).toEqual([best.metrics.ii, true]);
});

testWith('glpsol', 'z3')('the flow model is minimised to the latency of exact', async () => {
  for (const [format, command] of [COMMANDS[1], COMMANDS.at(-1)])
    expect((await read(flow, await solve(flow, format, command))).metrics).toEqual(exact.metrics);
});

const kernel = await kernelFrom(
  'digraph { a [opcode=input]; m [opcode=xor]; s [opcode=and]; y [opcode=output]; b [opcode=input]; a -> m; b -> m; m -> s; a -> s; s -> y }',
  'small.dot',
);
const fabrics = await CATALOG.fabrics();
for (const { name } of MACHINES.filter((each) => each.name !== 'dedicated'))
  testWith('z3')(`a solution of the ${name} model is a schedule as good as exact's`, async () => {
    const fabric = fabrics.find(({ kind }) => kind === name).name;
    const given = name === 'openedge' ? 'prefix.c' : kernel;
    const best = await schedule({ kernel: given, fabric, scheduler: 'exact', threads: 1 });
    const job = await storedModelJob(best);
    const result = await read(job, await solve(job, 'smt2', 'z3 -model IN'));
    const objectives = ({ metrics }) => job.machine.objectives.map((each) => metrics[each]);
    expect(objectives(result)).toEqual(objectives(best));
    expect((await verify(result)).violations).toEqual([]);
  });

describe('formats whose programs are not installed', async () => {
  const { model } = await buildModel(tight, tight.limits);
  const { Columns } = (await loadHighs()).solve(await modelText(tight, 'lp'));
  const pairs = variableNames(model)
    .slice(1)
    .map((name) => [name, Math.round(Columns[name].Primal)]);
  const set = pairs.filter(([, value]) => value);
  const lines = (list, line = (pair) => pair.join(' ')) => `${list.map(line).join('\n')}\n`;
  const highs = (columns) =>
    `Model status\nOptimal\n\n# Primal solution values\nFeasible\nObjective 0\n# Columns ${columns}`;
  const FILES = {
    'Gurobi SOL': `# Solution for model m\n# Objective value = 0\n${lines(pairs, ([name, value]) => `${name} ${value ? '9.9999999e-01' : '-0'}`)}`,
    'Gurobi JSON': JSON.stringify({
      SolutionInfo: { Status: 2, SolCount: 1 },
      Vars: set.map(([VarName], at) => ({ VarName, X: at % 2 ? 1 : '1' })),
    }),
    'HiGHS raw': `${highs(pairs.length)}\n${lines(pairs)}# Rows 1\nplacement(a) 1\n`,
    'HiGHS sparse': `${highs(-set.length)}\n${lines(set, (pair, at) => `${pair.join(' ')} ${at}`)}`,
    'HiGHS pretty': `Columns\n Index Status Lower Upper Primal Dual Type Name\n${lines(pairs, ([name, value], at) => ` ${at}  0  1  ${value}  Integer  ${name}`)}Rows\n\nModel status: Optimal\n`,
    'a coloured log': `c \x1b[34m--- result\x1b[0m\n\x1b[1ms SATISFIABLE\x1b[0m\n${lines(pairs, ([, value], at) => `v ${(at + 1) * (value ? 1 : -1)}`)}v 0\n`,
    MiniSat: `SAT\n${pairs.map(([, value], at) => (at + 1) * (value ? 1 : -1)).join(' ')} 0\n`,
    'get-value': `sat\n(${lines(pairs, ([name, value]) => `(|${name}| ${value > 0})`)})`,
  };

  test.each(Object.entries(FILES))('%s loads whole, and not by half', async (_, text) => {
    expect((await read(tight, text)).metrics).toEqual(exact.metrics);
    await expect(read(tight, text.slice(0, text.length / 2))).rejects.toThrow(InputError);
  });

  test.each([
    [`${lines(pairs)}on(z,pe9.9) 1`, /out:\d+: the model has no variable "on\(z,pe9.9\)"/],
    [lines(set.slice(1)), /break the constraint placement of/],
    [`${set[0][0]} 0.5`, /out:1: .* only the linear relaxation/],
    [lines([set[0], set[0]]), /out:2: .* second value/],
    [`${highs(3)}\n${lines(pairs.slice(0, 1))}`, /cut short: it lacks 2 of its 3 columns/],
    ['sat\n', /z3 -model/],
    ['s SATISFIABLE\n', /no "v" lines/],
    ['', /empty/],
    ['Minimize\n x\nSubject To\n', /this is a model/],
    ['hello', /no solution file of/],
  ])('refusal %#', (text, message) => expect(read(tight, text)).rejects.toThrow(message));

  test.each([
    ['{ "SolutionInfo": { "Status": 3 } }', /has no solution \(INFEASIBLE\). That is unchecked/],
    ['{ "SolutionInfo": { "Status": 9, "SolCount": 0 } }', /holds no solution \(TIME_LIMIT\)/],
    ['Model status\nInfeasible\n\n# Primal solution values\nNone\n', /has no solution/],
    ['Stopped on time (no integer solution - continuous used) - objective value 0\n', /holds no/],
    ['UNSAT\n', /has no solution/],
    ['unknown\n', /proves nothing/],
  ])('%j gives no schedule and no proof', async (text, reason) => {
    expect(await read(tight, text)).toMatchObject({
      status: 'timeout',
      reason: expect.stringMatching(reason),
    });
  });

  test('the command writes the result file', async () => {
    const path = scratch();
    const problem = ['square-diff', '--fabric', 'teaching2x2', '--fifo', 0];
    const { code } = await cgra(
      ...['model', ...problem, '--limit', `latency=${exact.metrics.latency}`],
      ...['--solution', path('a.sol', FILES['Gurobi SOL']), '-o', path('r.json')],
    );
    expect([code, (await verify(await loadResult(path('r.json')))).metrics]).toEqual([
      0,
      exact.metrics,
    ]);
  });
});
