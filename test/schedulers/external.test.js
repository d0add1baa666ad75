// Other programs as schedulers: good ones, and ones that misbehave.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { loadResult, schedule, verify } from '../../dist/src/index.js';
import { MACHINES } from '../../dist/src/registry/index.js';
import { AnswerSplitter } from '../../dist/src/schedulers/external/answers.js';
import { CATALOG } from '../../dist/src/workbench/catalog.js';
import { problemSchema } from '../../dist/src/workbench/external/format.js';
import { scheduleWith } from '../../dist/src/workbench/external/index.js';
import { ROOT, cgra, kernelFrom, scratch, testWith } from '../support.js';

const axpy = { kernel: 'axpy', fabric: 'teaching2x2', threads: 1, timeLimit: 60 };
const best = await schedule(axpy);
const loop = { ...axpy, fabric: 'torus:2x2' };
const folded = await schedule({ ...loop, scheduler: 'fast' });

const by = (command, request = axpy) => scheduleWith({ name: 'mine', command }, request);
const printing = (...answers) =>
  `cat ${scratch()('answers', answers.map((answer) => JSON.stringify(answer, null, 1)).join('\n'))}`;
const only = ({ placement }, ...fields) =>
  placement.map((entry) =>
    Object.fromEntries(['kind', 'name', 'lane', ...fields].map((field) => [field, entry[field]])),
  );
const changed = (placement, name, change) =>
  placement.map((entry) => (entry.name === name ? { ...entry, ...change } : entry));

const kernel = await kernelFrom(
  'digraph { a [opcode=input]; m [opcode=xor]; s [opcode=and]; y [opcode=output]; b [opcode=input]; a -> m; b -> m; m -> s; a -> s; s -> y }',
  'small.dot',
);
const fabrics = await CATALOG.fabrics();

test.each(MACHINES)('$name poses its problem, and takes schedules and drafts', async ({ name }) => {
  const fabric = fabrics.find(({ kind }) => kind === name).name;
  const request = { ...axpy, kernel: name === 'openedge' ? 'prefix.c' : kernel, fabric };
  const ours = await schedule({ ...request, scheduler: 'fast' });
  const file = scratch()('problem');
  const boast = { ...ours, status: 'optimal', bound: ours.metrics, kernel: 0, options: 0 };
  const whole = await by(`cat >${file}; ${printing(boast)}`, request);
  const problem = problemSchema.strict().parse(JSON.parse(readFileSync(file, 'utf8')));
  expect([whole.metrics, whole.external.faults]).toEqual([ours.metrics, []]);
  // OpenEdgeCGRA's bounds rest on our compiler's choices, which another program need not make.
  expect([whole.bound, whole.status]).toEqual(
    name === 'openedge' ? [{ cyclesPerIteration: 0 }, 'feasible'] : [ours.bound, ours.status],
  );
  expect(problem.completes).toBe(
    !['streaming', 'piperench', 'redefine', 'openedge'].includes(name),
  );
  if (!problem.completes) return;
  for (const { name: node, resource } of name === 'garp' ? [] : ours.placement)
    expect(problem.nodes.find((each) => each.name === node).places).toContainEqual(
      expect.objectContaining({ resource }),
    );
  const placement = only(ours, 'resource', 'time', 'queued');
  const completed = await by(printing({ ii: ours.ii, placement }), request);
  expect(only(completed, 'resource', 'time', 'queued')).toEqual(placement);
  expect(completed.notes.join()).toMatch(/mine gave part of this schedule: our \w+/);
});

describe('placements', () => {
  test('operations alone are completed, and our counting can prove them optimal', async () => {
    const placement = best.placement.flatMap(({ kind, resource }, node) =>
      kind === 'op' ? { node, resource } : [],
    );
    const { status, metrics, external } = await by(printing({ placement }));
    expect([status, metrics]).toEqual(['optimal', best.metrics]);
    expect(external.completed).toMatch(/added lanes of inputs and outputs, times and routes/);
  });

  test('one that has no routes proves nothing', async () => {
    const placement = changed(only(best, 'resource', 'time'), 'ax', { time: 0 });
    const { status, reason, external } = await by(printing({ placement }));
    expect([status, external.faults]).toEqual(['timeout', []]);
    expect(reason).toMatch(/could not be completed: it has no routes, which proves nothing/);
  });

  const [placed, timed] = [only(folded, 'resource'), only(folded, 'resource', 'time')];
  const crowded = placed.map((entry) => ({ ...entry, resource: 'pe:0,0' }));
  test.each([
    ['placement: a is not placed', { placement: placed.slice(1) }],
    ['placement: a is placed twice', { placement: [...placed, placed[0]] }],
    [
      'placement: ax cannot sit on pe:7,7',
      { placement: changed(placed, 'ax', { resource: 'pe:7,7' }) },
    ],
    ['placement: ax has no time', { placement: changed(timed, 'ax', { time: undefined }) }],
    ['placement: II 999 needs more', { ii: 999, placement: placed }],
    ['arrival: ax fires in cycle 0', { placement: changed(timed, 'ax', { time: 0 }) }],
    ['capacity: pe:0,0 is wanted by', { ii: 2, placement: crowded }],
    ['format: placement[0].node', { placement: [{ node: 99 }] }],
    [
      'format: placement[0].time: the limit',
      { ...folded, placement: changed(timed, 'a', { time: 1e6 }) },
    ],
    ['format: placement: this field is missing', {}],
  ])('%s', async (fault, answer) => {
    expect((await by(printing(answer), loop)).reason).toContain(`breaks the rule ${fault}`);
  });
});

describe('misbehaviour', () => {
  const lie = { ...best, routes: best.routes.slice(1) };

  test.each([
    ['echo oops >&2; exit 7', /mine ended with code 7; its standard error ends: oops/],
    ['kill -SEGV $$', /was ended by SIGSEGV/],
    ['no-such-mapper', /code 127.*not found/],
    ['echo hello', /printed no JSON object/],
    [`echo "{'a': 1}"`, /breaks the rule format/],
    [`printf '{"placement": ['`, /breaks the rule format/],
    [`echo '{"status": "infeasible"}'`, /"infeasible", which proves nothing/],
    ['cat /dev/zero', /over 64 MiB that was no answer/],
    [`printf '{"'; cat /dev/zero`, /an answer of over 16 MiB/],
    ['yes {}', /answer 1 of mine breaks the rule format/],
    ['head -c 500000 /dev/zero >&2', /gave up/],
  ])('%s', async (command, reason) => {
    expect(await by(command)).toMatchObject({
      status: 'timeout',
      reason: expect.stringMatching(reason),
    });
  });

  test('a wrong answer and false metrics do not cost a right answer', async () => {
    const slow = await schedule({ ...axpy, scheduler: 'fast', pins: { ax: 'pe:0,0', a: 'in:5' } });
    const modest = { ...slow, metrics: { latency: 1 } };
    const result = await by(`echo starting; ${printing(modest, lie)}; exit 1`);
    expect([result.status, result.metrics]).toEqual(['feasible', slow.metrics]);
    expect(result.external.faults.map(({ rule }) => rule)).toEqual(['flow', 'program']);
    expect(result.notes.join()).toMatch(/misstated its metrics: the latency is \d+, not 1/);
  });

  const isAlive = (pid) =>
    existsSync(`/proc/${pid}`) && !/\) Z/.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));

  testWith('setsid').each(['its end', 'an interruption', 'an optimum', 'the limit'])(
    'no child outlives %s',
    async (ending) => {
      const file = scratch()('pids');
      const start = `trap '' TERM; sleep 60 & a=$!; (setsid sleep 60 & echo $a $! $$ >${file}.0); mv ${file}.0 ${file}`;
      const rest = { 'its end': 'true', 'an optimum': `${printing(best)}; sleep 60` }[ending];
      const interrupt = new AbortController();
      const timeLimit = ending === 'the limit' ? 1 : 60;
      const running = by(`${start}; ${rest ?? 'sleep 60'}`, {
        ...axpy,
        timeLimit,
        signal: interrupt.signal,
      });
      while (ending === 'an interruption' && !existsSync(file)) await sleep(5);
      if (ending === 'an interruption') interrupt.abort();
      const { status, reason = status } = await running;
      expect(reason).toMatch(
        {
          'its end': 'gave up',
          'an interruption': 'interrupted',
          'an optimum': 'optimal',
          'the limit': 'limit of 1 s',
        }[ending],
      );
      const pids = readFileSync(file, 'utf8').trim().split(' ');
      await expect.poll(() => pids.filter(isAlive)).toEqual([]);
    },
  );

  test('a wrong schedule exits with 1, and its result file names the rule', async () => {
    const file = scratch()('result.json');
    const { code, stdout } = await cgra(
      ...['schedule', 'axpy', '--fabric', 'teaching2x2', '-o', file],
      ...['--external', `liar=${printing(lie)}`, '--scheduler', 'LIAR'],
    );
    expect([code, stdout]).toEqual([1, expect.stringMatching(/failed, by liar.*\n.*rule flow/)]);
    expect((await loadResult(file)).external.faults).toMatchObject([{ answer: 1, rule: 'flow' }]);
    expect(readFileSync(file, 'utf8')).not.toContain('cat ');
  });

  test('a request cannot carry a command, nor a program take a built-in name', async () => {
    await expect(schedule({ ...axpy, external: 'a=true' })).rejects.toThrow(/unknown option/);
    await expect(scheduleWith({ name: 'Exact', command: 'true' }, axpy)).rejects.toThrow(/its own/);
  });
});

test('answers are found among other lines, however the output is cut', () => {
  const piece = fc.tuple(
    fc.dictionary(fc.string(), fc.jsonValue({ maxDepth: 2 })),
    fc.constantFrom(undefined, 1),
    fc.constantFrom('\n', '\r\n', '\nlog {\n', ' done\n  '),
  );
  const property = fc.property(fc.array(piece), fc.integer({ min: 1, max: 9 }), (pieces, size) => {
    const answers = pieces.map(([value, indent]) => JSON.stringify(value, null, indent));
    const text = `{ broken\n${answers.map((answer, at) => answer + pieces[at][2]).join('')}`;
    const found = [];
    const splitter = new AnswerSplitter((answer) => found.push(answer));
    for (let at = 0; at < text.length; at += size) splitter.write(text.slice(at, at + size));
    splitter.flush();
    expect(found).toEqual(['{ broken\n', ...answers]);
  });
  fc.assert(property, { seed: 1, numRuns: 50 });
});

testWith('python3')(
  'the example stands beside our schedulers, and a crash costs one row',
  async () => {
    const folder = scratch()('out');
    const { code, stdout } = await cgra(
      ...['compare', 'axpy', '--fabric', 'teaching2x2', '--workers', 1, '--json', '-o', folder],
      ...['--external', `anneal-py=python3 ${join(ROOT, 'examples/anneal.py')}`],
      ...['--external', 'crash=exit 9', '--scheduler', 'crash,anneal-py,negotiate,exact'],
    );
    const { runs } = JSON.parse(stdout);
    expect([code, ...runs.map(({ scheduler, metrics }) => [scheduler, metrics.mismatch])]).toEqual([
      0,
      ['crash', undefined],
      ...['anneal-py', 'negotiate', 'exact'].map((name) => [name, 0]),
    ]);
    expect(runs[0]).toMatchObject({ status: 'error', reason: 'crash ended with code 9' });
    expect((await verify(await loadResult(join(folder, runs[1].schedule)))).violations).toEqual([]);
    expect(readFileSync(join(folder, 'report.html'), 'utf8')).toContain('anneal-py');
    for (const file of ['sweep.json', 'runs.jsonl', runs[1].schedule])
      expect(readFileSync(join(folder, file), 'utf8')).not.toContain('anneal.py');
  },
);
