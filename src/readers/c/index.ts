// Reads a C function as the kernel of its hot loop.
import { programKernel } from '../../compiler/loops/choice.js';
import type { Kernel } from '../../kernel/kernel.js';
import { readSample } from '../../kernel/program/scalars.js';
import type { KernelSource, ReadOptions } from '../options.js';
import { chooseFunction, reachedFrom, type Outline } from './function-choice.js';
import { lowerFunction } from './functions.js';
import { loopStatements, within } from './loop-statements.js';
import { readUnit } from './parser/unit.js';
import { LoopMarks, checkPragma, isSample } from './pragmas.js';
import { withMissingHeaders } from './preprocessor/doubts.js';
import { preprocess, type Pragma, type Preprocessed } from './preprocessor/index.js';

function compile(
  preprocessed: Preprocessed,
  file: string,
  name: string,
  options: ReadOptions,
): Kernel {
  const { tokens, pragmas } = preprocessed;
  const unit = readUnit(
    tokens,
    preprocessed.cplusplus,
    pragmas.some(({ words }) => words[0] === 'pack'),
  );
  const functions = [...unit.functions.values()].flat();
  const chosen = chooseFunction(functions, preprocessed, file, options);
  const { program: plain, notes } = lowerFunction(unit, chosen);

  const pragmasIn = (bodies: readonly Outline[]): Pragma[] =>
    pragmas.filter(({ before }) => bodies.some(({ rows }) => within(before, rows)));
  const placed = new Set(pragmasIn(functions));
  for (const pragma of pragmas) checkPragma(pragma, placed.has(pragma));
  const samples = pragmasIn(functions.filter((each) => each.name === chosen))
    .filter(isSample)
    .flatMap(({ words, place }) => readSample(plain, words.slice(2).join(' '), place));
  const program = samples.length > 0 ? { ...plain, sample: Object.fromEntries(samples) } : plain;

  const reached = reachedFrom(chosen, functions);
  const statements = reached.flatMap(({ rows }) => loopStatements(tokens, rows));
  const marks = new LoopMarks(program, statements, pragmasIn(reached));
  const { loop, noAlias, unroll, reorderFloats } = options;
  const kernel = programKernel(name, program, file, {
    loop: loop === undefined ? marks.marked() : marks.named(String(loop), file),
    noAlias,
    unroll,
    reorderFloats,
    pragmas: marks.requests(),
  });
  const printing = new Set(
    program.blocks.flatMap(({ prints }) =>
      prints ? `${prints.name} on line ${prints.line} prints nothing in a simulation` : [],
    ),
  );
  const assumptions = [
    ...(kernel.assumptions ?? []),
    ...preprocessed.notes,
    ...notes,
    ...marks.notes,
    ...printing,
  ];
  return assumptions.length > 0 ? { ...kernel, assumptions } : kernel;
}

export async function readC(
  source: KernelSource,
  name: string,
  options: ReadOptions,
): Promise<Kernel> {
  const preprocessed = preprocess(source, options);
  try {
    return compile(preprocessed, source.file, name, options);
  } catch (error) {
    throw withMissingHeaders(error, preprocessed.missing);
  }
}
