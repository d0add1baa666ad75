import { obtain } from '../../base/lists.js';
import type { Kernel } from '../../kernel/kernel.js';
import type { DedicatedFabric } from '../../machines/dedicated/fabric.js';
import type { DedicatedMapping } from '../../machines/dedicated/mapping.js';
import type { Refusal } from '../../machines/machine.js';
import type { Pins } from '../../machines/pins.js';
import { beyondStreams } from '../../machines/support.js';
import type { Candidate, Ladder } from '../ladder.js';
import type { Problem } from '../problem.js';
import { lowerDedicated } from './lower.js';
import { shortageOf } from './shortage.js';
import { timeRouting, type Routing } from './timing.js';

export interface DedicatedLadder extends Ladder<DedicatedMapping> {
  decode(problem: Problem, routing: Routing): Candidate<DedicatedMapping>;
}

/** A dedicated-PE array is the case period = 1, with the allowed mismatch as its level. */
export function dedicatedLadder(
  kernel: Kernel,
  fabric: DedicatedFabric,
  pins: Pins = {},
): DedicatedLadder | Refusal {
  const unsupported = beyondStreams(kernel, fabric);
  if (unsupported) return { infeasible: unsupported, witness: { kind: 'unsupported' } };
  const matched = lowerDedicated(kernel, fabric, pins);
  const shortage = shortageOf(kernel, matched);
  if (shortage) return { infeasible: shortage.reason, witness: shortage.witness };
  const problems = new Map([[0, matched]]);
  return {
    level: 'mismatch',
    length: 'latency',
    lowest: 0,
    highest: matched.ceiling,
    nested: true,
    problemAt: (lag) =>
      obtain(problems, lag, () => ({
        ...matched,
        tasks: matched.tasks.map((task) => ({ ...task, lag })),
      })),
    decode: (problem, routing) => timeRouting(kernel, fabric, problem, routing),
  };
}
