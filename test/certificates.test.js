import { spawnSync } from 'node:child_process';
import { readFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { range } from '../dist/src/base/lists.js';
import { loadFabric, loadResult, openLab, schedule } from '../dist/src/index.js';
import { Unsound } from '../dist/src/machines/witness.js';
import { machineNamed } from '../dist/src/registry/index.js';
import { lratFault } from '../dist/src/solvers/lrat.js';
import { findLratWriter } from '../dist/src/solvers/lrat-writer.js';
import { checkCertificate } from '../dist/src/workbench/certificates/check.js';
import { firstGap } from '../dist/src/workbench/certificates/coverage.js';
import { explainBound } from '../dist/src/workbench/certificates/explain.js';
import { evidenceFor } from '../dist/src/workbench/certificates/format.js';
import { writeCertificate } from '../dist/src/workbench/certificates/write.js';
import { expectCertified, expectCovered } from './certificates.js';
import { ROOT, cgra, kernelFrom, scratch, testWith } from './support.js';

const fixture = (...parts) => join(ROOT, 'test/fixtures', ...parts);
const dot = (body) => kernelFrom(`digraph { ${body} }`, 'own.dot');
const exact = (kernel, fabric, more) =>
  schedule({ kernel, fabric, scheduler: 'exact', threads: 1, ...more });
const chain = (op, length) =>
  dot(
    `x [opcode=input]; y [opcode=output]; node [opcode=${op}]; x -> ${range(length)
      .map((at) => `n${at}`)
      .join(' -> ')} -> y`,
  );
const changed = async (name, changes) => ({ ...(await loadFabric(name)), ...changes });

/** At II 1 a value changes colour on the mesh's chessboard every cycle, and these paths disagree. */
const difference = await dot(
  'x [opcode=input]; b [opcode=sub]; y [opcode=output]; x -> b [operand=0]; x -> b [operand=1, distance=1]; b -> y',
);
const refuted = await exact(difference, 'mesh:3x3');

describe('counting', () => {
  const divisions = (count) =>
    dot(
      range(count)
        .map(
          (at) =>
            `a${at} [opcode=input]; d${at} [opcode=div]; y${at} [opcode=output]; a${at} -> d${at} [operand=0]; a${at} -> d${at} [operand=1]; d${at} -> y${at}`,
        )
        .join(';'),
    );
  const far = {
    peTypes: {
      left: { operations: ['add'] },
      none: { operations: [] },
      right: { operations: ['neg', 'output'] },
    },
    layout: [['left', 'none', 'none', 'right']],
  };
  const cases = {
    'one operation blocks its PE': async () => [
      await divisions(1),
      fixture('proofs/blocking.json'),
      'packing',
      8,
    ],
    'three such share two PEs': async () => [
      await divisions(3),
      await changed('torus:2x1', { timing: { div: { latency: 8, pipelined: false } } }),
      'packing',
      16,
    ],
    'a recurrence must cross the array': async () => [
      await dot(
        's [opcode=add]; n [opcode=neg]; y [opcode=output]; s -> n; n -> s [operand=0, distance=1]; n -> s [operand=1, distance=1]; n -> y',
      ),
      await changed('mesh:4x1', far),
      'recurrence',
      6,
    ],
    'a value must move while it waits': async () => [
      await dot(
        'x [opcode=input]; y [opcode=output]; node [opcode=not]; s [opcode=add]; x -> a -> b -> c -> s -> y; x -> s',
      ),
      'torus:4x2',
      'moves',
      2,
    ],
    'operands and readers crowd them': async () => [
      await dot(
        range(4)
          .map(
            (at) =>
              `node [opcode=add]; i${at} -> i${at} [distance=1]; l${at} [opcode=load]; n${at} [opcode=not]; i${at} -> l${at} -> n${at}`,
          )
          .join(';'),
      ),
      'mesh4x4',
      'neighbourhood',
      2,
    ],
  };

  test.each(Object.keys(cases))('%s', async (name) => {
    const [kernel, fabric, kind, ii] = await cases[name]();
    const result = await schedule({ kernel, fabric, scheduler: 'fast' });
    const { witnesses } = await (await machineNamed('time-shared')).proofs();
    const { witness } = (await evidenceFor(result))
      .steps()
      .find((step) => step.witness.kind === kind);
    expect(result.bound.ii).toBe(ii);
    await expectCovered(result);
    // On a roomy fabric with quick operations, the same argument must show less, or fail.
    const roomy = { ...result, fabric: await loadFabric('torus:8x8') };
    let region = { ii: [0, 0] };
    try {
      region = witnesses[kind](roomy, witness);
    } catch (error) {
      expect(error).toBeInstanceOf(Unsound);
    }
    expect(region.ii[1]).toBeLessThan(ii - 1);
  });

  test('a long chain is certified by its critical path, tied to its kernel and fabric', async () => {
    const result = await exact(await chain('neg', 28), 'torus:8x8');
    const steps = await expectCertified(result);
    expect(steps.map(({ witness }) => witness.nodes.length)).toEqual([30]);
  });

  test('a forbidden PE keeps its crossbar', async () => {
    const result = await exact(await chain('neg', 1), fixture('proofs/crossbar.json'), {
      forbid: ['pe:1,0'],
    });
    expect([result.status, result.metrics]).toEqual(['optimal', { ii: 2, latency: 3 }]);
    await expectCertified(result);
  });
});

describe('the folded model', () => {
  test('refutes an II at every length, and explains it', async () => {
    expect([refuted.status, refuted.metrics.ii]).toEqual(['optimal', 2]);
    expect(refuted.refutations).toMatchObject([{ formulation: 'folded', level: 1 }]);
    await expectCertified(refuted);
    expect(await explainBound({ ...refuted, bound: { ii: 2 } }, 5)).toMatch(
      /folded onto a circle.* conflict for /,
    );
  });

  test.each(['cadical-wasm', 'glpk', 'z3'])('gives schedules in the lab, on %s', async (solver) => {
    const lab = await openLab({
      kernel: await chain('neg', 2),
      fabric: 'mesh:2x2',
      formulation: 'folded',
    });
    const model = await lab.model({ ii: 1, turns: 2 });
    expect(model.model.families.map(({ name }) => name)).toEqual(
      expect.arrayContaining(['flow', 'arrival', 'capacity', 'spare', 'moves']),
    );
    expect((await model.solve({ solver })).result.metrics).toEqual({ ii: 1, latency: 4 });
  });
});

test.each([
  ['dedicated', 'square-diff', 'teaching2x2', {}],
  ['dedicated, infeasible', 'fir8', 'teaching2x2', {}],
  ['relay', 'fir4', 'relay-small', {}],
  ['time-shared, infeasible', 'axpy', 'mesh:3x1', { pins: { y: 'pe:2,0' } }],
])('%s', async (_, kernel, fabric, more) => {
  expect(await expectCertified(await exact(kernel, fabric, more))).not.toEqual([]);
});

test('coverage follows the order of the objectives', () => {
  const outcome = {
    status: 'feasible',
    metrics: { ii: 4, latency: 9 },
    bound: { ii: 3, latency: 7 },
  };
  const gap = (...regions) => firstGap(outcome, ['ii', 'latency'], regions);
  const [low, short] = [{ ii: [1, 2] }, { ii: [4, 4], latency: [0, 6] }];
  expect(gap(low, short)).toBeUndefined();
  expect(gap({ ii: [2, 2] }, short)).toEqual({ ii: 1 });
  expect(gap({ ii: [1, 2], latency: [0, 50] }, short)).toEqual({ ii: 1, latency: 51 });
  expect(gap(low, { ii: [3, 3], latency: [0, 6] })).toEqual({ ii: 4, latency: 0 });
  expect(gap(low, { ...short, rows: [0, 1] })).toEqual({ ii: 4, latency: 0 });
});

describe('LRAT', () => {
  const cnf = {
    variableCount: 2,
    clauses: [
      [1, 2],
      [-1, 2],
      [1, -2],
      [-1, -2],
    ],
  };
  const fault = (text) => lratFault(cnf, [Buffer.from(text, 'latin1')]);

  test.each([
    ['5 2 0 1 2 0\n5 d 1 2 0\n6 0 5 3 4 0\n', undefined],
    ['a\x0a\x04\0\x02\x04\0d\x02\0a\x0c\0\x0a\x06\x08\0', undefined],
    ['5 2 0 1 2 0\n', 'it ends before it derives the empty clause'],
    ['5 0 1 2 0\n', 'clause 5 does not follow from the clauses that it cites'],
    ['5 0 0\n', 'clause 5 does not follow from the clauses that it cites'],
    ['5 2 0 1 2 0\n5 d 3 0\n6 0 5 3 4 0\n', 'clause 6 cites clause 3, which does not exist'],
    ['5 3 0 0\n', 'clause 5 has the unknown variable 3'],
    ['s UNSATISFIABLE\n', 'it is not in the LRAT format'],
  ])('%j', async (proof, expected) => expect(await fault(proof)).toBe(expected));
});

test.skipIf(!process.env.CI && !(await findLratWriter()))(
  'a recent cadical writes proofs that we check, and a damaged one fails',
  async () => {
    const path = scratch();
    await writeCertificate(refuted, path());
    const result = await loadResult(path('schedule.json'));
    const { steps, violations } = await checkCertificate(result, path());
    expect([violations, steps[0].checkedBy]).toEqual([[], 'its LRAT proof']);
    const proof = path(`${steps[0].name}.lrat`);
    writeFileSync(proof, readFileSync(proof).subarray(0, 200));
    expect((await checkCertificate(result, path())).violations[0].message).toMatch(/is no proof/);
  },
);

testWith(
  'cadical',
  'z3',
  'glpsol',
  'cbc',
)("every command of a certificate's README finds no solution", async () => {
  const path = scratch();
  const fabric = await changed('mesh:2x1', { localRegisters: 0, contexts: 2 });
  await writeCertificate(
    await exact(
      await dot(
        'x [opcode=input]; s [opcode=sub]; x -> s [operand=0]; x -> s [operand=1, distance=2]',
      ),
      fabric,
    ),
    path(),
  );
  const commands = readFileSync(path('README.md'), 'utf8').match(
    /^(cadical|z3|glpsol|cbc) [^#]*\w/gm,
  );
  expect(commands.find((line) => line.startsWith('cbc'))).toContain('preprocess off');
  for (const [command, ...args] of commands.map((line) => line.split(' ')))
    expect(spawnSync(command, args, { cwd: path(), encoding: 'utf8' }).stdout, command).toMatch(
      /UNSATISFIABLE|^unsat|NO (PRIMAL|INTEGER) FEASIBLE|infeasible/m,
    );
});

test('the command checks with a second solver, names what fails, and knows a released folder', async () => {
  const path = scratch();
  await writeCertificate(refuted, path('proof'));
  const index = path('proof/certificate.json');
  writeFileSync(
    index,
    readFileSync(index, 'utf8')
      .replaceAll('"lrat": true', '"lrat": false')
      .replaceAll('"lrat":true', '"lrat":false'),
  );
  const check = (folder, result = join(folder, 'schedule.json')) =>
    cgra('verify', result, '--certificate', folder);
  expect(await check(path('proof'))).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/II 1; checked by z3[^]*proved optimal/),
  });
  rmSync(path(`proof/${readdirSync(path('proof')).find((file) => file.endsWith('.cnf'))}`));
  expect(await check(path('proof'))).toMatchObject({
    code: 1,
    stdout: expect.stringMatching(/cnf is missing/),
  });

  const old = fixture('released-certificate');
  expect(await check(old)).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/0\.1\.0.*cgra certify/),
  });
  expect((await cgra('certify', join(old, 'schedule.json'), path('new'))).code).toBe(0);
  expect((await check(path('new'), join(old, 'schedule.json'))).code).toBe(0);
});

test('shared registers that no PE reaches give a value no place to wait', async () => {
  const kernel = await dot(
    'x [opcode=input]; y [opcode=output]; a [opcode=neg]; b [opcode=add]; x -> a -> b -> y; x -> b',
  );
  const sharedRegisters = { count: 1, pes: [], readPorts: 1, writePorts: 1 };
  const result = await exact(kernel, await changed('torus:2x2', { sharedRegisters }));
  expect(result.metrics.ii).toBe(2);
  await expectCovered(result);
});

test('the bound of a search that found nothing is checked too', async () => {
  const path = scratch();
  const result = await exact('axpy', 'torus:2x2', { timeLimit: 1e-6 });
  expect(result.status).toBe('timeout');
  await writeCertificate(result, path('proof'));
  expect(
    await cgra('verify', path('proof/schedule.json'), '--certificate', path('proof')),
  ).toMatchObject({ code: 0, stdout: expect.stringMatching(/proved bound: II 2/) });
});
