// What the tests of the relay, grid and streaming machines share.
import { expect } from 'vitest';
import { range } from '../dist/src/base/lists.js';
import { below, pick, seededRandom } from '../dist/src/base/random.js';
import { loadFabric, schedule, verify } from '../dist/src/index.js';
import { withSolver } from '../dist/src/solvers/session.js';
import * as models from '../dist/src/workbench/model.js';
import { kernelFrom } from './support.js';

export function map(kernel, fabric, scheduler, more = {}) {
  return schedule({ kernel, fabric, scheduler, threads: 1, timeLimit: 60, ...more });
}

/** Ends an anytime search at its first schedule that is good enough. */
export function mapUntil(kernel, fabric, scheduler, enough = () => true, more = {}) {
  const stop = new AbortController();
  const onProgress = ({ best }) => best && enough(best) && stop.abort();
  return map(kernel, fabric, scheduler, { signal: stop.signal, onProgress, ...more });
}

export async function fabricWith(name, changes) {
  return { ...(await loadFabric(name)), ...changes };
}

/** The first violation of a copy of a result, after `damage` has changed it. */
export async function violationAfter(result, damage) {
  expect((await verify(result)).violations).toEqual([]);
  const copy = structuredClone(result);
  damage(copy);
  const [violation] = (await verify(copy)).violations;
  return violation && `${violation.rule}: ${violation.message}`;
}

export async function buildModel({ limits, ...request }) {
  return (await models.buildModel(await models.prepareModelJob(request), limits)).model;
}

export async function statusOf(model) {
  return withSolver(
    'cadical-wasm',
    async (solver) => (await solver.solve(model, { seconds: 60 })).status,
  );
}

/** Two inputs, `count` operations on earlier values or constants, and the unused values as outputs. */
export function randomKernel(seed, count) {
  const random = seededRandom(seed);
  const values = ['a', 'b'];
  const used = new Set();
  const operand = () => {
    const name = pick(random, values.slice(-5));
    used.add(name);
    return name;
  };
  const statements = range(count).map((index) => {
    const operands = [operand(), random() < 0.3 ? below(random, 9) : operand()];
    values.push(`v${index}`);
    return `v${index} = ${pick(random, ['Add', 'Add', 'Sub', 'Mul'])}(${operands})`;
  });
  const outputs = values.filter((name) => !used.has(name)).map((name) => `Output: ${name}`);
  return kernelFrom(['Input: a', 'Input: b', ...statements, ...outputs].join('\n'));
}

export const ACCUMULATOR = `digraph { x [opcode=input]; s [opcode=add]; y [opcode=output];
  x -> s [operand=0]; s -> s [operand=1, distance=1]; s -> y [operand=0] }`;
