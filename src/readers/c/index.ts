// Reads a C function as the kernel of its hot loop.
import { InputError, quote, unknownName } from '../../base/errors.js';
import type { Source } from '../../base/files.js';
import { listed } from '../../base/wording.js';
import type { Kernel } from '../../kernel/kernel.js';
import { hotLoopKernel } from '../../compiler/loops/choice.js';
import { readSample } from '../../kernel/program/scalars.js';
import { flagsOf, type ReadOptions } from '../options.js';
import { functionsOf, lowerFunction } from './functions.js';
import { preprocess, type Pragma } from './preprocess.js';
import { descendants, field, parse, type Syntax } from './syntax.js';

function calleesOf(definition?: Syntax): string[] {
  const calls = (definition ? descendants(definition) : []).filter(
    ({ type }) => type === 'call_expression',
  );
  return calls.map((call) => field(call, 'function').text);
}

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
  const called = new Set(
    others.flatMap((name) => calleesOf(functions.get(name)).filter((callee) => callee !== name)),
  );
  const roots = others.filter((name) => !called.has(name));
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

/** The name of the function in whose body a pragma stands. */
function ownerOf({ text, place }: Pragma, functions: ReadonlyMap<string, Syntax>): string {
  if (!/^(map$|sample )/.test(text))
    throw new InputError(
      `unknown pragma ${quote(text)}; write "map" or "sample NAME = VALUE"`,
      place,
    );
  for (const [name, definition] of functions) {
    const { children } = field(definition, 'body');
    if (place.line > children[0].place.line && place.line < children.at(-1)!.place.line)
      return name;
  }
  throw new InputError('this pragma belongs inside the body of a function', place);
}

export async function readC(source: Source, name: string, options: ReadOptions): Promise<Kernel> {
  const preprocessed = preprocess(source);
  const root = await parse(preprocessed);
  const functions = functionsOf(root);
  const chosen = chooseFunction(functions, source.file, options.function);
  const program = lowerFunction(root, chosen);

  const inlined = new Set([chosen]);
  for (const caller of inlined)
    calleesOf(functions.get(caller)).forEach((callee) => inlined.add(callee));
  const pragmas = preprocessed.pragmas.map((pragma) => ({
    ...pragma,
    owner: ownerOf(pragma, functions),
  }));
  const [mark, second] = pragmas.filter(({ text, owner }) => text === 'map' && inlined.has(owner));
  if (second) throw new InputError('only one loop can be mapped', second.place);
  const samples = pragmas
    .filter(({ text, owner }) => text !== 'map' && owner === chosen)
    .flatMap(({ text, place }) => readSample(program, text.slice('sample '.length), place));
  const sampled =
    samples.length > 0 ? { ...program, sample: Object.fromEntries(samples) } : program;
  const kernel = hotLoopKernel(name, sampled, source.file, mark?.place.line);
  return flagsOf(options).length > 0 ? { ...kernel, readWith: options } : kernel;
}
