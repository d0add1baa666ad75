import type { OpenEdgeFabric } from '../../machines/openedge/fabric.js';
import type { OpenEdgeMapping } from '../../machines/openedge/mapping.js';
import type { Posed } from '../../problem/openedge/pose.js';
import type { Outside } from '../outside.js';
import { OBJECTIVE } from './descent.js';

export const OUTSIDE: Outside<OpenEdgeFabric, Posed, OpenEdgeMapping> = {
  /**
   * Another program's words need not keep to our compiler's choices, so our bounds say nothing of
   * them.
   */
  count(_, search) {
    search.prove(OBJECTIVE, 0);
    return search;
  },
};
