// Times one HyperOp alone on the simulator, quickly enough for a search to ask again and again.
import { HardwareFault } from '../machine.js';
import type { Code } from './hyperop.js';
import { encodeHyperOp, varyingIn } from './configure.js';
import { Datapath } from './engine/datapath.js';
import { Orchestrator } from './engine/orchestrator.js';
import type { RedefineFabric } from './fabric.js';
import type { Plan } from './mapping.js';

export interface Trial {
  /** From the start of the transfer to the last arrival; Infinity for a deadlock. */
  readonly cycles: number;
  /** By task, in the first run. */
  readonly issues: readonly number[];
  /** By router output, as the network counts them. Valid until the next trial. */
  readonly waits: Float64Array;
}

export type Timer = (plan: Plan, runs?: number) => Trial;

/** Makes a timer for each HyperOp. With several `runs`, it repeats as a loop. */
export function timersFor(code: Code, fabric: RedefineFabric): Timer[] {
  let datapath = new Datapath(fabric);
  return code.hyperOps.map(({ tasks, inputs, region }) => {
    const varying = varyingIn(code, region);
    const alone = {
      region,
      tasks: tasks.map((task) => ({
        ...task,
        sends: task.sends.map((send) => ('hyperOp' in send ? { variable: '' } : send)),
      })),
      inputs: inputs.map((input) => ('variable' in input ? input : { variable: '' })),
      after: [],
    };
    const regions = [{ hyperOps: [0], copies: [], exits: [] }];
    return (plan, runs = 1) => {
      const issues = new Array<number>(tasks.length).fill(-1);
      const hyperOps = [encodeHyperOp(alone, plan, fabric, datapath.topology, varying)];
      datapath.reset({
        evaluate: () => null,
        onIssue: ({ task }, cycle) => void (issues[task] < 0 && (issues[task] = cycle)),
      });
      try {
        const orchestrator = new Orchestrator(datapath, { regions, hyperOps });
        for (let run = 0; run < runs; run++) orchestrator.run(0);
        return { cycles: datapath.cycle, issues, waits: datapath.network.waits };
      } catch (error) {
        if (!(error instanceof HardwareFault)) throw error;
        datapath = new Datapath(fabric);
        return { cycles: Infinity, issues, waits: datapath.network.waits };
      }
    };
  });
}
