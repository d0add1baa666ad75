// The outside judge: the mapped simulation against the user's function as a C compiler builds it.
// It runs what a file says, so it lives here, where the page, sweeps and the library cannot reach it.
import { InputError } from '../../base/errors.js';
import { readSource } from '../../base/files.js';
import type { Kernel } from '../../kernel/kernel.js';
import { INEXACT } from '../../kernel/operations/math.js';
import { programAsRead } from '../../kernel/program/directives.js';
import { MOST_CYCLES, interpretProgram } from '../../kernel/program/host.js';
import { isC } from '../../readers/index.js';
import { callFrom, callOutputs } from '../../readers/inputs/call.js';
import { readInputs } from '../../readers/inputs/files.js';
import type { Outputs } from '../../readers/inputs/outputs.js';
import type { Inputs } from '../../readers/inputs/stimulus.js';
import type { KernelSource } from '../../readers/options.js';
import { runSimulation } from '../../workbench/check.js';
import { kernelSource } from '../../workbench/load.js';
import type { ScheduleResult } from '../../workbench/result.js';
import { requireCompiler } from './build.js';
import type { Judgement } from './judgement.js';
import { buildNative, staticLocals } from './native.js';
import { MOST_CELLS, probe, type Probe } from './probe.js';
import { subjectOf, type Subject } from './subject.js';
import { Disagreement } from './transfer.js';
import { trialInputs } from './trial-inputs.js';

const MOST_CALLS = 3;
/** The iterations that each loop keeps when it is cut short. Deep nests need the second. */
const CUTS = [12, 3];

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

/** A whole call is simulated as it was mapped. One that is cut short has no mapping. */
async function ourCall(
  result: ScheduleResult,
  { program, header, cutAfter }: Subject,
  inputs: Inputs,
): Promise<{ outputs: Outputs; iterations: number }> {
  if (!cutAfter) {
    const report = await runSimulation(result, { inputs });
    if (report.passed) return report;
    throw new Error(`a schedule of ${result.kernel.name} is wrong: ${report.reason}`);
  }
  const call = callFrom(program, inputs);
  let iterations = 0;
  const effects = interpretProgram(
    program,
    call,
    (at) => void (iterations += Number(at === header)),
  );
  return { outputs: callOutputs(program, call, effects, inputs), iterations };
}

/** Compares calls on `given` inputs, or on seeded ones. There may be none. */
async function compareCalls(
  compiler: string,
  source: KernelSource,
  result: ScheduleResult,
  subject: Subject,
  passedOver: Probe[],
  given?: Inputs,
): Promise<Judgement> {
  const { program, options, cutAfter } = subject;
  const tolerance = toleranceOf(result.kernel);
  const manner = { ...(tolerance && { tolerance }), ...(cutAfter && { cutAfter }) };
  const tally = { calls: 0, values: 0, iterations: 0, ...manner };
  const native = buildNative(compiler, source, options, [program]);
  const check = async (inputs: Inputs): Promise<void> => {
    const ours = await ourCall(result, subject, inputs);
    const [outputs] = native.outputsOf([{ program, inputs }]);
    tally.calls++;
    tally.iterations += ours.iterations;
    for (const [name, value] of Object.entries(outputs))
      tally.values += compare(name, ours.outputs[name], value, tolerance);
  };
  try {
    if (given) await check(given);
    const seeded = trialInputs(subject, result.options.seed, () => !tally.calls, passedOver);
    for (const values of given ? [] : seeded) {
      // Seeded values may break a promise such as ivdep, or not suit a bool.
      await check({ values }).catch((error: unknown) => {
        if (!(error instanceof InputError)) throw error;
      });
      if (tally.calls === MOST_CALLS || tally.values > MOST_CELLS) break;
    }
  } catch (error) {
    if (!(error instanceof Disagreement)) throw error;
    const fault = given && probe(subject, callFrom(program, given), MOST_CYCLES).fault;
    if (fault)
      throw new InputError(
        `with these inputs, ${fault}; C leaves that undefined, so ${compiler} cannot judge the call`,
        { file: source.file },
      );
    return { compiler, passed: false, reason: `${compiler}'s build ${error.message}`, ...tally };
  } finally {
    native.close();
  }
  return { compiler, passed: true, ...tally };
}

/** Where no whole call is short enough, the loops are cut short. */
export async function judge(
  compiler: string,
  source: KernelSource,
  result: ScheduleResult,
  given?: Inputs,
): Promise<Judgement> {
  const { kernel } = result;
  const program = programAsRead(kernel);
  const hidden = staticLocals(program).find((name) => Object.hasOwn(given?.values ?? {}, name));
  if (hidden)
    throw new InputError(`no caller can set the static ${hidden}, so leave it out of the inputs`);
  const passedOver: Probe[] = [];
  const on = (cutAfter?: number): Promise<Judgement> => {
    const subject = subjectOf(source, kernel, cutAfter);
    return compareCalls(compiler, source, result, subject, cutAfter ? [] : passedOver, given);
  };
  const whole = await on();
  if (given || !whole.passed || whole.iterations > 0) return whole;
  // Only calls that were too long are cut short, since a cut can hide an undefined step.
  const tooLong = passedOver.some(
    ({ fault, iterations }) => !fault && (iterations || !whole.calls),
  );
  for (const cutAfter of tooLong ? CUTS : []) {
    const cut = await on(cutAfter).catch((error: unknown) => {
      // The cuts may take the function past a limit of the reader.
      if (!(error instanceof InputError)) throw error;
    });
    if (cut && (!cut.passed || cut.iterations > 0)) return cut;
  }
  const [faulty] = passedOver
    .filter(({ fault }) => fault)
    .sort((one, other) => other.iterations - one.iterations);
  if (whole.calls > 0 && !faulty?.iterations) return whole;
  const causes = [
    ...(faulty ? [`stops or does what C leaves undefined (${faulty.fault})`] : []),
    ...(tooLong ? ['is too long'] : []),
  ];
  throw new InputError(
    `the mapped loop was not compared with ${compiler}: each seeded call of ${program.name} that ` +
      `could reach it ${causes.join(', or ')}; give --inputs${tooLong ? ', or smaller sizes with -D' : ''}`,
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
