// Runs a kernel of hyperOps on a rectangle of compute resources, and says what it left undone.
import { InputError } from '../../base/errors.js';
import { validate } from '../../base/json.js';
import { dataSchema, hyperOpSchema } from './arguments.js';
import { IllegalUse, type Finding, type HyperOp } from './program.js';
import { Run, type Launch } from './run.js';

const DEFAULTS = {
  columns: 1,
  rows: 1,
  /** CEs in each CR. */
  elements: 4,
  /** Frames in each CR. */
  frames: 64,
  launchCycles: 4,
  /** The run is stopped after this many instances. */
  mostInstances: 1_000_000,
};

export interface ExecuteOptions extends Partial<Readonly<typeof DEFAULTS>> {
  /** The operands of the start hyperOp. */
  readonly inputs?: readonly number[];
  /** Global memory, from address 0. */
  readonly memory?: readonly number[];
}

export interface Execution {
  /** What the end hyperOp returned. */
  readonly output?: number;
  readonly cycles: number;
  readonly launches: readonly Launch[];
  readonly memory: ReadonlyMap<number, number>;
  readonly peakFrames: number;
  /** Empty for a correct program. */
  readonly findings: readonly Finding[];
}

function leftovers({ contexts, locks, outputs }: Run): Finding[] {
  const frames = [...contexts.frames.values()].map(
    ({ address, allocatedBy, instance }): Finding => {
      if (!instance)
        return { kind: 'leak', message: `frame ${address}, from ${allocatedBy}, is never deleted` };
      const { hyperOp, waitCount, counter } = instance;
      const state =
        waitCount > 0 ? `it lacks ${waitCount} of its operands` : `its counter is ${counter}`;
      return {
        kind: 'stuck',
        message: `${hyperOp.name}, from ${allocatedBy}, never runs: ${state}`,
      };
    },
  );
  const held = locks.flatMap(({ released }, id): Finding[] =>
    released ? [] : [{ kind: 'leak', message: `lock ${id} is never released` }],
  );
  const unfinished: Finding[] =
    outputs.length > 0 ? [] : [{ kind: 'stuck', message: 'no end hyperOp runs' }];
  return [...frames, ...held, ...unfinished];
}

/** Runs `start` on CR (0, 0), and then whatever becomes ready, until nothing does. */
export function execute(start: HyperOp, options: ExecuteOptions = {}): Execution {
  validate(hyperOpSchema, start, undefined, ['start']);
  validate(dataSchema, options, undefined, ['options']);
  const { inputs = [], memory = [], ...given } = options;
  const settings = { ...DEFAULTS, ...given };
  for (const [name, value] of Object.entries(settings)) {
    if (!Object.hasOwn(DEFAULTS, name)) throw new InputError(`there is no option ${name}`);
    if (!Number.isInteger(value) || value < (name === 'launchCycles' ? 0 : 1))
      throw new InputError(`${name} must be a positive whole number`);
  }
  const run = new Run(settings, memory);
  let findings: Finding[];
  try {
    run.spawn(start, 0, inputs, [], 0);
    while (run.ready.length > 0 && run.launches.length < settings.mostInstances)
      run.launch(run.ready.shift()!);
    findings =
      run.ready.length > 0
        ? [
            {
              kind: 'stuck',
              message: `the kernel is still running after ${settings.mostInstances} instances`,
            },
          ]
        : leftovers(run);
  } catch (error) {
    if (!(error instanceof IllegalUse)) throw error;
    findings = [{ kind: 'illegal', message: error.message }];
  }
  return {
    output: run.outputs[0],
    cycles: run.launches.reduce((last, { end }) => Math.max(last, end), 0),
    launches: run.launches,
    memory: run.memory.words,
    peakFrames: run.contexts.peak,
    findings: [
      ...[...run.memory.races.values()].map((message): Finding => ({ kind: 'race', message })),
      ...findings,
    ],
  };
}
