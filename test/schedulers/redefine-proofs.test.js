// REDEFINE's claims, against a search of everything that asks only the verifier.
import { expect, test } from 'vitest';
import { permutations, range } from '../../dist/src/base/lists.js';
import { pick, seededRandom } from '../../dist/src/base/random.js';
import { compile } from '../../dist/src/compiler/redefine/index.js';
import { everyFanOut, withoutMovs } from '../../dist/src/compiler/redefine/mov-trees.js';
import { schedule } from '../../dist/src/index.js';
import { storeCode } from '../../dist/src/machines/redefine/stored-code.js';
import { redefine } from '../../dist/src/registry/redefine.js';
import { evidenceFor } from '../../dist/src/workbench/certificates/format.js';
import { expectCertified, expectCovered } from '../certificates.js';
import {
  choices,
  fabricWith,
  listed,
  op,
  output,
  randomKernel,
} from '../machines/redefine/support.js';

/** Two CEs, in two rows. */
async function pair(name, { network, ...changes } = {}) {
  const fabric = await fabricWith(name, {
    ...changes,
    network: { topology: 'mesh', width: 2, height: 2, wrap: 'none', ...network },
  });
  return { ...fabric, units: fabric.units.filter(({ hosts }) => !hosts) };
}

const outputs = (node, count) =>
  range(count).map((at) => ({ ...output(node), name: `y${node}_${at}` }));

/** The first instruction's destinations as they are, and with each subset of them behind a MOV. */
function* codesOf(kernel, fabric) {
  const code = compile(kernel, fabric);
  const hyperOps = [{ ...code.hyperOps[0], tasks: withoutMovs(code.hyperOps[0].tasks) }];
  const plain = storeCode({ ...code, hyperOps }, fabric);
  const [first, ...rest] = plain.hyperOps[0].instructions;
  const moved = (sends) =>
    sends.map((send) => ('task' in send ? { ...send, task: send.task + 1 } : send));
  yield plain;
  for (const subset of range(2 ** first.destinations.length)) {
    const part = (bit) => moved(first.destinations.filter((_, at) => ((subset >> at) & 1) === bit));
    const instructions = [
      { ...first, destinations: [...part(0), { task: 1, port: 0 }] },
      { name: 'mov', op: 'move', inserted: true, operands: 1, feeds: [], destinations: part(1) },
      ...rest.map((each) => ({ ...each, destinations: moved(each.destinations) })),
    ];
    yield { ...plain, hyperOps: [{ ...plain.hyperOps[0], instructions }] };
  }
}

/** Orders that differ only among the exports are the same to the hardware. */
function sendOrdersOf({ destinations }) {
  const key = (order) => order.map((at) => ('task' in destinations[at] ? at : 'out')).join();
  return [
    ...new Map(permutations(destinations.length).map((order) => [key(order), order])).values(),
  ];
}

function leastCycles(job) {
  let best = Infinity;
  for (const code of codesOf(job.kernel, job.fabric)) {
    const [{ instructions }] = code.hyperOps;
    const judged = (placement) => redefine.verify(job, { ...code, placement, contexts: [0] });
    if (judged([]).violations[0].rule !== 'placement') continue;
    for (const orders of permutations(instructions.length))
      for (const places of choices(
        instructions.map(() => ['ce:1,0', 'ce:1,1'].slice(0, job.fabric.window)),
      ))
        for (const sends of choices(instructions.map(sendOrdersOf))) {
          const placement = instructions.map(({ name }, at) => ({
            name,
            hyperOp: 0,
            resource: places[at],
            order: orders[at],
            sends: sends[at],
          }));
          best = Math.min(best, judged(placement).metrics?.cycles ?? Infinity);
        }
  }
  return best;
}

async function tinyProblem(seed) {
  const random = seededRandom(seed);
  const loads = seed % 3 === 2;
  const nodes = [
    loads ? op('a', 'load', '1') : op('a', pick(random, ['i32.add', 'i32.mul']), '1', '2'),
    pick(random, [
      op('b', 'i32.not', 0),
      op('b', 'i32.mul', 0, '3'),
      op('b', 'load', 0),
      op('b', 'store', 0, 0),
    ]),
    ...outputs(0, loads ? 1 : pick(random, [1, 3, 3])),
    ...outputs(1, pick(random, [0, 1])),
  ];
  const orders = loads && random() < 0.5 ? [{ from: 0, to: 1, distance: 0 }] : [];
  const changes = {
    element: { distance: pick(random, [1, 2, 4]) },
    launch: { prefetch: random() < 0.3, cycles: pick(random, [0, 6]) },
    network: { flits: pick(random, [1, 1, 2]) },
  };
  return {
    kernel: { name: `tiny${seed}`, nodes, orders },
    fabric: await pair(pick(random, ['redefine', 'redefine-base', 'redefine-i']), changes),
  };
}

const exact = (problem) => schedule({ ...problem, scheduler: 'exact', threads: 1, timeLimit: 100 });

test.each(range(Number(process.env.CGRA_RANDOM_GRAPHS ?? 3)).map((at) => at + 1))(
  'the optimum of tiny graph %i is the least that the verifier accepts',
  async (seed) => {
    const result = await exact(await tinyProblem(seed));
    expect([result.status, result.metrics.cycles]).toEqual(['optimal', leastCycles(result)]);
    await expectCovered(result);
  },
);

test('the optimum and its certificate cover every choice of MOV trees', async () => {
  const kernel = {
    name: 'fan',
    nodes: [op('a', 'i32.add', '1', '2'), op('b', 'i32.add', 0, 0), ...outputs(0, 3)],
  };
  const result = await exact({ kernel, fabric: await pair('redefine', { window: 1 }) });
  // With the compiler's own tree, the least is 19.
  expect([result.status, result.metrics.cycles, leastCycles(result)]).toEqual(['optimal', 18, 18]);
  const [{ question }] = await expectCertified(result);
  expect(question.trees).toHaveLength(10);
  const { refutation } = await evidenceFor(result);
  expect(() => refutation({ ...question, trees: question.trees.slice(1) })).toThrow(
    'there are 10 choices',
  );
});

const FORK = {
  name: 'fork',
  nodes: [
    op('a', 'i32.not', '1'),
    op('b', 'i32.mul', 0, 0),
    op('c', 'i32.not', 0),
    output(1),
    output(2),
  ],
};

test('a cut against a schedule that meets the horizon is refused', async () => {
  const result = await exact({ kernel: FORK, fabric: 'redefine' });
  const [{ instructions }] = result.hyperOps;
  const entries = instructions.map(({ name }) =>
    result.placement.find((entry) => entry.name === name),
  );
  const plan = {
    sequence: [...entries.keys()].sort((left, right) => entries[left].order - entries[right].order),
    places: entries.map(({ resource }) => Number(resource[3]) + 6 * Number(resource[5])),
    sendOrders: entries.map(({ sends }) => sends),
  };
  const { refutation } = await evidenceFor(result);
  const question = { horizon: result.metrics.cycles, trees: [{ watched: [], slower: [plan] }] };
  expect(() => refutation(question)).toThrow(`takes only ${result.metrics.cycles} cycles`);
});

test('a path and a missing unit are checked by arithmetic', async () => {
  const chain = {
    name: 'chain',
    nodes: [op('a', 'i32.not', '1'), op('b', 'i32.not', 0), output(1)],
  };
  const [found, refused] = [await listed(chain), await listed('kalman', 'redefine-crypto')];
  expect([found.status, refused.status]).toEqual(['optimal', 'infeasible']);
  const [[path], [lack]] = [await expectCertified(found), await expectCertified(refused)];
  const { witnesses } = await redefine.proofs();
  expect(() => witnesses.path(found, { ...path.witness, nodes: [1, 0] })).toThrow('does not wait');
  expect(() => witnesses.operation({ ...refused, fabric: found.fabric }, lack.witness)).toThrow(
    'can run',
  );
});

test('the search and the checker agree on the critical path', async () => {
  for (const seed of range(6)) {
    const kernel = randomKernel(seededRandom(seed), 4 + 4 * seed, { carried: seed % 2 === 0 });
    const result = await listed(kernel, ['redefine', 'redefine-base', 'redefine-i'][seed % 3]);
    expect(await expectCovered(result)).toEqual([{ cycles: [-Infinity, result.bound.cycles - 1] }]);
  }
});

test('with too many MOV trees, the bound of one choice is only a note', async () => {
  const kernel = { name: 'wide', nodes: [op('a', 'i32.not', '1'), ...outputs(0, 6)] };
  const fabric = await pair('redefine');
  expect(everyFanOut(compile(kernel, fabric).hyperOps[0].tasks, 1000)).toBeUndefined();
  const result = await exact({ kernel, fabric });
  expect(result.status).toBe('feasible');
  expect(result.bound).toEqual((await listed(kernel, fabric)).bound);
  expect(result.notes.join()).toContain(
    `MOV trees no schedule takes fewer than ${result.metrics.cycles} cycles`,
  );
});
