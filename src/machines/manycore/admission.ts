// The resource manager: it admits kernels onto the CRs that they name, and returns their outputs.
import { InputError } from '../../base/errors.js';
import { validate } from '../../base/json.js';
import { range } from '../../base/lists.js';
import { admissionSchema, submissionsSchema } from './arguments.js';
import { execute, type ExecuteOptions, type Execution } from './execute.js';
import type { HyperOp, Resource } from './program.js';
import { encodeSignal, type Signal } from './signals.js';

export interface Submission extends ExecuteOptions {
  readonly start: HyperOp;
  /** Where the kernel's CR (0, 0) lies in the fabric. */
  readonly origin?: Resource;
  /** The cycle in which the host first asks. */
  readonly at?: number;
  /** Instructions, data and frames for each CR. They load at one word a cycle. */
  readonly words?: number;
  /** Makes it a streaming kernel: it runs once for each list of inputs, and stays until flushed. */
  readonly stream?: readonly (readonly number[])[];
  /** The cycle in which the host flushes it. */
  readonly flushAt?: number;
}

export interface AdmissionOptions {
  readonly columns: number;
  readonly rows: number;
  /** Programs each CR as soon as it is free, in place of refusing the request. */
  readonly partial?: boolean;
}

export type KernelState =
  'waiting' | 'partially programmed' | 'programming' | 'executing' | 'done' | 'flushed';

export interface Admission {
  /** In the order of the submissions, whose indices are the kernel ids. */
  readonly kernels: readonly {
    readonly state: KernelState;
    readonly executions: readonly Execution[];
  }[];
  readonly signals: readonly (Signal & {
    readonly cycle: number;
    readonly words: readonly number[];
  })[];
  readonly cycles: number;
}

interface Tracked {
  readonly id: number;
  readonly submission: Submission;
  readonly resources: readonly number[];
  readonly executions: Execution[];
  readonly inputs: (readonly number[] | undefined)[];
  state: KernelState;
  programmed: number;
  /** When its next request, or the end of its run, is due. */
  dueAt: number;
  /** A refused host asks again once something has been released. */
  refused: boolean;
}

const DEFAULT_WORDS = 64;
/** Each CR's contents follow two words that give their sizes. */
const HEADER_WORDS = 2;

function track(submission: Submission, id: number, fabric: AdmissionOptions): Tracked {
  const {
    origin: [left, top] = [0, 0],
    columns = 1,
    rows = 1,
    at = 0,
    stream,
    inputs,
  } = submission;
  if (left < 0 || top < 0 || left + columns > fabric.columns || top + rows > fabric.rows)
    throw new InputError(
      `kernel ${id} does not lie within the ${fabric.columns}x${fabric.rows} CRs`,
    );
  if (stream?.length === 0) throw new InputError(`kernel ${id} has an empty stream`);
  const resources = range(rows).flatMap((row) =>
    range(columns).map((column) => (top + row) * fabric.columns + left + column),
  );
  const pending = stream ? [...stream] : [inputs];
  return {
    id,
    submission,
    resources,
    executions: [],
    inputs: pending,
    state: 'waiting',
    programmed: 0,
    dueAt: at,
    refused: false,
  };
}

/** In each cycle: flushes, then outputs, then programming, then requests. */
export function admit(submissions: readonly Submission[], fabric: AdmissionOptions): Admission {
  validate(submissionsSchema, submissions, undefined, ['submissions']);
  validate(admissionSchema, fabric, undefined, ['fabric']);
  const size = fabric.columns * fabric.rows;
  const kernels = submissions.map((submission, id) => track(submission, id, fabric));
  const owners = new Map<number, Tracked>();
  const signals: Admission['signals'][number][] = [];
  /** Acknowledged and not yet fully programmed, oldest first. */
  let admitted: Tracked[] = [];
  let loading: { kernel: Tracked; until: number } | undefined;
  let cycle = 0;

  const signal = (type: Signal['type'], { id, resources }: Tracked): void => {
    const sent = { type, kernel: id, ...(type === 'request' && { resources }) };
    signals.push({ cycle, ...sent, words: encodeSignal(sent, size) });
  };
  const held = (kernel: Tracked): number =>
    kernel.resources.filter((each) => owners.get(each) === kernel).length;
  const claim = (): void => {
    for (const kernel of admitted) {
      for (const resource of kernel.resources)
        if (!owners.has(resource)) owners.set(resource, kernel);
      kernel.state =
        held(kernel) < kernel.resources.length ? 'partially programmed' : 'programming';
    }
  };
  const release = (kernel: Tracked, state: KernelState): void => {
    Object.assign(kernel, { state, dueAt: Infinity, refused: false });
    for (const resource of kernel.resources)
      if (owners.get(resource) === kernel) owners.delete(resource);
    admitted = admitted.filter((other) => other !== kernel);
    if (loading?.kernel === kernel) loading = undefined;
    for (const other of kernels)
      if (other.refused) Object.assign(other, { refused: false, dueAt: cycle });
    claim();
  };
  const run = (kernel: Tracked): void => {
    const {
      start,
      columns = 1,
      rows = 1,
      elements,
      frames,
      launchCycles,
      mostInstances,
      memory,
    } = kernel.submission;
    const options = Object.entries({
      columns,
      rows,
      elements,
      frames,
      launchCycles,
      mostInstances,
      memory,
      inputs: kernel.inputs.shift(),
    });
    const execution = execute(
      start,
      Object.fromEntries(options.filter(([, value]) => value !== undefined)),
    );
    Object.assign(kernel, { state: 'executing', dueAt: cycle + execution.cycles });
    running.set(kernel, execution);
  };
  const running = new Map<Tracked, Execution>();
  const flushDue = ({ state, submission: { flushAt = Infinity } }: Tracked): number =>
    state === 'done' || state === 'flushed' ? Infinity : flushAt;
  const due = (state: KernelState): Tracked | undefined =>
    kernels
      .filter((kernel) => kernel.state === state && kernel.dueAt <= cycle)
      .sort((left, right) => left.dueAt - right.dueAt)[0];

  for (;;) {
    for (const kernel of kernels.filter((each) => flushDue(each) <= cycle)) {
      signal('flush', kernel);
      release(kernel, 'flushed');
      signal('flushed', kernel);
    }
    // Kernels that end together wait in the output buffer, which gives the host one a cycle.
    const finished = due('executing');
    if (finished) {
      finished.executions.push(running.get(finished)!);
      signal('executed', finished);
      signal('output', finished);
      if (finished.inputs.length > 0) run(finished);
      else if (finished.submission.stream) finished.dueAt = Infinity;
      else release(finished, 'done');
    }
    if (loading && loading.until <= cycle) {
      const { kernel } = loading;
      loading = undefined;
      if (++kernel.programmed === kernel.resources.length) {
        admitted = admitted.filter((other) => other !== kernel);
        signal('programmed', kernel);
        run(kernel);
      }
    }
    const unloaded = (): Tracked | undefined =>
      admitted.find((kernel) => kernel.programmed < held(kernel));
    // Only a flush interrupts programming, so a request waits for it.
    const asking = loading || unloaded() ? undefined : due('waiting');
    if (asking) {
      const free = asking.resources.filter((resource) => !owners.has(resource)).length;
      const granted = free >= (fabric.partial ? 1 : asking.resources.length);
      signal('request', asking);
      signal(granted ? 'ack' : 'nack', asking);
      Object.assign(asking, { dueAt: Infinity, refused: !granted });
      if (granted) admitted.push(asking);
      claim();
    }
    const next = loading ? undefined : unloaded();
    if (next)
      loading = {
        kernel: next,
        until: cycle + HEADER_WORDS + (next.submission.words ?? DEFAULT_WORDS),
      };
    const events = kernels.flatMap((kernel) => [
      flushDue(kernel),
      loading && kernel.state === 'waiting' ? Infinity : kernel.dueAt,
    ]);
    const soonest = Math.min(loading?.until ?? Infinity, ...events);
    if (soonest === Infinity) break;
    cycle = Math.max(cycle + 1, soonest);
  }
  return {
    kernels: kernels.map(({ state, executions }) => ({ state, executions })),
    signals,
    cycles: cycle,
  };
}
