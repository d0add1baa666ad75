import { basename, extname } from 'node:path';
import { BYTE_MARK } from '../base/encodings.js';
import { InputError } from '../base/errors.js';
import { cleanText, type Source } from '../base/files.js';
import type { Kernel } from '../kernel/kernel.js';
import { flagsOf, readOptionsIn, type KernelSource, type ReadOptions } from './options.js';

interface KernelFormat {
  readonly extensions: readonly string[];
  /** Recognises the content of a file whose extension says nothing. */
  readonly looksLike: RegExp;
  /** The options that apply to it. */
  readonly takes?: readonly (keyof ReadOptions)[];
  read(source: KernelSource, name: string, options: ReadOptions): Promise<Kernel>;
}

const LOOP_OPTIONS = ['loop', 'noAlias', 'unroll', 'reorderFloats'] as const;

/** Readers load on demand. Where bundled kernels share a name, the earlier format has it. */
const FORMATS: readonly KernelFormat[] = [
  {
    extensions: ['.dfg'],
    looksLike: /^[ \t]*(input|output)(vec|\d+)?[ \t]*:/im,
    read: async (source, name) => (await import('./dfg/index.js')).readDfg(source, name),
  },
  {
    extensions: ['.dot', '.gv'],
    looksLike: /^[ \t]*(strict\s+)?digraph\b/im,
    read: async (source, name) => (await import('./graphs/dot.js')).readDot(source, name),
  },
  {
    extensions: ['.xml'],
    looksLike: /<DFG\b/i,
    read: async (source, name) => (await import('./graphs/morpher.js')).readMorpher(source, name),
  },
  {
    extensions: ['.c', '.cpp', '.cc', '.cxx', '.h', '.hpp'],
    takes: ['function', 'includeDirs', 'define', 'undefine', ...LOOP_OPTIONS],
    looksLike:
      /^[ \t]*#include\b|\b(void|char|short|int|unsigned|float|double|\w+_t)[\s*]+\w+\s*\(/m,
    read: async (source, name, options) =>
      (await import('./c/index.js')).readC(source, name, options),
  },
  {
    extensions: ['.lst'],
    takes: LOOP_OPTIONS,
    looksLike: /^[ \t]*\.listing\b/im,
    read: async (source, name, options) =>
      (await import('./listing/index.js')).readListing(source, name, options),
  },
  {
    extensions: ['.csv', '.json'],
    looksLike: /^\s*\[\s*\[/,
    read: async (source, name) => (await import('./weights/index.js')).readWeights(source, name),
  },
  {
    extensions: ['.dil'],
    looksLike: /\bmain\s*\([^()]*\bout\b/,
    read: async (source, name) => (await import('./dil/index.js')).readDil(source, name),
  },
];

export const KERNEL_EXTENSIONS: readonly string[] = FORMATS.flatMap(({ extensions }) => extensions);

function formatOf({ file, text }: Source): KernelFormat {
  const format =
    FORMATS.find(({ extensions }) => extensions.includes(extname(file).toLowerCase())) ??
    FORMATS.find(({ looksLike }) => looksLike.test(text));
  if (!format)
    throw new InputError(
      `this is not a kernel in a known format (${KERNEL_EXTENSIONS.join(', ')})`,
      { file },
    );
  return format;
}

export const isC = (source: Source): boolean => formatOf(source).extensions.includes('.c');

/** Those of the options that apply to a file. */
export function optionsFor(source: Source, options: ReadOptions): ReadOptions {
  const { takes = [] } = formatOf(source);
  return readOptionsIn(Object.fromEntries(takes.map((name) => [name, options[name]])));
}

/** Reads a kernel in any format. It is named after its file. */
export async function readKernel(given: KernelSource, options: ReadOptions = {}): Promise<Kernel> {
  const [{ file }, text] = [given, cleanText(given.text)];
  const format = formatOf({ file, text });
  const taken = flagsOf(optionsFor({ file, text }, options));
  const idle = flagsOf({ ...options, function: undefined }).find((flag) => !taken.includes(flag));
  if (idle) throw new InputError(`this is no C file, so ${idle} does not apply`, { file });
  const read = await format.read({ ...given, text }, basename(file, extname(file)), options);
  const kernel = taken.length > 0 ? { ...read, readWith: options } : read;
  if (!text.includes(BYTE_MARK) || !JSON.stringify(kernel).includes(BYTE_MARK)) return kernel;
  const note =
    `the file's code page is unknown, so names show its bytes as ${BYTE_MARK}HH; ` +
    `save it as UTF-8`;
  return { ...kernel, assumptions: [...(kernel.assumptions ?? []), note] };
}
