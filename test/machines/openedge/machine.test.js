// The simulator against the RTL's answers, the verifier's rules, and kernels written in assembly.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { sum } from '../../../dist/src/base/lists.js';
import { picture, schedule, simulate, verify } from '../../../dist/src/index.js';
import { Execution } from '../../../dist/src/machines/openedge/execute.js';
import { NOP, decode, encode } from '../../../dist/src/machines/openedge/instruction.js';
import { assemblyText } from '../../../dist/src/render/openedge/assembly.js';
import { replayOf } from '../../../dist/src/web/replay.js';
import { ROOT, kernelFrom } from '../../support.js';
import { DOT, compiled, topRows } from './support.js';

const probes = JSON.parse(readFileSync(join(ROOT, 'test/fixtures/openedge/probes.json'), 'utf8'));

test.each(probes)('the probe $name gives what the RTL gave', ({ image, memory, steps, cycles }) => {
  const cells = new Map(Object.entries(image.memory).map(([at, word]) => [Number(at), word | 0]));
  const ram = {
    load: (at) => cells.get(at) ?? 0,
    store: (at, word) => Boolean(cells.set(at, word)),
  };
  const run = new Execution(image, ram);
  run.run(1e6);
  expect([Object.fromEntries(cells), sum(run.visits), run.cycles]).toEqual([memory, steps, cycles]);
});

describe('the verifier', async () => {
  const good = await compiled(DOT);
  const change = (result, op, fields) => {
    const steps = result.words.slice(result.loopSteps[0]);
    const step = steps.find((words) => words.some((word) => decode(word).op === op));
    const pe = step.findIndex((word) => decode(word).op === op);
    step[pe] = encode({ ...decode(step[pe]), ...fields });
  };
  const intoLast = ({ words }, word) => (words.at(-1)[15] = word);

  test.each([
    ['contexts', (result) => (result.words.length = 2)],
    ['encoding', (result) => intoLast(result, 0xf0000000)],
    ['target', (result) => change(result, 'BLT', { imm: 31 })],
    ['exit', (result) => change(result, 'EXIT', { op: 'NOP' })],
    ['loop', (result) => result.loopSteps[0]--],
    ['branch', ({ words }) => (words[0][words[0].indexOf(0)] = encode({ ...NOP, op: 'EXIT' }))],
    ['buffers', (result) => result.reads[0].push({ array: 'other' })],
    ['function', (result) => change(result, 'SMUL', { op: 'FXPMUL' })],
    ['function', (result) => change(result, 'BLT', { op: 'BGE' })],
    ['function', (result) => (result.reads.flat().find((word) => word.array === 'a').array = 'b')],
    ['kernel', (result) => (result.kernel.nodes.find(({ op }) => op === 'i32.mul').op = 'f32.mul')],
    ['metrics', (result) => result.metrics.overheadCycles--],
  ])('refuses a broken %s', async (rule, damage) => {
    const result = structuredClone(good);
    damage(result);
    expect((await verify(result)).violations[0].rule).toBe(rule);
  });

  test('its assembly reads back as a kernel with the same figures', async () => {
    const again = await schedule({ kernel: await kernelFrom(assemblyText(good.words), 'dot.csv') });
    expect([again.status, again.metrics]).toEqual(['feasible', good.metrics]);
    expect(assemblyText(again.words).replaceAll('ZERO', '0')).toBe(
      assemblyText(good.words).replaceAll('ZERO', '0'),
    );
    again.words[0][0] ^= 1;
    expect((await verify(again)).violations[0].rule).toBe('kernel');
  });

  test('the picture has a place for every signal that the page plays', async () => {
    const [svg, { frames }] = [await picture(good), await replayOf(good, true)];
    const signals = new Set(frames.flat().map(([signal]) => signal));
    expect(signals.size).toBe(good.words.flat().filter(Boolean).length);
    for (const signal of signals) expect(svg).toContain(`data-resource="${signal}"`);
  });
});

describe('assembly', () => {
  const written = async (...steps) =>
    schedule({ kernel: await kernelFrom(topRows(...steps), 'k.csv') });

  test('is timed from its words, and run on given memory', async () => {
    const result = await written(
      'LWD R0,NOP,NOP,NOP',
      '"SSUB R0, R0, 1",LWD ROUT,NOP,NOP',
      '"BNE R0, ZERO, 1",NOP,"SADD ROUT, ROUT, RCL",NOP',
      'EXIT,NOP,SWD ROUT,NOP',
    );
    expect(result.metrics).toMatchObject({ cyclesPerIteration: 3, ii: 2, overheadCycles: 5 });
    const inputs = { memory: { 0: 2, 4: 30, 8: 12 }, read: [0, 4], write: [0, 0, 100] };
    const { outputs, cycles, iterations } = await simulate(result, { inputs });
    expect([outputs.memory[100], cycles, iterations]).toEqual([42, 11, 2]);
    await expect(simulate(result, { inputs: { read: [2] } })).rejects.toThrow(/multiple of 4/);
    await expect(schedule({ kernel: result.kernel, fabric: 'torus4x4' })).rejects.toThrow(
      /is assembly/,
    );
  });

  test.each([
    [/a store has spoiled/, 'SWD 0,NOP,NOP,NOP', 'SWD ROUT,NOP,NOP,NOP'],
    [/second branch/, '"BEQ 0, 0, 1","BEQ 0, 0, 1",NOP,NOP'],
    [/races with column 0/, 'SWD 0,LWD R0,NOP,NOP'],
    [/not aligned/, '"LWI R0, 2",NOP,NOP,NOP'],
    [/past the kernel's end/, '"SADD R0, 9, 0",NOP,NOP,NOP', '"JUMP R0, 0",NOP,NOP,NOP'],
  ])('fails where the hardware would: %s', async (reason, ...steps) => {
    const result = await written(...steps, 'EXIT,NOP,NOP,NOP');
    expect((await simulate(result, { inputs: {} })).reason).toMatch(reason);
  });

  test.each([
    ['"SADD R0, 5000, R1",NOP,NOP,EXIT', /k.csv:2: step 0, column 0: 5000 does not fit/],
    ['NOP,"BEQ R0, 7, 0",NOP,EXIT', /column 1: the hardware has one immediate/],
    ['"SAD R0, R0, R1",NOP,NOP,EXIT', /is no opcode.*SADD/],
    ['"BEQ R0, R1, 4",NOP,NOP,EXIT', /no step from 0 to 0/],
    ['SADD R0, R0, R1,NOP,NOP,EXIT', /expected 4 instructions, not 6/],
    ['NOP,NOP,NOP,NOP', /no step has an EXIT/],
  ])('%s is refused', (row, message) => expect(written(row)).rejects.toThrow(message));
});
