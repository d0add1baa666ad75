// The kernels of a sweep: each file, read in each way that the sweep asks for.
import { statSync } from 'node:fs';
import { InputError } from '../base/errors.js';
import { groupBy } from '../base/lists.js';
import type { Kernel } from '../kernel/kernel.js';
import { takesOptions } from '../readers/index.js';
import { flagsOf, readOptionsIn, type ReadOptions } from '../readers/options.js';
import { kernelFilesIn, kernelSource, loadKernel } from '../workbench/load.js';
import { digest, loadDistinct } from './names.js';
import type { Axes } from './suite.js';

type KernelAxes = Pick<Axes, 'kernels' | keyof ReadOptions>;

interface Reading {
  readonly file: string;
  readonly options: ReadOptions;
}

/** Where the headers lay is no part of a run, so that shards on other machines agree. */
export function kernelDigest({ readWith, ...kernel }: Kernel): string {
  const flags = flagsOf({ ...readWith, includeDirs: undefined });
  return digest(flags.length > 0 ? [kernel, flags] : kernel);
}

function kernelFiles(name: string): string[] {
  if (!statSync(name, { throwIfNoEntry: false })?.isDirectory()) return [name];
  const files = kernelFilesIn(name);
  if (files.length === 0) throw new InputError('this folder holds no kernels', { file: name });
  // Beside other kernels, tables and JSON are more likely inputs, fabrics or results than weights.
  const certain = files.filter((file) => !/\.(csv|json)$/i.test(file));
  return certain.length > 0 ? certain : files;
}

/** The options go to the C files of a sweep. If it has none, loading refuses them. */
async function readingsOf({ kernels = [], unroll, ...axes }: KernelAxes): Promise<Reading[]> {
  const files = kernels.flatMap(kernelFiles);
  const ways = [unroll].flat().map((factor) => readOptionsIn({ ...axes, unroll: factor }));
  const asked = flagsOf(ways[0]).length > 0;
  const takers = new Set(files.filter((file) => asked && takesOptions(kernelSource(file))));
  return files.flatMap((file) =>
    takers.size > 0 && !takers.has(file)
      ? [{ file, options: {} }]
      : ways.map((options) => ({ file, options })),
  );
}

/** Where one file is read in several ways, the flags in which they differ go into the name. */
function suffixOf({ options }: Reading, ofFile: readonly Reading[]): string {
  const differs = (flag: string): boolean =>
    ofFile.some((other) => !flagsOf(other.options).includes(flag));
  return ['', ...flagsOf(options).filter(differs)].join(' ');
}

/** The kernels of each sweep. */
export async function sweepKernels(sweeps: readonly KernelAxes[]): Promise<Kernel[][]> {
  const keyOf = (reading: Reading): string => JSON.stringify(reading);
  const bySweep: Reading[][] = [];
  for (const sweep of sweeps) bySweep.push(await readingsOf(sweep));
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
  return bySweep.map((own) => own.map((reading) => kernels.get(keyOf(reading))!));
}
