// Runs the passes that every machine gets on a kernel that is a loop of a program.
import { isDeepStrictEqual } from 'node:util';
import { listed } from '../../base/wording.js';
import type { Kernel } from '../../kernel/kernel.js';
import { headerAsRead, programAsRead } from '../../kernel/program/directives.js';
import type { PassReport } from '../../kernel/program/offload.js';
import { hottestLoop, listLoops } from '../loops/choice.js';
import { loopKernel } from '../loops/loop-kernel.js';
import { PASSES } from './names.js';
import { aliasedIn } from './no-alias.js';
import { Pipeline, type Target, type Version } from './pipeline.js';
import { mappedLoop, originOf, pragmasOf, type Unit } from './unit.js';

/** A kernel that has been through the passes before starts from the program as read again. */
function unitOf(kernel: Kernel, off: readonly string[]): Unit {
  const { directives = {} } = kernel;
  const read = programAsRead(kernel);
  const blocks = read.blocks.map((block, origin) => ({ ...block, origin }));
  const header = kernel.original
    ? hottestLoop(listLoops(read), directives.loop)!.header
    : headerAsRead(kernel);
  return { program: { ...read, blocks }, header, directives, off };
}

/** Whether a program that uses the library has changed the graph that a reader gave it. */
function isEdited(kernel: Kernel, unit: Unit): boolean {
  if (kernel.passes) return false;
  const graphOf = ({ nodes, orders }: Kernel): unknown =>
    JSON.parse(JSON.stringify({ nodes, orders }));
  const { kernel: read } = loopKernel(kernel.name, kernel.program!, mappedLoop(unit));
  return !isDeepStrictEqual(graphOf(kernel), graphOf(read));
}

/** What the user asked of loops other than the mapped one, and did not get. */
function unmet(unit: Unit): PassReport[] {
  const others = listLoops(unit.program).filter(
    ({ header }) => originOf(unit, header) !== originOf(unit),
  );
  const reports = others.flatMap(({ header, line }) => {
    const { ivdep, unroll = 1 } = pragmasOf(unit, header);
    const result = `the loop at line ${line} is not the mapped one, so its pragma has no effect`;
    const chosen = `the chosen loop at line ${line} still holds a loop, which is mapped instead`;
    return [
      ivdep && { pass: 'ivdep', result },
      unroll !== 1 && { pass: 'partial-unroll', result },
      originOf(unit, header) === unit.directives.loop && { pass: 'full-unroll', result: chosen },
    ].filter((report) => !!report);
  });
  return [...new Map(reports.map((each) => [each.pass + each.result, each])).values()];
}

/** Says so if the least II would be lower were the arrays known to be apart. */
async function aliasingNotes(pipeline: Pipeline, start: Unit, version: Version): Promise<string[]> {
  const { unit } = version;
  const arrays = aliasedIn(unit.program, mappedLoop(unit).blocks);
  if (arrays.length === 0 || start.directives.noAlias) return [];
  const apart = await pipeline.improve({
    ...start,
    directives: { ...start.directives, noAlias: true },
  });
  const [[bound], [better]] = [await pipeline.costOf(version), await pipeline.costOf(apart)];
  if (better >= bound || originOf(apart.unit) !== originOf(unit)) return [];
  const effect = bound < Infinity ? `bounds the II at ${bound}` : 'holds the loop back';
  return [
    `Possible aliasing of ${listed(arrays)} ${effect}. If they never overlap, pass --no-alias or ` +
      `declare them restrict: the bound is then ${better}`,
  ];
}

/** The kernel after the passes. It says what each did, and keeps the program as it was read. */
export async function compileProgram(
  given: Kernel,
  named: readonly string[],
  target: Target,
): Promise<{ kernel: Kernel; notes: string[] }> {
  // Without DORA's `forward`, no load takes a stored value.
  const off = named.includes('forward') ? [...named, 'store-to-load'] : named;
  const [pipeline, start] = [new Pipeline(given, target), unitOf(given, off)];
  if (isEdited(given, start))
    return {
      kernel: given,
      notes: ["The kernel's graph is not that of its loop, so no pass has run"],
    };
  const version = await pipeline.improve(start);
  const reports = [...version.reports, ...unmet(version.unit)];
  if (pragmasOf(version.unit).ivdep && !reports.some(({ pass }) => pass === 'ivdep'))
    reports.push({
      pass: 'ivdep',
      result: 'with no ordering edge to drop, the pragma has no effect',
    });
  const passes = Object.keys(PASSES).flatMap((pass) =>
    off.includes(pass) ? [{ pass, result: 'off' }] : reports.filter((each) => each.pass === pass),
  );
  return {
    kernel: { ...version.kernel, ...(passes.length > 0 && { passes }) },
    notes: target.runsGraph ? await aliasingNotes(pipeline, start, version) : [],
  };
}
