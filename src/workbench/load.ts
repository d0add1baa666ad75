// Finds kernels and fabrics by file or by bundled name.
import { existsSync, readdirSync, statSync } from 'node:fs';
import { basename, extname, join } from 'node:path';
import type { AbstractGraph } from 'graphology-types';
import { withoutAnnotations } from '../base/annotations.js';
import { InputError, didYouMean, quote } from '../base/errors.js';
import { cleanText, packagePath, readSource, type Source } from '../base/files.js';
import { checkFormat, jsonError, parseJson, validate } from '../base/json.js';
import { LIMITS } from '../base/limits.js';
import type { Kernel } from '../kernel/kernel.js';
import { FOREIGN_FORMATS, foreignFormatOf, isFabricFile } from '../readers/fabrics/formats.js';
import { readForeignFabric } from '../readers/fabrics/index.js';
import { KERNEL_EXTENSIONS, readKernel } from '../readers/index.js';
import { flagsOf, type KernelSource, type ReadOptions } from '../readers/options.js';
import { sizeFrom } from '../machines/layout.js';
import { FABRIC_FORMAT, type Fabric } from '../machines/machine.js';
import { MACHINES, machineNamed, type Machine } from '../registry/index.js';
import { checkReadOptions } from './request.js';
import { ORIGINS } from './fabric-names.js';

/** The kernel files in a folder and below it, in a fixed order. Headers there are not kernels. */
export function kernelFilesIn(folder: string): string[] {
  const rank = (file: string): number => KERNEL_EXTENSIONS.indexOf(extname(file).toLowerCase());
  return readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .filter((file) => rank(file) >= 0 && !/\.(h|hpp)$/i.test(file))
    .sort((left, right) => rank(left) - rank(right) || (left < right ? -1 : 1))
    .map((file) => join(folder, file));
}

/** Files by name. A name has no extension unless an earlier file took the bare one. */
export function bundledKernels(): Map<string, string> {
  const files = new Map<string, string>();
  for (const file of kernelFilesIn(packagePath('benchmarks', 'kernels'))) {
    const bare = basename(file, extname(file));
    files.set(files.has(bare) ? basename(file) : bare, file);
  }
  return files;
}

function filesByName(...folder: string[]): Map<string, string> {
  const files = readdirSync(packagePath(...folder)).filter((file) => extname(file) !== '');
  return new Map(
    files.sort().map((file) => [basename(file, extname(file)), packagePath(...folder, file)]),
  );
}

export const bundledFabrics = (): Map<string, string> => filesByName('models');
export const bundledTables = (): Map<string, string> => filesByName('benchmarks', 'tables');

/** Text that a program hands in, cleaned as a file's would be. */
export function givenSource(from: Source): Source {
  if (typeof from?.file !== 'string' || typeof from.text !== 'string')
    throw new InputError('expected a path, a bundled name or { file, text }');
  return { file: from.file, text: cleanText(from.text) };
}

const isFile = (path: string): boolean => existsSync(path) && !statSync(path).isDirectory();

/** A file wins over a bundled name. */
function findSource(
  what: string,
  name: string,
  bundled: () => Map<string, string>,
  others: readonly string[] = [],
): Source {
  if (isFile(name)) return readSource(name);
  const known = bundled();
  const file = known.get(name) ?? [...known.values()].find((path) => basename(path) === name);
  if (file) return { ...readSource(file), file: basename(file) };
  if (existsSync(name) || /[\\/]/.test(name)) return readSource(name);
  const hint =
    didYouMean(name, [...known.keys(), ...others, ...readdirSync('.')]) ||
    `; see "cgra list ${what}s"`;
  throw new InputError(
    `unknown ${what} ${quote(name)}: it is neither a file nor a bundled name${hint}`,
  );
}

export function kernelSource(name: string): KernelSource {
  return { ...findSource('kernel', name, bundledKernels), ...(isFile(name) && { onDisk: true }) };
}

export function tableSource(name: string): Source {
  return findSource('table', name, bundledTables);
}

export function isGraphology(given: unknown): given is AbstractGraph {
  return typeof (given as Partial<AbstractGraph> | null)?.forEachEdge === 'function';
}

/**
 * Loads a kernel from a file, a bundled name, a graphology graph, or text whose `file` gives its
 * name and format.
 */
export async function loadKernel(
  from: string | Source | AbstractGraph,
  options?: ReadOptions,
): Promise<Kernel> {
  if (isGraphology(from)) {
    const [idle] = flagsOf(checkReadOptions(options));
    if (idle) throw new InputError(`this is a graph, so ${idle} does not apply`);
    return (await import('../readers/graphs/node-link.js')).readGraphology(from);
  }
  const source = typeof from === 'string' ? kernelSource(from) : givenSource(from);
  const foreign = isFabricFile(source) && foreignFormatOf(source);
  if (foreign)
    throw new InputError(`this is a fabric (${foreign}), not a kernel; give it to --fabric`, {
      file: source.file,
    });
  const kernel = await readKernel(source, checkReadOptions(options));
  if (options?.function !== undefined && !kernel.program)
    throw new InputError('this is no C file, so it has no function to choose', {
      file: source.file,
    });
  return kernel;
}

async function fabricSchemaFor(
  data: unknown,
  source: Source | undefined,
  path: readonly string[],
): Promise<Machine['fabricSchema']> {
  const name = String((data as Partial<Fabric> | null)?.machine);
  const names = MACHINES.map((entry) => entry.name);
  if (!names.includes(name))
    throw jsonError(
      source,
      [...path, 'machine'],
      `expected one of ${names.join(', ')}${didYouMean(name, names)}`,
    );
  return (await machineNamed(name)).fabricSchema;
}

/** Checks fabric data, found at `path` in `source`, against its machine's schema. */
export async function checkFabric(
  data: unknown,
  source: Source | undefined,
  path: readonly string[] = [],
): Promise<Fabric> {
  return validate(await fabricSchemaFor(data, source, path), data, source, path);
}

/** A checked copy of a fabric that a program hands in, which may leave out the file's header. */
export async function givenFabric(given: Fabric): Promise<Fabric> {
  const fields = Object.entries(given).filter(([, value]) => value !== undefined);
  const whole = { ...FABRIC_FORMAT, ...Object.fromEntries(fields) };
  const schema = await fabricSchemaFor(whole, undefined, ['fabric']);
  const { data, notes } = withoutAnnotations(schema, whole, 'fabric');
  const fabric = validate(schema, data, undefined, ['fabric']);
  const origin = ORIGINS.get(given);
  ORIGINS.set(fabric, {
    errorAt: origin?.errorAt ?? ((path, cause) => jsonError(undefined, ['fabric', ...path], cause)),
    notes: [...(origin?.notes ?? []), ...notes],
  });
  return fabric;
}

/** The fabric that a name such as `torus:4x4` stands for, if it is such a name. */
export async function generateFabric(name: string): Promise<Fabric | undefined> {
  const [, family, size] = /^([\w-]+):(.*)$/.exec(name) ?? [];
  const entry = MACHINES.find(({ generators }) => generators?.includes(family));
  if (!entry) return undefined;
  const sides = sizeFrom(size);
  if (!sides) {
    throw new InputError(
      `${quote(name)}: write ${family}:WxH, with W and H from 1 to ${LIMITS.fabricSide}`,
    );
  }
  return (await entry.load()).generate!(family, ...sides);
}

/** Loads a fabric from a file, a bundled name, a generator such as `dedicated:8x8`, or text. */
export async function loadFabric(from: string | Source): Promise<Fabric> {
  const generated = typeof from === 'string' && !isFile(from) && (await generateFabric(from));
  if (generated) return generated;
  const families = MACHINES.flatMap(({ generators = [] }) =>
    generators.map((family) => `${family}:${String(from).split(':')[1] ?? '4x4'}`),
  );
  const source =
    typeof from === 'string'
      ? findSource('fabric', from, bundledFabrics, families)
      : givenSource(from);
  const format = foreignFormatOf(source);
  if (format) {
    const { fabric, ...origin } = await readForeignFabric(format, source);
    ORIGINS.set(fabric, origin);
    return fabric;
  }
  if (extname(source.file) !== '.json' && !/^\s*[{/]/.test(source.text))
    throw new InputError(
      `this is neither a "cgra-fabric" file nor an architecture of ${FOREIGN_FORMATS.join(', ')}`,
      { file: source.file },
    );
  const notes: string[] = [];
  const data = parseJson(source, { repeats: notes });
  checkFormat(data, FABRIC_FORMAT.format, FABRIC_FORMAT.version, source);
  const fabric = await checkFabric(data, source);
  ORIGINS.set(fabric, { errorAt: (path, cause) => jsonError(source, path, cause), notes });
  return fabric;
}

/** For a command that takes a kernel or a fabric. Of two bundled namesakes, the kernel wins. */
export async function namesFabric(name: string): Promise<boolean> {
  if (isFile(name)) return isFabricFile(readSource(name));
  const isBundled = bundledFabrics().has(name) && !bundledKernels().has(name);
  return isBundled || (await generateFabric(name)) !== undefined;
}

/** A bundled fabric that suits the kernel. */
export async function defaultFabric(kernel: Kernel): Promise<Fabric> {
  return kernel.defaultFabric
    ? loadFabric(kernel.defaultFabric)
    : (await MACHINES[0].load()).fabricFor!(kernel, loadFabric);
}
