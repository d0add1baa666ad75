// The registers that the times of modules imply.
import { sum } from '../../base/lists.js';
import { garpMapping, type GarpMapping } from '../../machines/garp/mapping.js';
import { rowsOf, type GarpModule } from '../../machines/garp/modules.js';
import type { Candidate } from '../ladder.js';
import type { Link, ModuleGraph, Vertex } from './graph.js';

export function slackOf(
  { from, to, distance, gap }: Link,
  times: readonly number[],
  ii: number,
): number {
  return times[to] + ii * distance - times[from] - gap;
}

/** How long a module's result waits for its last consumer. All its consumers share one chain. */
export function longestWait({ outgoing }: Vertex, times: readonly number[], ii: number): number {
  return outgoing.reduce(
    (most, link) => (link.input === undefined ? most : Math.max(most, slackOf(link, times, ii))),
    0,
  );
}

/** Register insertion. A Hold takes a row and a register half of one, so Holds can pay when II > 2. */
export function insertRegisters(
  { kernel, vertices }: ModuleGraph,
  ii: number,
  given: readonly number[],
): Candidate<GarpMapping> {
  const times = given.map((time) => time - Math.min(...given));
  const waits = vertices.map((vertex) => longestWait(vertex, times, ii));
  const holds = waits.map((wait) => 2 * Math.ceil(wait / ii) < wait);
  const steps = (producer: number, wait: number): number =>
    holds[producer] ? Math.ceil(wait / ii) : wait;
  const modules = vertices.map(({ node, queued, inputs, incoming }, index): GarpModule => {
    const taps = new Array<number | null>(inputs).fill(null);
    for (const link of incoming)
      if (link.input !== undefined) taps[link.input] = steps(link.from, slackOf(link, times, ii));
    return {
      node,
      time: times[index],
      queued,
      chain: steps(index, waits[index]),
      holds: holds[index] || undefined,
      taps,
    };
  });
  const latency = Math.max(0, ...vertices.map((vertex, index) => times[index] + vertex.latency));
  return {
    mapping: garpMapping(kernel, { ii, modules }),
    metrics: { ii, registers: sum(waits), latency, rows: rowsOf(modules) },
  };
}
