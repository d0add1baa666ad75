// Exact place and route of a netlist on a given number of stripes, with its lazy noops.
import { append, obtain, range, sum } from '../../src/base/lists.js';
import type { PiperenchFabric } from '../../src/machines/piperench/fabric.js';
import { activateNoop, windowsOf, wordsOf } from '../../src/compiler/piperench/netlist.js';
import type { Layout, Netlist, Spot, Window } from '../../src/compiler/piperench/netlist.js';
import {
  ModelBuilder,
  times,
  type Literal,
  type Model,
  type Term,
  type Values,
  type Variable,
} from '../../src/solvers/model.js';

/** A cell or a lazy noop. Time runs in levels, `levels` to a stripe. */
interface Unit {
  readonly name: string;
  readonly width: number;
  /** It is placed at this level or earlier. The last one says that it is placed at all. */
  readonly by: readonly Variable[];
  readonly inStripe: readonly Variable[];
  readonly atColumn: readonly Variable[];
}

interface Noop extends Unit {
  readonly consumer: number;
  readonly window: Window;
}

interface Scene {
  readonly builder: ModelBuilder;
  readonly fabric: PiperenchFabric;
  readonly cells: readonly Unit[];
  readonly noops: readonly Noop[];
}

/** By unit, word and stripe: some PE of that stripe reads the word. */
type Reads = Map<Unit, Variable[][]>;

const placed = ({ by }: Unit): Variable => by.at(-1)!;

function placement({ builder, fabric: { levels }, cells, noops }: Scene): void {
  const rules = builder.family({
    name: 'placement',
    formula: 'T_{v,t} \\Rightarrow T_{v,t+1},\\quad \\sum_c C_{v,c} = T_{v,\\mathrm{last}}',
    explanation:
      'Every cell has one level and one column; a lazy noop has them only if it is activated.',
  });
  for (const cell of cells) rules.clause(cell.name, [placed(cell)]);
  for (const unit of [...cells, ...noops]) {
    const { name, by, inStripe, atColumn } = unit;
    by.slice(1).forEach((later, level) => rules.implies(name, by[level], [later]));
    rules.exactly(name, 1, [...atColumn, -placed(unit)]);
    inStripe.forEach((here, stripe) => {
      const [end, before] = [
        by[(stripe + 1) * levels - 1],
        stripe > 0 ? [by[stripe * levels - 1]] : [],
      ];
      rules.implies(name, end, [here, ...before]);
      for (const literal of [end, ...before.map((earlier) => -earlier)])
        rules.implies(name, here, [literal]);
    });
  }
}

function clock({ builder, cells, noops }: Scene): void {
  const rules = builder.family({
    name: 'clock',
    formula: 'T_{v,t} \\Rightarrow T_{u,t-1}',
    explanation:
      'A cell settles at least one level after what it reads, and a stripe has few levels.',
  });
  const follows = (later: Unit, earlier: Unit, unless: readonly Literal[] = []): void =>
    later.by.forEach((done, level) =>
      rules.implies(later.name, done, [...(level > 0 ? [earlier.by[level - 1]] : []), ...unless]),
    );
  for (const noop of noops) {
    follows(cells[noop.consumer], cells[noop.window.cell]);
    follows(noop, cells[noop.window.cell]);
    follows(cells[noop.consumer], noop, [-placed(noop)]);
  }
}

/** At most `count` of the claims fall on any one column of a stripe. */
function perColumn(
  scene: Scene,
  family: Parameters<ModelBuilder['family']>[0],
  count: number,
  claims: readonly { unit: Unit; words: readonly number[]; when: readonly Variable[] }[],
): void {
  const rules = scene.builder.family(family);
  const users = new Map<string, Variable[]>();
  for (const { unit, words, when } of claims.length > count ? claims : []) {
    when.forEach((active, stripe) =>
      unit.atColumn.forEach((here, column) => {
        const claim = scene.builder.binary(
          `${family.name}(${unit.name},${words[0]},${stripe},${column})`,
        );
        rules.clause(unit.name, [-active, -here, claim]);
        for (const word of words) append(users, `stripe ${stripe} column ${column + word}`, claim);
      }),
    );
  }
  for (const [place, claimed] of users) rules.atMost(place, count, claimed);
}

function occupancy(scene: Scene): void {
  const units = [...scene.cells, ...scene.noops];
  const family = {
    name: 'occupancy',
    formula: '\\sum_v \\sum_{k < w_v} S_{v,s}\\,C_{v,c-k} \\le 1,\\quad \\sum_v w_v S_{v,s} \\le N',
    explanation:
      'A PE has one owner. The sum over a stripe follows from that, and shortens proofs.',
  };
  perColumn(
    scene,
    family,
    1,
    units.map((unit) => ({ unit, words: range(unit.width), when: unit.inStripe })),
  );
  const rules = scene.builder.family(family);
  for (const stripe of range(units[0]?.inStripe.length ?? 0)) {
    const widths = units.map(({ width, inStripe }): Term => [width, inStripe[stripe]]);
    rules.linear(`stripe ${stripe}`, widths, '<=', scene.fabric.columns);
  }
}

function port(scene: Scene): Reads {
  const { builder, cells, noops } = scene;
  const family = {
    name: 'port',
    formula: '\\sum_{w} R_{w,s}\\,C_{w,c} \\le 1',
    explanation:
      'A column offers the crossbar one word in each stripe: its result or a pass register.',
  };
  const rules = builder.family(family);
  const reads: Reads = new Map();
  const read = (unit: Unit, word: number, reader: Unit, unless: readonly Literal[]): void => {
    const stripes = (obtain(reads, unit, () => [])[word] ??= unit.inStripe.map((_, stripe) =>
      builder.binary(`R(${unit.name},${word},${stripe})`),
    ));
    reader.inStripe.forEach((here, stripe) =>
      rules.implies(reader.name, here, [stripes[stripe], ...unless]),
    );
  };
  for (const noop of noops) {
    read(noop, 0, cells[noop.consumer], [-placed(noop)]);
    for (const { cell, word } of wordsOf(noop.window)) {
      read(cells[cell], word, cells[noop.consumer], [placed(noop)]);
      read(cells[cell], word, noop, []);
    }
  }
  perColumn(
    scene,
    family,
    1,
    [...reads].flatMap(([unit, words]) =>
      words.flatMap((when, word) => ({ unit, words: [word], when })),
    ),
  );
  return reads;
}

function registers(scene: Scene, reads: Reads): void {
  const { builder, fabric } = scene;
  const family = {
    name: 'registers',
    formula: '\\sum_w L_{w,s}\\,C_{w,c} \\le P',
    explanation: "A word stays in a pass register of its producer's column until its last use.",
  };
  const rules = builder.family(family);
  const claims = [...reads].flatMap(([unit, words]) =>
    words.flatMap((readIn, word) => {
      const live = readIn
        .slice(1)
        .map((_, stripe) => builder.binary(`L(${unit.name},${word},${stripe})`));
      live.forEach((held, stripe) => {
        const made = unit.by[(stripe + 1) * fabric.levels - 1];
        for (const later of [readIn[stripe + 1], ...live.slice(stripe + 1, stripe + 2)])
          rules.clause(unit.name, [-made, -later, held]);
      });
      return { unit, words: [word], when: live };
    }),
  );
  perColumn(scene, family, fabric.passRegisters, claims);
}

function limit({ builder, noops }: Scene, most: number): void {
  const rules = builder.family({
    name: 'limit',
    formula: '\\sum_{n} T_{n,\\mathrm{last}} \\le \\mathit{noops}',
    explanation: 'No more lazy noops are activated than the limit allows.',
  });
  rules.atMost('noops', most, noops.map(placed));
}

/** About how many variables the model has, known before it is built. */
export function stripeModelSize(
  { cells }: Netlist,
  { columns }: PiperenchFabric,
  stripes: number,
): number {
  return (
    sum(cells.map((cell) => 1 + 2 * cell.slices.length + 3 * windowsOf(cell).length)) *
    stripes *
    (columns + 2)
  );
}

/** Its objective is the number of activated noops. */
export function stripeModel(
  netlist: Netlist,
  fabric: PiperenchFabric,
  stripes: number,
  mostNoops = Infinity,
): { model: Model; decode(values: Values): Layout } {
  const builder = new ModelBuilder(`stripes-${stripes}`);
  const unit = (name: string, width: number): Unit => {
    const row = (letter: string, count: number): Variable[] =>
      range(count).map((index) => builder.binary(`${letter}(${name},${index})`));
    return {
      name,
      width,
      by: row('T', stripes * fabric.levels),
      inStripe: row('S', stripes),
      atColumn: row('C', fabric.columns - width + 1),
    };
  };
  const cells = netlist.cells.map(({ slices }, index) => unit(`cell${index}`, slices.length));
  const noops = netlist.cells.flatMap((cell, consumer) =>
    windowsOf(cell).map((window, index) => ({
      ...unit(`noop${consumer}_${index}`, 1),
      consumer,
      window,
    })),
  );
  const scene = { builder, fabric, cells, noops };
  placement(scene);
  clock(scene);
  occupancy(scene);
  registers(scene, port(scene));
  limit(scene, mostNoops);
  const decode = (values: Values): Layout => {
    const chosen = (variables: readonly Variable[]): number =>
      variables.findIndex((variable) => values[variable]);
    const spotOf = ({ inStripe, atColumn }: Unit): Spot => ({
      stripe: chosen(inStripe),
      column: chosen(atColumn),
    });
    const [all, active] = [[...netlist.cells], noops.filter((noop) => values[placed(noop)])];
    for (const { consumer, window } of active) activateNoop(all, consumer, window);
    return { cells: all, taps: netlist.taps, spots: [...cells, ...active].map(spotOf) };
  };
  return { model: builder.build(times(1, noops.map(placed))), decode };
}
