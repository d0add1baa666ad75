import { Option, type Command } from 'commander';
import { InputError, unknownName } from '../base/errors.js';
import { writeWhole } from '../base/files.js';
import { table } from '../base/wording.js';
import type { NetworkSpec } from '../machines/redefine/network/topology.js';
import type { Pattern, TrafficReport } from '../machines/redefine/network/traffic.js';
import { protectFiles } from './files.js';
import { listOf, parseSize, positiveNumber, wholeNumber } from './options.js';
import { EXIT, figure, print, printJson } from './output.js';

interface Flags extends Partial<Omit<NetworkSpec, 'topology' | 'width' | 'height'>> {
  readonly topology?: string[];
  readonly size?: [number, number];
  readonly fabric?: string;
  readonly traffic?: string[];
  readonly load?: number[];
  readonly cycles: number;
  readonly seed: number;
  readonly svg?: string;
  readonly json?: boolean;
}

interface Curve {
  readonly network: NetworkSpec;
  readonly traffic: Pattern;
  readonly capacity: number;
  readonly deadlockFree: boolean;
  readonly points: readonly TrafficReport[];
}

const MOST_CYCLES = 10_000_000;
/** The default loads, as fractions of the capacity under uniform traffic. */
const SWEEP = [0.05, 0.2, 0.35, 0.5, 0.6, 0.7, 0.8, 0.9, 1];
const ROUTER_FLAGS = [
  'wrap',
  'buffers',
  'channels',
  'depth',
  'arbiter',
  'flits',
  'switching',
  'hopCycles',
] as const;

async function networksFrom(flags: Flags): Promise<NetworkSpec[]> {
  const { networkSchema, TOPOLOGIES } = await import('../machines/redefine/network/topology.js');
  let base: object = { topology: 'honeycomb', width: 8, height: 8 };
  if (flags.fabric !== undefined) {
    const fabric = await (await import('../workbench/load.js')).loadFabric(flags.fabric);
    if (!('network' in fabric)) throw new InputError(`${fabric.name} has no packet network`);
    base = fabric.network as object;
  }
  if (flags.size) base = { ...base, width: flags.size[0], height: flags.size[1] };
  const given = ROUTER_FLAGS.filter((name) => flags[name] !== undefined);
  return (flags.topology ?? [undefined]).map((name) => {
    const known = [...TOPOLOGIES, 'torus'];
    if (name !== undefined && !known.includes(name)) throw unknownName('topology', name, known);
    const parsed = networkSchema.safeParse({
      ...base,
      ...(name === 'torus' ? { topology: 'mesh', wrap: 'xy' } : name && { topology: name }),
      ...Object.fromEntries(given.map((flag) => [flag, flags[flag]])),
    });
    if (parsed.success) return parsed.data;
    const [{ path, message }] = parsed.error.issues;
    const field = String(path[0])
      .replace(/width|height/, 'size')
      .replace('hopC', 'hop-c');
    throw new InputError(`--${field}: ${message}`);
  });
}

function nameOf({ network: { topology, width, height, wrap }, traffic }: Curve): string {
  const isTorus = topology === 'mesh' && wrap === 'xy';
  const wrapping = wrap === 'none' || isTorus ? '' : ` with ${wrap} wrap`;
  return `${isTorus ? 'torus' : topology} ${width}x${height}${wrapping}, ${traffic} traffic`;
}

function summary(curve: Curve): string[] {
  const safety = curve.deadlockFree ? 'cannot deadlock' : 'may deadlock';
  const rows = curve.points.map(({ load, accepted, latency, refused, deadlock }) => [
    figure(load),
    figure(accepted),
    latency?.toFixed(1) ?? '-',
    deadlock ? `deadlock by cycle ${deadlock.cycle}` : refused > 0 ? 'saturated' : '',
  ]);
  const stuck = curve.points.find(({ deadlock }) => deadlock)?.deadlock;
  return [
    `${nameOf(curve)}: ${safety}; evenly spread, ${figure(curve.capacity)} flits per router and cycle fill it`,
    ...table([['load', 'accepted', 'latency', ''], ...rows]).map((row) => `  ${row}`),
    ...(stuck ? [`  each of these channels waits for the next: ${stuck.channels.join(' ')}`] : []),
  ];
}

async function run(flags: Flags): Promise<void> {
  const [{ Topology }, { isDeadlockFree, networkFacts }, { PATTERNS, runTraffic }] =
    await Promise.all([
      import('../machines/redefine/network/topology.js'),
      import('../machines/redefine/network/analysis.js'),
      import('../machines/redefine/network/traffic.js'),
    ]);
  protectFiles([flags.fabric], [flags.svg]);
  const { cycles, seed } = flags;
  const patterns = (flags.traffic ?? ['uniform']) as Pattern[];
  for (const name of patterns)
    if (!PATTERNS.includes(name)) throw unknownName('traffic pattern', name, PATTERNS);
  if (flags.load?.some((load) => load > 1))
    throw new InputError('--load: a router can inject at most 1 flit a cycle');
  if (cycles < 1 || cycles > MOST_CYCLES)
    throw new InputError(`--cycles: it must be from 1 to ${MOST_CYCLES}`);
  const curves = (await networksFrom(flags)).flatMap((network) => {
    const topology = new Topology(network);
    const { capacity } = networkFacts(topology);
    const deadlockFree = isDeadlockFree(topology, network.channels === 'layered');
    const loads = flags.load ?? SWEEP.map((share) => Number((share * capacity).toPrecision(2)));
    return patterns.map((pattern): Curve => {
      const points = loads.map((load) => runTraffic(network, { pattern, load, cycles, seed }));
      const curve = { network, traffic: pattern, capacity, deadlockFree, points };
      if (!flags.json) print(...summary(curve));
      return curve;
    });
  });
  if (flags.json) printJson({ format: 'cgra-noc', version: 1, cycles, seed, curves });
  if (curves.some(({ points }) => points.some(({ deadlock }) => deadlock)))
    process.exitCode = EXIT.noSchedule;
  if (flags.svg) {
    const { drawLatencyCurves } = await import('../render/noc.js');
    writeWhole(
      flags.svg,
      drawLatencyCurves(curves.map((curve) => ({ ...curve, name: nameOf(curve) }))),
    );
  }
}

export function addNocCommand(program: Command): void {
  const choice = (flag: string, text: string, ...names: string[]): Option =>
    new Option(flag, text).choices(names);
  program
    .command('noc')
    .description("measure latency against load on REDEFINE's packet network")
    .option(
      '--topology <names>',
      'honeycomb, mesh, hexagonal or torus (default: honeycomb)',
      listOf(String),
    )
    .option('--size <WxH>', 'routers across and down (default: 8x8)', parseSize)
    .option('--fabric <name|file>', "start from this fabric's network")
    .option(
      '--traffic <names>',
      'uniform, self-similar, neighbour, bit-complement or tornado (default: uniform)',
      listOf(String),
    )
    .option(
      '--load <rates>',
      'flits per router and cycle (default: a sweep)',
      listOf(positiveNumber),
    )
    .addOption(choice('--wrap <directions>', 'where links wrap round', 'none', 'x', 'xy'))
    .addOption(choice('--buffers <side>', 'where routers keep flits', 'input', 'output'))
    .option(
      '--channels <n|layered>',
      'n virtual channels, any free one; or chosen by the route (default)',
      (text) => (text === 'layered' ? text : wholeNumber(text)),
    )
    .option('--depth <n>', 'flits per channel (default: 4)', wholeNumber)
    .addOption(choice('--arbiter <name>', 'who wins a port', 'round-robin', 'fixed', 'matrix'))
    .option('--flits <n>', 'per packet (default: 1)', wholeNumber)
    .addOption(
      choice('--switching <name>', 'for packets of several flits', 'wormhole', 'cut-through'),
    )
    .option('--hop-cycles <n>', 'stages of a pipelined router (default: 1)', wholeNumber)
    .option('--cycles <n>', 'measured at each load', wholeNumber, 2000)
    .option('--seed <n>', 'of the traffic', wholeNumber, 1)
    .option('--svg <file>', 'plot latency against load')
    .option('--json', 'print one JSON document')
    .action(run);
}
