import { estimateVariables } from '../../../formulations/timed/reach.js';
import { InputError } from '../../base/errors.js';
import { seededRandom } from '../../base/random.js';
import type { OpenEdgeFabric } from '../../machines/openedge/fabric.js';
import type { OpenEdgeMapping } from '../../machines/openedge/mapping.js';
import { MOST_II, loopStretch } from '../../problem/openedge/loop.js';
import type { Posed } from '../../problem/openedge/pose.js';
import { checkExportSize, type Exports } from '../exports.js';
import { assemble } from './assemble.js';
import { OBJECTIVE } from './descent.js';
import { timedFor } from './models.js';
import { leastSpan } from './route.js';

/** Steps that the exported model allows an iteration beyond its critical path. */
const SLACK = 4;

export const EXPORTS: Exports<OpenEdgeFabric, Posed, OpenEdgeMapping> = {
  /** The loop at the longest II that the limit allows. */
  model({ versions: [version] }, limits, { kernel, fabric, options }) {
    if (!version) throw new InputError('there is no model, since assembly is already scheduled');
    const { code, accesses, stalls, cycles } = version;
    const most = limits[OBJECTIVE] ?? cycles;
    const stretch = loopStretch(code, Math.max(1, Math.min(MOST_II, most - accesses - stalls)));
    const span = leastSpan(stretch.problem);
    const horizon = span < Infinity ? Math.min(stretch.problem.ceiling, span + SLACK) : SLACK;
    checkExportSize(estimateVariables(stretch.problem, horizon));
    const { model, decode } = timedFor(stretch, most, horizon);
    return {
      model: { ...model, name: `${kernel.name} on ${fabric.name}: ${model.name}` },
      claims: () => ({ [OBJECTIVE]: most }),
      whyNoSchedule: "the loop's entry and exit do not fit in the steps that it leaves",
      decode(values) {
        const work = assemble(code, stretch, decode(values), seededRandom(options.seed));
        for (let step = work.next(); ; step = work.next())
          if (step.done) return step.value?.mapping;
      },
    };
  },
};
