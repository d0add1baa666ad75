import { basename, extname } from 'node:path';
import { BYTE_MARK } from '../base/encodings.js';
import { InputError } from '../base/errors.js';
import { cleanText, type Source } from '../base/files.js';
import type { Kernel } from '../kernel/kernel.js';
import {
  adviceOn,
  hasEdgeHeader,
  isGraphml,
  isMapperJson,
  isNodeLink,
  isSatMapItEdges,
} from './graphs/recognise.js';
import {
  flagsOf,
  readOptionsIn,
  subjectOf,
  type KernelSource,
  type ReadOptions,
} from './options.js';

interface KernelFormat {
  readonly extensions: readonly string[];
  /** Recognises the content of a file whose extension says nothing. */
  readonly looksLike?: RegExp;
  /** Recognises a graph among the files of a general syntax, which `extensions` would not. */
  readonly claims?: (source: Source) => boolean;
  /** The options that apply to it. */
  readonly takes?: readonly (keyof ReadOptions)[];
  read(source: KernelSource, name: string, options: ReadOptions): Promise<Kernel>;
}

/** OpenEdgeCGRA's assembly opens with a step's number alone, and then an instruction. */
const ASSEMBLY = /^(?:(?:#.*|sep=.|[,;\t ]*)\n){0,50}"?\d+"?[,;\t ]*\n[,;\s]*"? *[A-Z]{3,6}\b/i;

const LOOP_OPTIONS = ['loop', 'noAlias', 'unroll', 'reorderFloats'] as const;

const EDGE_LIST: KernelFormat = {
  extensions: ['.edgelist', '.edges'],
  claims: hasEdgeHeader,
  takes: ['readAs'],
  read: async (source, name) => (await import('./graphs/edge-list.js')).readEdgeList(source, name),
};

const WEIGHTS: KernelFormat = {
  extensions: ['.csv', '.json'],
  looksLike: /^\s*\[\s*\[/,
  takes: ['readAs'],
  read: async (source, name, { readAs }) =>
    (await import('./weights/index.js')).readWeights(source, name, readAs !== undefined),
};

/** Readers load on demand. Where bundled kernels share a name, the earlier format has it. */
const FORMATS: readonly KernelFormat[] = [
  {
    extensions: [],
    claims: ({ text }) => ASSEMBLY.test(text),
    read: async (source, name) => (await import('./openedge.js')).readAssembly(source, name),
  },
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
  WEIGHTS,
  {
    extensions: ['.dil'],
    looksLike: /\bmain\s*\([^()]*\bout\b/,
    read: async (source, name) => (await import('./dil/index.js')).readDil(source, name),
  },
  {
    extensions: ['.graphml'],
    claims: isGraphml,
    read: async (source, name) => (await import('./graphs/graphml.js')).readGraphml(source, name),
  },
  {
    extensions: [],
    claims: isNodeLink,
    read: async (source, name) =>
      (await import('./graphs/node-link.js')).readNodeLink(source, name),
  },
  {
    extensions: [],
    claims: isMapperJson,
    read: async (source, name) =>
      (await import('./graphs/mapper-json.js')).readMapperJson(source, name),
  },
  {
    extensions: [],
    claims: isSatMapItEdges,
    takes: ['readAs'],
    read: async (source, name) =>
      (await import('./graphs/satmapit-edges.js')).readSatMapItEdges(source, name),
  },
  EDGE_LIST,
];

export const KERNEL_EXTENSIONS: readonly string[] = FORMATS.flatMap(({ extensions }) => extensions);

/** Extensions that name a syntax, which several formats share. */
const GENERAL = ['.csv', '.json', '.xml'];

function claimant(source: Source): KernelFormat | undefined {
  const extension = extname(source.file).toLowerCase();
  if (KERNEL_EXTENSIONS.includes(extension) && !GENERAL.includes(extension)) return undefined;
  return FORMATS.find(({ claims }) => claims?.(source));
}

/** Whether a file holds a graph, though its extension does not say so. */
export const holdsGraph = (source: Source): boolean => claimant(source) !== undefined;

function formatOf(source: Source, { readAs }: ReadOptions): KernelFormat {
  const { file, text } = source;
  const format =
    claimant(source) ??
    FORMATS.find(({ extensions }) => extensions.includes(extname(file).toLowerCase())) ??
    FORMATS.find(({ looksLike }) => looksLike?.test(text));
  const isTable = !format || (format.takes?.includes('readAs') && !/^\s*[[{]/.test(text));
  if (readAs && isTable) return readAs === 'edges' ? EDGE_LIST : WEIGHTS;
  if (format) return format;
  const known = `this is not a kernel in a known format (${KERNEL_EXTENSIONS.join(', ')})`;
  throw new InputError(known + adviceOn(source), { file });
}

export const isC = (source: Source): boolean => formatOf(source, {}).extensions.includes('.c');

/** Those of the options that apply to a file. */
export function optionsFor(source: Source, options: ReadOptions): ReadOptions {
  const { takes = [] } = formatOf(source, options);
  return readOptionsIn(Object.fromEntries(takes.map((name) => [name, options[name]])));
}

/** Reads a kernel in any format. It is named after its file. */
export async function readKernel(given: KernelSource, options: ReadOptions = {}): Promise<Kernel> {
  const [{ file }, text] = [given, cleanText(given.text)];
  const format = formatOf({ file, text }, options);
  const taken = flagsOf(optionsFor({ file, text }, options));
  const idle = flagsOf({ ...options, function: undefined }).find((flag) => !taken.includes(flag));
  if (idle)
    throw new InputError(`this is no ${subjectOf(idle)}, so ${idle} does not apply`, { file });
  const read = await format.read({ ...given, text }, basename(file, extname(file)), options);
  const kernel = taken.length > 0 ? { ...read, readWith: options } : read;
  if (!text.includes(BYTE_MARK) || !JSON.stringify(kernel).includes(BYTE_MARK)) return kernel;
  const note =
    `the file's code page is unknown, so names show its bytes as ${BYTE_MARK}HH; ` +
    `save it as UTF-8`;
  return { ...kernel, assumptions: [...(kernel.assumptions ?? []), note] };
}
