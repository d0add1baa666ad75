// The outside judge: the mapped simulation against the user's function as a C compiler builds it.
// It runs what a file says, so it lives here, where the page, sweeps and the library cannot reach it.
import { InputError } from '../../base/errors.js';
import { readSource } from '../../base/files.js';
import type { Kernel } from '../../kernel/kernel.js';
import { INEXACT } from '../../kernel/operations/math.js';
import { headerAsRead, programAsRead } from '../../kernel/program/directives.js';
import { MOST_CYCLES } from '../../kernel/program/host.js';
import { isC } from '../../readers/index.js';
import { callFrom } from '../../readers/inputs/call.js';
import { readInputs } from '../../readers/inputs/files.js';
import type { Inputs } from '../../readers/inputs/stimulus.js';
import type { KernelSource } from '../../readers/options.js';
import { runSimulation } from '../../workbench/check.js';
import { kernelSource } from '../../workbench/load.js';
import type { ScheduleResult } from '../../workbench/result.js';
import { requireCompiler } from './build.js';
import type { Judgement } from './judgement.js';
import { buildNative, staticLocals } from './native.js';
import { Disagreement } from './transfer.js';
import { trialInputs } from './trial-inputs.js';

const MOST_CALLS = 3;

/** Floats agree to the bit unless they were regrouped, or come from a function such as `exp`. */
function toleranceOf(kernel: Kernel): number | undefined {
  const ops = programAsRead(kernel).blocks.flatMap(({ nodes }) => nodes.map(({ op }) => op));
  const regrouped = kernel.directives?.reorderFloats || kernel.offload?.regrouped.length;
  if (!ops.some((op) => (regrouped ? /^f/ : INEXACT).test(op))) return undefined;
  return ops.some((op) => op.startsWith('f32')) ? 1e-4 : 1e-9;
}

/** The numbers in an output, each with the path to it. */
function* valuesIn(value: unknown, path: string): Generator<[string, unknown]> {
  if (typeof value !== 'object' || value === null) return yield [path, value];
  for (const [key, item] of Object.entries(value))
    yield* valuesIn(item, /^-?\d/.test(key) ? `${path}[${key}]` : `${path}.${key}`);
}

/** Returns how many values agree, and throws at the first that does not. */
function compare(name: string, simulated: unknown, native: unknown, tolerance = 0): number {
  const [ours, theirs] = [simulated, native].map((output) => new Map(valuesIn(output, name)));
  let [largest, fractional] = [0, false];
  for (const value of theirs.values()) {
    if (typeof value !== 'number') continue;
    largest = Math.max(largest, Math.abs(value));
    fractional ||= !Number.isInteger(value);
  }
  for (const path of new Set([...theirs.keys(), ...ours.keys()])) {
    const [one, other] = [ours.get(path), theirs.get(path)];
    const near = fractional && Math.abs(Number(one) - Number(other)) < tolerance * largest;
    if (Object.is(one, other) || near) continue;
    const [got, right] = [one, other].map((it) => (Object.is(it, -0) ? '-0' : (it ?? 'nothing')));
    throw new Disagreement(`gives ${path} = ${right}, and the simulation ${got}`);
  }
  return theirs.size;
}

/** Compares calls on `given` inputs, or on seeded ones. */
export async function judge(
  compiler: string,
  source: KernelSource,
  result: ScheduleResult,
  given?: Inputs,
): Promise<Judgement> {
  const { kernel, options } = result;
  const program = programAsRead(kernel);
  const hidden = staticLocals(program).find((name) => Object.hasOwn(given?.values ?? {}, name));
  if (hidden)
    throw new InputError(`no caller can set the static ${hidden}, so leave it out of the inputs`);
  const tolerance = toleranceOf(kernel);
  const tally = { calls: 0, values: 0, iterations: 0, ...(tolerance && { tolerance }) };
  const native = buildNative(compiler, source, kernel.readWith ?? {}, [program]);
  const check = async (inputs: Inputs): Promise<void> => {
    const report = await runSimulation(result, { inputs });
    if (!report.passed) throw new Error(`a schedule of ${kernel.name} is wrong: ${report.reason}`);
    const [outputs] = native.outputsOf([{ program, inputs }]);
    tally.calls++;
    tally.iterations += report.iterations;
    for (const [name, value] of Object.entries(outputs))
      tally.values += compare(name, report.outputs[name], value, tolerance);
  };
  try {
    if (given) await check(given);
    const seeded = trialInputs(program, headerAsRead(kernel), options.seed, () => !tally.calls);
    for (const values of given ? [] : seeded) {
      // Seeded values may break a promise such as ivdep, or not suit a bool.
      await check({ values }).catch((error: unknown) => {
        if (!(error instanceof InputError)) throw error;
      });
      if (tally.calls === MOST_CALLS) break;
    }
  } catch (error) {
    if (!(error instanceof Disagreement)) throw error;
    return { compiler, passed: false, reason: `${compiler}'s build ${error.message}`, ...tally };
  } finally {
    native.close();
  }
  if (tally.calls > 0) return { compiler, passed: true, ...tally };
  throw new InputError(
    `nothing was compared with ${compiler}: each seeded call of ${program.name} does what C leaves ` +
      `undefined, or takes over ${MOST_CYCLES} operations; give --inputs, or smaller sizes with -D`,
    { file: source.file },
  );
}

/** Refuses, before any search, what cannot be judged. */
export function prepareJudge(
  compiler: string,
  name: string,
  kernel: Kernel,
  inputsFile?: string,
): (result: ScheduleResult) => Promise<Judgement> {
  const source = kernelSource(name);
  if (!isC(source))
    throw new InputError('this is no C file, so --check-with does not apply', {
      file: source.file,
    });
  requireCompiler(compiler);
  const inputs = inputsFile === undefined ? undefined : readInputs(readSource(inputsFile), kernel);
  if (inputs) callFrom(kernel.program!, inputs);
  return (result) => judge(compiler, source, result, inputs);
}
