// The ways in which a kernel can go on the array, and the choices that its bounds rest on.
import { counted } from '../../base/wording.js';
import type { Code } from '../../compiler/openedge/code.js';
import { compileFunction, compileLoop } from '../../compiler/openedge/index.js';
import type { Style } from '../../compiler/openedge/values.js';
import type { Kernel } from '../../kernel/kernel.js';
import type { Refusal } from '../../machines/machine.js';
import { MOST_STEPS } from '../../machines/openedge/fabric.js';
import { unsupported } from '../../machines/openedge/support.js';
import { countsOf, type Counts } from './bounds.js';
import { HOLDING, PASSING } from './loop.js';

export interface Version extends Counts {
  readonly code: Code;
}

/** The whole function if the array can run it, and then the loop alone. Assembly has neither. */
export interface Posed {
  readonly versions: readonly Version[];
}

export const BRANCH_COMPARE = 'branch-compare';

export const comparesByBranch = ({ operations, latch }: Code): boolean =>
  operations.some((value) => value.op === 'BLT' && value !== latch);

export function choicesOf(code: Code): string[] {
  const comparing = comparesByBranch(code) ? 'BLT to the next step' : 'flags';
  return [
    `the loop is these ${counted(code.operations.length, 'operation')}, each made once in an iteration, comparing by ${comparing}`,
    'it reaches memory by LWI and SWI, with a pointer for each strided access, and accesses that may meet are a step apart',
    `an iteration spans at most ${MOST_STEPS} steps and ends with its branch, and a step has one branch`,
    'stores and indirect loads wait for the branch of the iteration before',
    `a PE has ${PASSING} registers for values in flight, and ${HOLDING} for invariants, each of which serves one operation`,
    ...(code.oneColumn.size > 0 ? ['accesses to an array that is stored share a column'] : []),
  ];
}

const STYLES: readonly Style[] = [
  {},
  { regroups: true },
  { byBranch: true },
  { byBranch: true, regroups: true },
];

/** The first style with the lowest bound. */
function bestOf(compile: (style: Style) => Code, off: readonly string[]): Version {
  return STYLES.filter(({ byBranch }) => !(byBranch && off.includes(BRANCH_COMPARE)))
    .map(compile)
    .map((code) => ({ code, ...countsOf(code) }))
    .sort(
      (one, other) => Number(!!one.misfit) - Number(!!other.misfit) || one.cycles - other.cycles,
    )[0];
}

export function pose(kernel: Kernel, off: readonly string[] = []): Posed | Refusal {
  if (kernel.assembly) return { versions: [] };
  const obstacle = unsupported(kernel);
  if (obstacle) return { infeasible: obstacle, witness: { kind: 'hardware' } };
  const whole = compileFunction(kernel, {});
  const reason =
    typeof whole === 'string' ? whole : `no way was found to fit it all in ${MOST_STEPS} steps`;
  const versions = [
    ...(typeof whole === 'string'
      ? []
      : [bestOf((style) => compileFunction(kernel, style) as Code, off)]),
    bestOf((style) => compileLoop(kernel, style, reason), off),
  ];
  const fitting = versions.filter(({ misfit }) => !misfit);
  if (fitting.length > 0) return { versions: fitting };
  const { line } = kernel.program!.blocks[kernel.loop!.header];
  const infeasible = `the loop at line ${line} does not fit: as compiled, it ${versions.at(-1)!.misfit}`;
  return { infeasible, unproved: true };
}
