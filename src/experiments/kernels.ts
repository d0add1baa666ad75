// The kernels of a sweep: each file, read in each way that the sweep asks for.
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../base/errors.js';
import { readSource } from '../base/files.js';
import { groupBy } from '../base/lists.js';
import type { Kernel } from '../kernel/kernel.js';
import { holdsGraph, optionsFor } from '../readers/index.js';
import { namedLoops } from '../readers/loop-names.js';
import { flagsOf, readOptionsIn, subjectOf, type ReadOptions } from '../readers/options.js';
import { kernelFilesIn, kernelSource, loadKernel } from '../workbench/load.js';
import { digest, loadDistinct } from './names.js';
import type { Axes } from './suite.js';

type KernelAxes = Pick<Axes, 'kernels' | keyof ReadOptions>;

/** Is told of what is left out, and why. */
type Skip = (what: string) => void;

interface Reading {
  readonly file: string;
  readonly options: ReadOptions;
}

/** Where the headers lay is no part of a run, so that shards on other machines agree. */
export function kernelDigest({ readWith, ...kernel }: Kernel): string {
  const flags = flagsOf({ ...readWith, includeDirs: undefined });
  return digest(flags.length > 0 ? [kernel, flags] : kernel);
}

function isGraph(file: string): boolean {
  try {
    return holdsGraph(readSource(file));
  } catch (error) {
    if (error instanceof InputError) return false;
    throw error;
  }
}

function kernelFiles(name: string): string[] {
  if (!statSync(name, { throwIfNoEntry: false })?.isDirectory()) return [name];
  // SAT-MapIt's graphs have no extension, and two of the files beside them look alike.
  const edgeFiles = readdirSync(name, { recursive: true, encoding: 'utf8' })
    .filter((file) => /(?<!_live(in|out))_edges$/.test(file))
    .map((file) => join(name, file));
  const files = [...kernelFilesIn(name), ...edgeFiles.sort().filter(isGraph)];
  if (files.length === 0) throw new InputError('this folder holds no kernels', { file: name });
  // Beside other kernels, tables and JSON are more likely inputs, fabrics or results than weights.
  const certain = files.filter((file) => !/\.(csv|json)$/i.test(file) || isGraph(file));
  return certain.length > 0 ? certain : files;
}

/** One reading for each innermost loop that can be mapped. */
async function eachLoop({ file, options }: Reading, skip: Skip): Promise<Reading[]> {
  const { program } = await loadKernel(file, { ...options, loop: undefined });
  const readings: Reading[] = [];
  for (const { name } of namedLoops(program!).filter(({ innermost }) => innermost)) {
    const chosen = { ...options, function: program!.name, loop: name };
    const reading = { file, options: optionsFor(kernelSource(file), chosen) };
    if (await loads(reading, skip)) readings.push(reading);
  }
  return readings;
}

async function loads({ file, options }: Reading, skip: Skip): Promise<boolean> {
  try {
    await loadKernel(file, options);
    return true;
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    skip(error.message);
    return false;
  }
}

/** Each option goes to the files that it applies to. One that applies to none is refused. */
async function readingsOf(
  { kernels = [], unroll, ...axes }: KernelAxes,
  skip: Skip,
): Promise<Reading[]> {
  const files = kernels.flatMap(kernelFiles);
  const readings: Reading[] = [];
  for (const factor of [unroll].flat()) {
    const asked = readOptionsIn({ ...axes, unroll: factor });
    const flags = flagsOf(asked);
    const own = files.map((file) => ({
      file,
      options: flags.length > 0 ? optionsFor(kernelSource(file), asked) : {},
    }));
    const used = new Set(own.flatMap(({ options }) => flagsOf(options)));
    const idle = flags.find((flag) => !used.has(flag));
    if (idle)
      throw new InputError(`no kernel here is a ${subjectOf(idle)}, so ${idle} does not apply`);
    for (const reading of own) {
      // C++ in a folder is often no kernel but a test bench or a generator.
      const doubtful = !kernels.includes(reading.file) && /\.c(pp|c|xx)$/i.test(reading.file);
      const whole = { ...reading.options, ...(asked.loop === 'all' && { loop: undefined }) };
      if (doubtful && !(await loads({ ...reading, options: whole }, skip))) continue;
      readings.push(
        ...(reading.options.loop === 'all' ? await eachLoop(reading, skip) : [reading]),
      );
    }
  }
  return readings;
}

/** Where one file is read in several ways, the flags in which they differ go into the name. */
function suffixOf({ options }: Reading, ofFile: readonly Reading[]): string {
  const differs = (flag: string): boolean =>
    ofFile.some((other) => !flagsOf(other.options).includes(flag));
  return ['', ...flagsOf(options).filter(differs)].join(' ');
}

/** The kernels of each sweep. */
export async function sweepKernels(
  sweeps: readonly KernelAxes[],
  skip: Skip = () => {},
): Promise<Kernel[][]> {
  const keyOf = (reading: Reading): string => JSON.stringify(reading);
  const bySweep: Reading[][] = [];
  for (const sweep of sweeps) bySweep.push(await readingsOf(sweep, skip));
  const readings = new Map(bySweep.flat().map((reading) => [keyOf(reading), reading]));
  const byFile = groupBy(readings.values(), ({ file }) => file);
  const suffix = (reading: Reading): string => suffixOf(reading, byFile.get(reading.file)!);
  const kernels = await loadDistinct(
    [...readings.keys()],
    async (key) => {
      const reading = readings.get(key)!;
      const kernel = await loadKernel(reading.file, reading.options);
      return { ...kernel, name: kernel.name + suffix(reading) };
    },
    (key) => readings.get(key)!.file + suffix(readings.get(key)!),
  );
  return bySweep.map((own) => [...new Set(own.map(keyOf))].map((key) => kernels.get(key)!));
}
