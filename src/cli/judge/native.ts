// What a C compiler makes of calls of the user's own, unchanged functions.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { dataOf } from '../../kernel/program/data.js';
import type { Program } from '../../kernel/program/program.js';
import { reachedFrom, type Outline } from '../../readers/c/function-choice.js';
import { readUnit, type Unit } from '../../readers/c/parser/unit.js';
import { preprocess } from '../../readers/c/preprocessor/index.js';
import { callFrom, callOutputs } from '../../readers/inputs/call.js';
import type { Outputs } from '../../readers/inputs/outputs.js';
import type { Inputs } from '../../readers/inputs/stimulus.js';
import type { KernelSource, ReadOptions } from '../../readers/options.js';
import { build, run } from './build.js';
import { driversOf } from './driver.js';
import { PRELUDE } from './runtime.js';
import { signatureOf } from './signature.js';
import { decodeEffects, encodeCall } from './transfer.js';

/** Some functions of one file, built. `close` removes what that left on the disk. */
export interface Native {
  /** The outputs of each call, as `simulate` gives them, except for static locals. */
  outputsOf(calls: readonly { program: Program; inputs: Inputs }[]): Outputs[];
  close(): void;
}

export const staticLocals = (program: Program): string[] =>
  dataOf(program).flatMap(({ name, owner }) => (owner === undefined ? [] : name));

const globalsOf = (program: Program): string[] =>
  dataOf(program).flatMap(({ name, variable, role }) =>
    role === 'global' ? (variable ?? name) : [],
  );

/** Unset global pointers that the bodies only ever follow. */
function followedPointers({ tokens, scope }: Unit, bodies: readonly Outline[]): string[] {
  const body = bodies.flatMap(({ rows }) => tokens.slice(...rows).map(({ text }) => text));
  const isFollowed = (at: number): boolean =>
    body[at - 1] === '*' || /^(\[|->)$/.test(body[at + 1]);
  return [...new Set(body)].filter((name) => {
    const named = scope.names.get(name);
    if (named?.kind !== 'variable' || named.initialiser || named.storage === 'extern') return false;
    const isPointer = named.type.kind === 'pointer' && !named.type.const;
    return isPointer && body.every((text, at) => text !== name || isFollowed(at));
  });
}

export function buildNative(
  compiler: string,
  source: KernelSource,
  options: ReadOptions,
  programs: readonly Program[],
): Native {
  const preprocessed = preprocess(source, options);
  const { tokens, cplusplus, missing } = preprocessed;
  const unit = readUnit(tokens, cplusplus);
  const functions = [...unit.functions.values()].flat();
  const reached = programs.flatMap(({ name }) => reachedFrom(name, functions));
  const globals = programs.flatMap(globalsOf);
  const subjects = programs.map((program) => {
    const definition = functions.find(({ name }) => name === program.name)!;
    const names = definition.signature().parameters.flatMap(({ name }) => name || []);
    return { program, signature: signatureOf(tokens, program.name, definition.rows[0], names) };
  });
  // An inline function of C is only compiled where it is also declared extern.
  const externs = (cplusplus ? [] : reached).map(
    ({ name }) => `extern __typeof__(${name}) ${name};`,
  );
  // The reader drops a load whose value is unused, but the compiler's build still makes it.
  const idle = followedPointers(unit, reached).filter((name) => !globals.includes(name));
  // The user's loops may have been cut short by a macro.
  const drivers = ['#undef for', PRELUDE, ...externs, driversOf(subjects, idle)].join('\n');
  const folder = mkdtempSync(join(tmpdir(), 'cgra-check-'));
  const close = (): void => rmSync(folder, { recursive: true, force: true });
  try {
    build(compiler, { source, options, cplusplus, missing, drivers, globals }, folder);
  } catch (error) {
    close();
    throw error;
  }

  const inOneProcess: Native['outputsOf'] = (batch) => {
    const calls = batch.map(({ program, inputs }) => callFrom(program, inputs));
    const input = batch.map(({ program, inputs }, at) => {
      const given = Object.keys(inputs.values as object);
      return `${programs.indexOf(program)} ${encodeCall(program, calls[at], given)}`;
    });
    const words = run(folder, input.join('\n')).values();
    return batch.map(({ program, inputs }, at) => {
      const effects = decodeEffects(program, calls[at], () => words.next().value!);
      const outputs = Object.entries(callOutputs(program, calls[at], effects, inputs));
      return Object.fromEntries(outputs.filter(([name]) => !staticLocals(program).includes(name)));
    });
  };
  // Each call must find the globals as they are initialised.
  const outputsOf: Native['outputsOf'] = (calls) =>
    calls.some(({ program }) => globalsOf(program).length > 0)
      ? calls.flatMap((call) => inOneProcess([call]))
      : inOneProcess(calls);
  return { outputsOf, close };
}
