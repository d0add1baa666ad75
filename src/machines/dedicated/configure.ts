import { isUse, portsOf, type Fixed, type Instruction, type Kernel } from '../../kernel/kernel.js';
import { matchPlacements } from '../placement.js';
import type { DedicatedFabric } from './fabric.js';
import { linkName } from '../layout.js';
import type { DedicatedMapping } from './mapping.js';
import { timingOf, type Timing } from './operations.js';

/** A PE input: the link that it listens to, and the setting of its delay FIFO. */
export interface Tap {
  readonly link: string;
  readonly delay: number;
}

export interface PeSetting extends Timing {
  readonly name: string;
  readonly group: number;
  readonly instruction: Instruction;
  readonly operands: readonly (Tap | Fixed)[];
  /** The link that the PE drives; absent when nothing reads its result. */
  readonly drives?: string;
}

export interface PortSetting {
  readonly name: string;
  readonly group: number;
  /** The link of each lane; absent for an input lane that nothing reads. */
  readonly links: readonly (string | undefined)[];
}

/** All that the hardware is told. It holds no firing times. */
export interface Configuration {
  readonly fifo: number;
  /** For each link that leaves a switch, the link that feeds it. */
  readonly switches: ReadonlyMap<string, string>;
  readonly pes: readonly PeSetting[];
  readonly inputs: readonly PortSetting[];
  readonly outputs: readonly PortSetting[];
}

/** Turns a verified schedule into switch, FIFO and PE settings. */
export function configure(
  kernel: Kernel,
  fabric: DedicatedFabric,
  mapping: DedicatedMapping,
): Configuration {
  const { placed } = matchPlacements(kernel, mapping.placement);
  const groups = new Map(
    placed.map(({ resource }, node) => [resource, kernel.nodes[node].group ?? 0]),
  );
  const switches = new Map<string, string>();
  const pes = new Map<string, PeSetting>();
  const driven = new Map<string, string>();
  const taps = new Map<string, Tap>();
  for (const { path, delays } of mapping.routes) {
    const links = path.slice(1).map((to, hop) => linkName(path[hop], to));
    driven.set(path[0], links[0]);
    taps.set(linkName(path[0], path.at(-1)!), { link: links.at(-1)!, delay: delays.at(-1)! });
    for (let hop = 1; hop < links.length; hop++) {
      const [name, link, drives] = [path[hop], links[hop - 1], links[hop]];
      const group = groups.get(path[0])!;
      const operands = [{ link, delay: delays[hop] }];
      if (name.startsWith('sw:')) switches.set(drives, link);
      else
        pes.set(name, {
          name,
          group,
          instruction: { op: 'Copy' },
          latency: 1,
          interval: 1,
          operands,
          drives,
        });
    }
  }

  const operandsOf = (node: number): (Tap | Fixed)[] =>
    kernel.nodes[node].operands.map((operand) =>
      isUse(operand)
        ? taps.get(linkName(placed[operand.node].resource, placed[node].resource))!
        : operand,
    );
  kernel.nodes.forEach((node, index) => {
    if (node.kind !== 'op') return;
    const name = placed[index].resource;
    pes.set(name, {
      name,
      group: node.group ?? 0,
      instruction: { op: node.op, predicate: node.predicate },
      ...timingOf(fabric, node.op),
      operands: operandsOf(index),
      drives: driven.get(name),
    });
  });
  const settings = (
    kind: 'input' | 'output',
    linkOf: (node: number) => string | undefined,
  ): PortSetting[] =>
    portsOf(kernel, kind).map(({ name, nodes }) => ({
      name,
      group: kernel.nodes[nodes[0]].group ?? 0,
      links: nodes.map(linkOf),
    }));
  return {
    fifo: fabric.fifo,
    switches,
    pes: [...pes.values()],
    inputs: settings('input', (node) => driven.get(placed[node].resource)),
    outputs: settings('output', (node) => (operandsOf(node)[0] as Tap).link),
  };
}
