// DORA's translation of a hot loop into a compute slice for the fabric and load slices for the host.
import { InputError } from '../../base/errors.js';
import { sum } from '../../base/lists.js';
import { listed } from '../../base/wording.js';
import type { Kernel } from '../../kernel/kernel.js';
import type { Loop } from '../../kernel/program/control-flow.js';
import { programAsRead } from '../../kernel/program/directives.js';
import { loopBody, type LoopBody } from '../loops/loop-body.js';
import type { Offload, Sweep } from '../../kernel/program/offload.js';
import { constant, integerOf, variablesIn } from '../../kernel/program/operands.js';
import type { Program } from '../../kernel/program/program.js';
import type { DedicatedFabric } from '../../machines/dedicated/fabric.js';
import type { PassContext } from '../pass.js';
import { accumulatorsOf, type Accumulator } from '../loops/accumulators.js';
import { Fitter, type Fit, type Placer } from './fit.js';
import { loadSlice, type Range } from './load-slice.js';
import type { Step } from './steps.js';
import { reportPasses } from './report.js';
import { detectHotLoop, watchRegisters, workloadOf, type Workload } from './trace.js';
import type { Group, Unrolling } from '../loops/unroll.js';
import { vectorWidth } from './vectorise.js';

const WATCHED_REGISTERS = 6;
/** The unrolling is undone when a greater share of the iterations would miss the fabric. */
const MOST_LEFT_OVER = 0.25;
/** Deepening stops at the size of the translator's instruction buffer. */
const MOST_INSTRUCTIONS = 1024;

type Region = Pick<Loop, 'header' | 'blocks'>;

function chooseRegion(
  { program, loop }: Kernel,
  workload: Workload,
  detects: boolean,
): { region: Region; detection: string } {
  const hot = detects && !loop!.marked ? detectHotLoop(program!, workload) : undefined;
  const region = hot?.loop ?? loop!;
  const why = hot
    ? `retires ${Math.round(100 * hot.share)}% of the ${workload.real ? 'profile' : 'seeded trace'}`
    : loop!.marked
      ? 'is marked'
      : 'is taken, though none became hot';
  return { region, detection: `the loop at line ${program!.blocks[region.header].line} ${why}` };
}

/** Enough firings for the accesses of neighbouring cells to fill a vector. */
function depthFor(program: Program, { nodes, origins, iterations }: Group): number {
  const widths = [...origins]
    .filter(
      ([node, { stride }]) =>
        Math.abs(integerOf(stride) ?? 0) === 1 && nodes[node].predicate === undefined,
    )
    .map(([node]) => vectorWidth(program, nodes[node].array!));
  return Math.max(
    1,
    Math.min(
      Math.ceil(Math.max(1, ...widths) / iterations),
      Math.floor(MOST_INSTRUCTIONS / nodes.length),
    ),
  );
}

function rangeTests(
  { evolution }: LoopBody,
  swapped: readonly [Range, Range][],
): Offload['disjoint'] {
  const sweepOf = ({ array, address }: Range): Sweep => ({
    array,
    start: evolution.fixed(address.start),
    stride: evolution.fixed(address.stride),
  });
  const pairs = swapped.map(([one, other]) => [sweepOf(one), sweepOf(other)] as const);
  return [
    ...new Map(
      pairs.map((pair) => [
        pair
          .map((sweep) => JSON.stringify(sweep))
          .sort()
          .join(),
        pair,
      ]),
    ).values(),
  ];
}

/** A float sum that the source keeps in memory, and a pass in a variable, keeps its order. */
function mayRegroup(kernel: Kernel): (accumulator: Accumulator) => boolean {
  const { blocks } = programAsRead(kernel);
  const written = new Set(blocks.flatMap(({ writes }) => writes.map(({ variable }) => variable)));
  return ({ type, variable }) =>
    type.startsWith('i') || written.has(variable) || kernel.directives?.reorderFloats === true;
}

function forbidsUnrolling({ directives, original }: Kernel, { header }: Region): boolean {
  const origin = original?.origins[header] ?? header;
  return directives?.pragmas?.some((each) => each.header === origin && each.unroll === 1) ?? false;
}

function regroupedSums({ accumulators, factor }: Unrolling): Offload['regrouped'] {
  return accumulators.flatMap(({ variable, type, chain }) =>
    (type === 'f32' || type === 'f64') && (factor > 1 || chain.size > 1)
      ? [{ variable, type }]
      : [],
  );
}

/** The compute slice of a program's hot loop, as a kernel that any dedicated-PE scheduler can map. */
export function translate(
  kernel: Kernel,
  context: PassContext<DedicatedFabric>,
  placer: Placer,
): Kernel {
  const { fabric, off, profile } = context;
  const program = kernel.program!;
  const isOn = (pass: Step): boolean => !off.includes(pass);
  const workload = workloadOf(program, kernel.loop!.header, profile);
  const { region, detection } = chooseRegion(kernel, workload, isOn('detect'));
  const body = loopBody(program, region.blocks, false);
  const { evolution, count, exit } = body;
  const firstMisfit = (cut: Kernel): number | undefined => placer(cut, context);
  const fitter = new Fitter({ name: kernel.name, fabric, firstMisfit }, program, body, isOn);

  const plain: Unrolling = {
    factor: 1,
    accumulators: [],
    forwardsStores: isOn('forward'),
    embedded: new Map(),
  };
  const { group: single, chosen } = fitter.candidates(plain);
  const mappable = chosen.map((node) => single.nodes[node].op);
  const registers = [...new Set(variablesIn(chosen.flatMap((node) => single.nodes[node].operands)))]
    .filter((name) => isOn('constants') && !single.writes.some(({ variable }) => variable === name))
    .slice(0, WATCHED_REGISTERS);
  const trips = count && evolution.fixed(count.trips);
  const seen = watchRegisters(program, region, workload, {
    registers,
    trips,
    setup: evolution.setupCode(),
  });

  const obstacle =
    exit || !count
      ? 'not possible, since the loop can end on its data'
      : forbidsUnrolling(kernel, region)
        ? 'not done, since a pragma forbids it'
        : undefined;
  const room = Math.max(1, fitter.roomFor(mappable));
  const accumulators = isOn('accumulate') ? accumulatorsOf(body).filter(mayRegroup(kernel)) : [];
  const fitFor = (factor: number, embedded = seen.steady): Fit => {
    const fit = fitter.fit({
      ...plain,
      factor,
      embedded,
      accumulators,
    });
    // A constant such as 0 or 1 can fold away all the work that there was.
    return fit.cut.sources.size === 0 && embedded.size > 0 ? fitFor(factor, new Map()) : fit;
  };
  const depthOf = ({ group }: Fit): number =>
    isOn('deepen') && !obstacle ? depthFor(program, group) : 1;
  const full = fitFor(isOn('unroll') && !obstacle ? room : 1);
  const perTrip = full.group.iterations * depthOf(full);
  const leftOver =
    seen.trips.length > 0
      ? sum(seen.trips.map((each) => each % perTrip)) / sum(seen.trips)
      : undefined;
  const undone = isOn('trips') && (leftOver ?? 0) > MOST_LEFT_OVER;
  const fit = undone ? fitFor(1) : full;
  const { group, cut, unrolling } = fit;
  if (cut.sources.size === 0) {
    const cause =
      fit.candidates > 0
        ? 'not one of its operations can be placed'
        : 'it has only memory accesses, addresses, branches and operations that no PE there runs';
    throw new InputError(
      `the loop at line ${program.blocks[region.header].line} of ${program.name} has no work for ${fabric.name}: ${cause}; a time-shared fabric such as torus4x4 runs whole loops`,
    );
  }

  const depths = new Set([depthOf(fit), ...(undone ? [1] : [])]);
  const written = [...depths].map((depth) =>
    loadSlice(program, group, cut, { depth, packs: isOn('vectorise'), counted: !!count }),
  );
  const slices = written.map(({ slice }) => slice);
  const disjoint = rangeTests(
    body,
    written.flatMap(({ swapped }) => swapped),
  );
  const regrouped = regroupedSums(unrolling);
  const findings = {
    detection,
    mappable,
    obstacle,
    room,
    leftOver,
    undone,
    fit,
    slice: slices[0],
    rangeTests: disjoint.length,
  };
  const offload: Offload = {
    header: region.header,
    blocks: region.blocks,
    setup: evolution.setupCode(group.counters),
    ...(count && { count: { trips: trips!, next: count.next } }),
    guards: [...unrolling.embedded].map(([variable, word]) => ({
      variable,
      value: constant(word),
    })),
    disjoint,
    slices,
    regrouped,
    passes: reportPasses(findings, isOn),
  };
  const rounding = `The terms of ${listed(regrouped.map(({ variable }) => variable))} are added in groups, which rounds differently; --off accumulate keeps the order of the source`;
  const assumptions = [...(kernel.assumptions ?? []), ...(regrouped.length > 0 ? [rounding] : [])];
  const { readWith, directives, original, passes } = kernel;
  const kept = Object.entries({ readWith, directives, original, passes }).filter(
    ([, value]) => value,
  );
  return {
    ...cut.kernel,
    ...(assumptions.length > 0 && { assumptions }),
    program,
    offload,
    ...Object.fromEntries(kept),
  };
}
