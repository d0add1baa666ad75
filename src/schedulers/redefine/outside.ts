import type { RedefineFabric } from '../../machines/redefine/fabric.js';
import type { Code } from '../../machines/redefine/hyperop.js';
import type { StoredMapping } from '../../machines/redefine/mapping.js';
import type { Outside } from '../outside.js';
import { isOneShot } from './assemble.js';
import { PATH_REASON, longestPath } from './path.js';

export const OUTSIDE: Outside<RedefineFabric, Code, StoredMapping> = {
  count(code, search, job) {
    if (isOneShot(job, code))
      search.prove('cycles', longestPath(code.hyperOps[0].tasks, job.fabric).cycles, PATH_REASON);
    return search;
  },
};
