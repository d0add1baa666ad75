// Reads a C function as the kernel of its hot loop.
import { InputError, quote, unknownName } from '../../base/errors.js';
import type { Source } from '../../base/files.js';
import { listed } from '../../base/lists.js';
import type { Kernel } from '../kernel.js';
import { hotLoopKernel } from '../program/loop-kernel.js';
import { readSample } from '../program/scalars.js';
import type { ReadOptions } from '../readers/index.js';
import { functionsOf, lowerFunction } from './functions.js';
import { preprocess, type Pragma } from './preprocess.js';
import { descendants, field, parse, type Syntax } from './syntax.js';

/** The function that was asked for, or the only one that nothing but `main` calls. */
function chooseFunction(
  functions: ReadonlyMap<string, Syntax>,
  file: string,
  wanted?: string,
): string {
  const names = [...functions.keys()];
  if (names.length === 0) throw new InputError('this file defines no function', { file });
  if (wanted !== undefined && !functions.has(wanted))
    throw unknownName('function', wanted, names, { file });
  const others = names.filter((name) => name !== 'main');
  const called = others.flatMap((name) =>
    descendants(functions.get(name)!)
      .filter(({ type }) => type === 'call_expression')
      .map((call) => field(call, 'function').text)
      .filter((callee) => callee !== name),
  );
  const roots = others.filter((name) => !called.includes(name));
  const looping = roots.filter((name) =>
    descendants(functions.get(name)!).some(({ type }) =>
      /^(for|while|call_expression)$/.test(type),
    ),
  );
  const candidates = [looping, roots, names].find((list) => list.length > 0)!;
  if (wanted === undefined && candidates.length > 1)
    throw new InputError(`this file defines ${listed(candidates)}; pick one with --function`, {
      file,
    });
  return wanted ?? candidates[0];
}

export async function readC(source: Source, name: string, options: ReadOptions): Promise<Kernel> {
  const preprocessed = preprocess(source);
  const root = await parse(preprocessed);
  const functions = functionsOf(root);
  const chosen = chooseFunction(functions, source.file, options.function);
  const program = lowerFunction(root, chosen);

  const stray = preprocessed.pragmas.find(({ text }) => !/^(map$|sample )/.test(text));
  if (stray)
    throw new InputError(
      `unknown pragma ${quote(stray.text)}; write "map" or "sample NAME = VALUE"`,
      stray.place,
    );
  const body = field(functions.get(chosen)!, 'body');
  const within = ({ place }: Pragma): boolean =>
    place.line > body.place.line && place.line < body.children.at(-1)!.place.line;
  const pragmas = preprocessed.pragmas.filter(within);
  const samples = pragmas
    .filter(({ text }) => text !== 'map')
    .flatMap(({ text, place }) => readSample(program, text.slice('sample '.length), place));
  const sampled =
    samples.length > 0 ? { ...program, sample: Object.fromEntries(samples) } : program;
  return hotLoopKernel(
    name,
    sampled,
    source.file,
    pragmas.find(({ text }) => text === 'map')?.place.line,
  );
}
