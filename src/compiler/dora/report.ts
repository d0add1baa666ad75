// What each of DORA's passes did, in words.
import { groupBy } from '../../base/lists.js';
import { counted, listed } from '../../base/wording.js';
import { operationsOf, portsOf } from '../../kernel/kernel.js';
import type { LoadSlice, PassReport } from '../../kernel/program/offload.js';
import type { Fit } from './fit.js';
import { STEPS, type Step } from './steps.js';
import { cellsMoved } from './vectorise.js';

export interface Findings {
  /** How the loop was chosen. */
  readonly detection: string;
  /** The operations of one iteration that could go on the fabric. */
  readonly mappable: readonly string[];
  /** Why the loop cannot be unrolled or deepened, if so. */
  readonly obstacle?: string;
  readonly room: number;
  /** The share of the observed iterations that the fully unrolled loop would leave over. */
  readonly leftOver?: number;
  readonly undone: boolean;
  readonly fit: Fit;
  readonly slice: LoadSlice;
  readonly rangeTests: number;
}

export function reportPasses(findings: Findings, isOn: (pass: Step) => boolean): PassReport[] {
  const { mappable, obstacle, room, leftOver, undone, fit, slice, rangeTests } = findings;
  const { unrolling, group, cut, candidates } = fit;
  const kinds = [...groupBy(mappable, String)].map(([op, { length }]) => `${length} ${op}`);
  const placed = operationsOf(cut.kernel).length;
  const [inputs, outputs] = (['input', 'output'] as const).map((kind) =>
    counted(portsOf(cut.kernel, kind).length, kind),
  );
  const packed = (op: string): string =>
    counted(
      slice.instructions.filter((each) => each.op === op && cellsMoved(each) > 1).length,
      `packed ${op}`,
    );
  const named = (names: readonly string[]): string =>
    listed(names.map((name) => (/^[$%]/.test(name) ? 'a computed value' : name)));
  const results: Record<Step, string> = {
    detect: findings.detection,
    slice: `${listed(kinds, 12)} can go on the fabric; addresses, branches, loads and stores stay on the host`,
    unroll:
      obstacle ??
      `${counted(unrolling.factor, 'iteration')} per firing; the units have room for ${room}`,
    accumulate: named(unrolling.accumulators.map(({ variable }) => variable)) || 'no accumulator',
    forward: `${counted(group.forwarded, 'load')} replaced`,
    constants:
      unrolling.embedded.size > 0
        ? `${named([...unrolling.embedded.keys()])} embedded and guarded`
        : 'no steady register',
    trips:
      leftOver === undefined
        ? 'no trip counts to go by'
        : `${Math.round(100 * leftOver)}% of iterations left over, so the unrolling is ${undone ? 'undone' : 'kept'}`,
    place: `${placed} of ${counted(candidates, 'operation')} on the fabric, with ${inputs} and ${outputs}`,
    deepen:
      obstacle ??
      `${counted(slice.iterations / unrolling.factor, 'firing')} and ${counted(slice.iterations, 'iteration')} per trip`,
    vectorise: `${packed('load')} and ${packed('store')}; ${counted(slice.instructions.length, 'host instruction')} per trip, after ${counted(rangeTests, 'overlap test')}`,
  };
  return (Object.keys(STEPS) as Step[]).map((pass) => ({
    pass,
    result: isOn(pass) ? results[pass] : 'off',
  }));
}
