// Runs the user's compiler, and the program that it makes, in a folder of their own.
import { spawnSync, type SpawnSyncReturns } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { InputError, quote } from '../../base/errors.js';
import type { KernelSource, ReadOptions } from '../../readers/options.js';
import { NOT_BOOLEAN, RUNTIME } from './runtime.js';
import { Disagreement } from './transfer.js';

const MOST_SECONDS = 120;
/** They settle what C leaves open as the workbench does, and let old code through. */
const FLAGS = '-O0 -w -fwrapv -fsigned-char -ffp-contract=off -fno-strict-aliasing -fpermissive';
/** Only newer compilers have this one. */
const ZEROED_LOCALS = '-ftrivial-auto-var-init=zero';
/** Room for an array that the file declares and does not define. */
const EXTERNAL_BYTES = 2 ** 25;

export interface Unit {
  readonly source: KernelSource;
  readonly options: ReadOptions;
  readonly cplusplus: boolean;
  /** Headers that the reader left out. The compiler gets empty ones, unless it has them. */
  readonly missing: readonly string[];
  /** The C that follows the file. */
  readonly drivers: string;
  /** The globals that the drivers use. */
  readonly globals: readonly string[];
}

function execute(
  program: string,
  flags: string[],
  cwd?: string,
  input?: string,
): SpawnSyncReturns<string> {
  return spawnSync(program, flags, {
    cwd,
    input,
    encoding: 'utf8',
    stdio: ['pipe', 'ignore', 'pipe'],
    env: { ...process.env, LC_ALL: 'C' },
    timeout: MOST_SECONDS * 1000,
    killSignal: 'SIGKILL',
    maxBuffer: 2 ** 26,
  });
}

/** Call it before any work. */
export function requireCompiler(compiler: string): void {
  if (compiler === '' || execute(compiler, ['--version']).status !== 0)
    throw new InputError(`cannot run the compiler ${quote(compiler)}; name one such as gcc`);
}

/** The path by which the compiler is to read the user's file. */
function pathOf({ file, text, onDisk }: KernelSource, folder: string): string {
  if (onDisk) return resolve(file);
  writeFileSync(join(folder, 'kernel.h'), `#line 1 ${JSON.stringify(file)}\n${text}\n`);
  return join(folder, 'kernel.h');
}

/** Leaves the program in `folder`. Whatever the file uses and does not define is filled with zeros. */
export function build(compiler: string, unit: Unit, folder: string): void {
  const { source, options, cplusplus } = unit;
  const inFolder = (name: string): string => join(folder, name);
  const check = ({ status, stderr, error }: SpawnSyncReturns<string>): void => {
    if (status === 0) return;
    const lines = stderr.trim().split('\n');
    const cause = lines.find((line) => /error/.test(line)) ?? (lines[0] || error?.message);
    throw new InputError(`${compiler} cannot build this: ${cause}`, { file: source.file });
  };
  for (const name of unit.missing.filter((each) => /^[\w-]+([./][\w-]+)*$/.test(each))) {
    const path = inFolder(join('missing', name));
    mkdirSync(dirname(path), { recursive: true });
    if (!existsSync(path)) writeFileSync(path, '');
  }
  writeFileSync(inFolder('driver.c'), unit.drivers);
  const flags = [
    ...FLAGS.split(' '),
    ...(options.includeDirs ?? []).map((each) => `-I${resolve(each)}`),
    ...(options.define ?? []).map((each) => `-D${each}`),
    ...(options.undefine ?? []).map((each) => `-U${each}`),
    ...['-idirafter', inFolder('missing'), '-include', pathOf(source, folder)],
    ...['-c', '-x', cplusplus ? 'c++' : 'c', inFolder('driver.c'), '-o', inFolder('driver.o')],
  ];
  const compiled = execute(compiler, [ZEROED_LOCALS, ...flags]);
  check(compiled.stderr.includes('trivial-auto-var-init') ? execute(compiler, flags) : compiled);

  const link = (undefinedNames: Iterable<string>): SpawnSyncReturns<string> => {
    const stubs = [...undefinedNames].map((name, at) => {
      const bytes = unit.globals.includes(name) ? EXTERNAL_BYTES : 256;
      return `char cgra_stub${at}[${bytes}] __asm__("${name}") __attribute__((aligned(64)));`;
    });
    writeFileSync(inFolder('runtime.c'), [RUNTIME, ...stubs].join('\n'));
    return execute(compiler, [
      ...['-w', inFolder('driver.o'), '-x', 'c', inFolder('runtime.c'), '-o', inFolder('program')],
      ...['-lm', ...(cplusplus ? ['-lstdc++', '-Wl,--no-demangle'] : [])],
    ]);
  };
  const linked = link([]);
  const lacking = [...linked.stderr.matchAll(/undefined (?:reference to [`']|symbol: )([\w$]+)/g)];
  check(lacking.length > 0 ? link(new Set(lacking.map(([, name]) => name))) : linked);
}

/** The words that the program in `folder` writes for this input. */
export function run(folder: string, input: string): string[] {
  const output = join(folder, 'cgra-output');
  rmSync(output, { force: true });
  const { status, signal, stderr } = execute(join(folder, 'program'), [], folder, `${input} -1\n`);
  if (status === NOT_BOOLEAN) throw new InputError('a bool must be given as 0 or 1');
  const words = existsSync(output) ? readFileSync(output, 'utf8').trimEnd().split('\n') : [];
  if (status === 0 && words.pop() === 'end') return words;
  const how =
    signal === 'SIGKILL'
      ? `is stopped after ${MOST_SECONDS} s`
      : `ends with ${signal ?? `exit(${status})`}`;
  const said = stderr?.trim().split('\n').at(-1);
  throw new Disagreement(`${how}${said ? `, saying ${quote(said)}` : ''}`);
}
