import { describe, expect, test } from 'vitest';
import { range, sum } from '../../../dist/src/base/lists.js';
import {
  SYNC_SLOT,
  admit,
  decodeXr,
  encodeXr,
  execute,
  hyperOp,
} from '../../../dist/src/manycore.js';

const end = hyperOp('end', 1, (_, value) => value, 'end');
const add = hyperOp('sum', 3, (run, to, left, right) => run.writeCM(to, left + right));

function spawn(run, op, ...operands) {
  const frame = run.createInst(op);
  operands.forEach((value, slot) => run.writeCM(frame + slot, value));
  return frame;
}

const fib = hyperOp('fib', 2, (run, n, to) => {
  if (n < 2) return run.writeCM(to, n);
  const frame = spawn(run, add, to);
  spawn(run, fib, n - 1, frame + 1);
  spawn(run, fib, n - 2, frame + 2);
});
const fibonacci = hyperOp('start', 1, (run, n) => void spawn(run, fib, n, run.createInst(end)));

const count = ({ launches }, name) => launches.filter((launch) => launch.hyperOp === name).length;

/** A join that ends the kernel with the word at address 0. */
function joinOf(run, counter) {
  const frame = spawn(
    run,
    hyperOp('join', 1, (own, to) => own.writeCM(to, own.load(0)), 'join'),
    run.createInst(end),
  );
  run.sync(frame + SYNC_SLOT, counter);
  return frame + SYNC_SLOT;
}

describe('conformance programs', () => {
  test.each([
    [3, 2, 5, 2],
    [10, 55, 177, 88],
  ])('Fibonacci of %i', (n, output, fibs, sums) => {
    const execution = execute(fibonacci, { inputs: [n], frames: 256 });
    expect(execution).toMatchObject({ output, findings: [] });
    expect([count(execution, 'fib'), count(execution, 'sum')]).toEqual([fibs, sums]);
  });

  test('vector add on 2x2 CRs gives each a worker, two adds and a join', () => {
    const adder = hyperOp('add', 2, (run, from, done) => {
      for (let at = from; at < from + 32; at++)
        run.store(512 + at, run.load(at) + run.load(256 + at));
      run.sync(done, -1);
    });
    const finish = hyperOp('finish', 1, (run, done) => run.sync(done, -1), 'join');
    const worker = hyperOp('worker', 2, (run, from, done) => {
      const join = spawn(run, finish, done) + SYNC_SLOT;
      run.sync(join, 2);
      for (const offset of [0, 32]) spawn(run, adder, from + offset, join);
      run.fDelete(run.self);
    });
    const start = hyperOp('start', 0, (run) => {
      const done = joinOf(run, 4);
      for (const index of range(4)) {
        const frame = run.rfAlloc(1, [index % 2, index >> 1]);
        run.fBind(frame, worker);
        run.writeCM(frame, 64 * index);
        run.writeCM(frame + 1, done);
      }
    });
    const { findings, launches, memory } = execute(start, {
      columns: 2,
      rows: 2,
      memory: range(512),
    });
    expect(findings).toEqual([]);
    expect(range(256).map((at) => memory.get(512 + at))).toEqual(
      range(256).map((at) => 2 * at + 256),
    );
    for (const place of ['0,0', '1,0', '0,1', '1,1']) {
      const here = launches.filter(({ resource }) => String(resource) === place);
      expect(['worker', 'add', 'finish'].map((name) => count({ launches: here }, name))).toEqual([
        1, 2, 1,
      ]);
    }
  });

  test('a pipeline of three stages rebinds its three frames', () => {
    const [N, FRAMES, DONE, BUFFERS, OUT] = [5, 10, 13, 20, 30];
    const stages = [1, 2, 1].map((counter, stage) => {
      const body = (run, i) => {
        const value = stage === 0 ? i : run.load(BUFFERS + stage - 1);
        run.store(
          stage === 2 ? OUT + i : BUFFERS + stage,
          [value + 1, value * value, -value][stage],
        );
        if (i + 1 < N) {
          run.fBind(run.self, stages[stage]);
          run.writeCM(run.self, i + 1);
          run.sync(run.self + SYNC_SLOT, counter);
        } else run.fDelete(run.self);
        if (stage < 2) run.sync(run.load(FRAMES + stage + 1), -1);
        if (stage > 0 && i + 1 < N) run.sync(run.load(FRAMES + stage - 1), -1);
        if (stage === 2 && i + 1 === N) run.sync(run.load(DONE), -1);
      };
      return hyperOp('PQR'[stage], 1, body, 'join');
    });
    const start = hyperOp('start', 0, (run) => {
      const first = run.fAlloc(3);
      for (const stage of range(3)) run.store(FRAMES + stage, first + 16 * stage + SYNC_SLOT);
      run.store(DONE, joinOf(run, 1));
      for (const stage of [2, 1, 0]) {
        run.fBind(first + 16 * stage, stages[stage]);
        run.writeCM(first + 16 * stage, 0);
        run.sync(first + 16 * stage + SYNC_SLOT, Math.sign(stage));
      }
    });
    const execution = execute(start);
    expect(execution).toMatchObject({ findings: [], peakFrames: 6 });
    expect(range(N).map((i) => execution.memory.get(OUT + i))).toEqual([-1, -4, -9, -16, -25]);
    expect([...'PQR'].map((name) => count(execution, name))).toEqual([N, N, N]);
  });

  const counters = (locked) => {
    const client = hyperOp('client', 3, (run, _, lock, done) => {
      run.store(0, run.load(0) + 1);
      if (locked) run.release(lock);
      run.sync(done, -1);
    });
    return hyperOp('start', 0, (run) => {
      const lock = run.createLock(hyperOp('server', 1, (own, head) => own.writeCM(head, 0)));
      const done = joinOf(run, 3);
      for (let made = 0; made < 3; made++) {
        const frame = run.createInst(client);
        run.writeCM(frame + 1, lock);
        run.writeCM(frame + 2, done);
        if (locked) run.acquire(lock, frame);
        else run.writeCM(frame, 0);
      }
    });
  };

  test('three clients of a lock take three servers, and race without it', () => {
    const execution = execute(counters(true));
    expect([execution.output, execution.findings, count(execution, 'server')]).toEqual([3, [], 3]);
    expect(execute(counters(false)).findings.map(({ kind }) => kind)).toEqual(['race', 'race']);
  });

  test('a store is ordered before a consumer only if it precedes the write that enables it', () => {
    const consumer = hyperOp('consumer', 1, (run) => run.load(7), 'end');
    const handOff = (early) =>
      execute(
        hyperOp('start', 0, (run) => {
          if (early) run.store(7, 42);
          spawn(run, consumer, 0);
          if (!early) run.store(7, 42);
        }),
      );
    expect(handOff(true)).toMatchObject({ output: 42, findings: [] });
    expect(handOff(false).findings).toEqual([
      {
        kind: 'race',
        message: 'start#0 writes address 7 and consumer#1 reads it, in no fixed order',
      },
    ]);
  });

  test('more CEs finish sooner', () => {
    const cycles = (elements) => execute(fibonacci, { inputs: [6], elements }).cycles;
    expect(cycles(4)).toBeLessThan(cycles(1) / 2);
  });
});

test.each([
  ['leak', 'never deleted', (run) => run.fAlloc(1)],
  ['stuck', 'lacks 3', (run) => run.createInst(add)],
  ['stuck', 'counter is 2', (run) => joinOf(run, 2)],
  ['illegal', 'written twice', (run) => run.writeCM(spawn(run, add, 0), 0)],
  ['illegal', 'operand 3 of sum', (run) => run.writeCM(run.createInst(add) + 3, 0)],
  ['illegal', 'no bound frame', (run) => run.writeCM(run.fAlloc(1), 0)],
  ['illegal', 'not a join', (run) => run.sync(run.createInst(add) + SYNC_SLOT, 1)],
  ['illegal', 'not 15', (run) => run.sync(joinOf(run, 1) - 1, 1)],
  ['illegal', 'negative', (run) => run.sync(joinOf(run, 1), -2)],
  ['illegal', 'already zero', (run) => run.sync(joinOf(run, 0), 1)],
  ['illegal', 'still bound', (run) => run.fDelete(run.createInst(add))],
  ['illegal', 'CreateInst made', (run) => run.fBind(run.self, add)],
  ['illegal', '1 to 16', (run) => run.fAlloc(17)],
  ['illegal', 'exhausted', (run) => range(4).map(() => run.fAlloc(16))],
  ['illegal', 'outside', (run) => run.rfAlloc(1, [1, 0])],
  ['illegal', 'nobody holds', (run) => run.release(run.createLock(end))],
  ['illegal', 'only once', (run) => [1, 2].map((value) => spawn(run, end, value))],
])('%s: %s', (kind, text, body) => {
  expect(execute(hyperOp('start', 0, body)).findings).toContainEqual({
    kind,
    message: expect.stringContaining(text),
  });
});

test('XR encodings', () => {
  expect(encodeXr({ name: 'CreateInst', rd: 10, rs1: 11 })).toBe(0x0205850b);
  expect(encodeXr({ name: 'WriteCM', rs1: 10, rs2: 11, offset: 4 })).toBe(0x00b5120b);
  ['End', 'CreateInst', 'FAlloc', 'RFAlloc', 'FBind', 'FDelete'].forEach((name, funct7) => {
    expect(encodeXr({ name })).toBe(funct7 * 2 ** 25 + 0b1011);
    expect(decodeXr(encodeXr({ name, rd: 1, rs1: 2, rs2: 31 }))).toEqual({
      name,
      rd: 1,
      rs1: 2,
      rs2: 31,
    });
  });
  const sync = { name: 'Sync', rs1: 3, rs2: 4, offset: -60 };
  expect([decodeXr(encodeXr(sync)), (encodeXr(sync) >> 12) & 7, decodeXr(0x13)]).toEqual([
    sync,
    2,
    undefined,
  ]);
});

describe('the resource manager', () => {
  const FABRIC = { columns: 4, rows: 4 };
  const kernel = (n, fields) => ({ start: fibonacci, inputs: [n], ...fields });
  const story = ({ signals }, id) =>
    signals
      .filter(({ kernel }) => kernel === id)
      .map(({ type }) => type)
      .join(' ');
  const when = ({ signals }, id, wanted) =>
    signals.findLast(({ kernel, type }) => kernel === id && type === wanted).cycle;
  const outputs = ({ kernels }) =>
    kernels.map(({ executions }) => executions.map(({ output }) => output));

  test('an overlapping request is refused until the CRs are free', () => {
    const run = admit(
      [kernel(7, { columns: 2 }), kernel(5, { origin: [1, 0], columns: 2 })],
      FABRIC,
    );
    expect(story(run, 1)).toBe('request nack request ack programmed executed output');
    expect(when(run, 1, 'ack')).toBe(when(run, 0, 'output'));
    expect(outputs(run)).toEqual([[13], [5]]);
  });

  test('two kernels that end together both deliver', () => {
    const lasting = (cycles) => ({
      start: hyperOp('start', 0, (run) => (run.compute(cycles), cycles), 'end'),
      words: 8,
    });
    const run = admit([lasting(50), { ...lasting(40), origin: [3, 3] }], FABRIC);
    const ends = run.kernels.map(
      ({ executions }, id) => when(run, id, 'programmed') + executions[0].cycles,
    );
    expect(ends[0]).toBe(ends[1]);
    expect([outputs(run), when(run, 1, 'output') - when(run, 0, 'output')]).toEqual([
      [[50], [40]],
      1,
    ]);
  });

  test('a kernel of many hyperOps is correct', () => {
    const [{ state, executions }] = admit([kernel(10, { frames: 256 })], FABRIC).kernels;
    expect([state, executions[0].output, executions[0].findings]).toEqual(['done', 55, []]);
  });

  test('partial programming starts on the free CRs, and ends sooner', () => {
    const kernels = [kernel(7), kernel(3, { columns: 4 }), kernel(4, { rows: 4 })];
    const [whole, partial] = [admit(kernels, FABRIC), admit(kernels, { ...FABRIC, partial: true })];
    expect(story(partial, 1)).toBe('request ack programmed executed output');
    expect(outputs(partial)).toEqual([[13], [2], [3]]);
    expect(partial.cycles).toBeLessThan(whole.cycles);
  });

  test('a streaming kernel holds its CRs until it is flushed', () => {
    const streaming = { start: fibonacci, stream: [[3], [4], [5]] };
    expect(admit([streaming, kernel(2)], FABRIC).kernels.map(({ state }) => state)).toEqual([
      'executing',
      'waiting',
    ]);
    const run = admit([{ ...streaming, flushAt: 5000 }, kernel(2)], FABRIC);
    expect([outputs(run), when(run, 1, 'ack')]).toEqual([[[2, 3, 5], [1]], 5000]);
    expect(story(admit([kernel(3, { flushAt: 10 })], FABRIC), 0)).toBe('request ack flush flushed');
  });

  test('signals are words on the wire', () => {
    const { signals } = admit([kernel(1, { origin: [7, 3], rows: 2 })], { columns: 8, rows: 8 });
    expect(signals[0].words).toEqual([0xff010000, 0x80000000, 0x80, 0xfe000000]);
    expect(sum(signals.map(({ words }) => (words[0] >> 16) & 0xff))).toBe(0x3b);
    expect(signals.slice(1).map(({ words }) => words.length)).toEqual([1, 1, 1, 1]);
  });
});
