import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { schedule, simulate } from '../../../dist/src/index.js';
import { interpret } from '../../../dist/src/kernel/interpreter.js';
import { Host, MOST_CYCLES } from '../../../dist/src/kernel/program/host.js';
import { runLoop } from '../../../dist/src/kernel/program/run-loop.js';
import { callFrom, callOutputs } from '../../../dist/src/readers/inputs/call.js';
import { gccOutputs } from '../../gcc.js';
import { ROOT, kernelFrom } from '../../support.js';

export const readC = (text) => kernelFrom(text, 'test.c');

export const bundledText = (name) =>
  readFileSync(join(ROOT, `benchmarks/kernels/c/${name}.c`), 'utf8');

/** The outputs of a call in which the kernel's interpreter stands in for a machine. */
export function runUnmapped(kernel, values) {
  const { program, loop } = kernel;
  const host = new Host(program, callFrom(program, { values }));
  for (
    host.proceed(MOST_CYCLES, loop.header);
    host.at === loop.header;
    host.proceed(MOST_CYCLES, loop.header)
  )
    runLoop(host, kernel, (stimulus) => interpret(kernel, stimulus));
  return callOutputs(program, host.call, host.effects, { values });
}

/** Adds to each `{ text, calls }` its kernel, and what gcc makes of each call. */
export async function withOracle(sources) {
  const subjects = [];
  for (const source of sources) subjects.push({ ...source, kernel: await readC(source.text) });
  const outputs = gccOutputs(subjects);
  return subjects.map((subject, index) => ({ ...subject, expected: outputs[index] }));
}

/** Schedules a subject, and expects each of its simulated calls to give what gcc's does. */
export async function expectLikeGcc({ text, kernel, calls, expected }, request) {
  const result = await schedule({ kernel, threads: 1, ...request });
  const reports = [];
  for (const inputs of calls) reports.push(await simulate(result, { inputs }));
  expect(
    reports.map(({ reason }) => reason),
    text,
  ).toEqual(calls.map(() => undefined));
  expect(
    reports.map(({ outputs }) => outputs),
    text,
  ).toEqual(expected);
  return { result, reports };
}
