import { obtain, sum } from '../../base/lists.js';
import {
  edgesOf,
  portsOf,
  uniqueLabels,
  type Kernel,
  type OpNode,
  type Port,
} from '../../kernel/kernel.js';
import type { DedicatedFabric } from '../../machines/dedicated/fabric.js';
import { laneSwitches, linksOf, switchName } from '../../machines/dedicated/geometry.js';
import { gridPoints, linkName, peName } from '../../machines/layout.js';
import { timingOf, typeRuns } from '../../machines/dedicated/operations.js';
import { checkPinnedResources, resolvePins, type Pins } from '../../machines/pins.js';
import { alwaysFull, matchDemands } from '../matching.js';
import { NONE, type Problem, type Site, type Task, type Unit } from '../problem.js';
import { PE_COST, dedicatedNetwork, exitOf } from './network.js';

/** The problem at mismatch 0. Task i is node i of the kernel, and edge i is `edgesOf(kernel)[i]`. */
export function lowerDedicated(kernel: Kernel, fabric: DedicatedFabric, pins: Pins): Problem {
  const links = linksOf(fabric);
  if (pins.pins || pins.forbid)
    checkPinnedResources(pins, [
      ...new Set(links.flat()),
      ...links.map((ends) => linkName(...ends)),
    ]);
  const forbidden = new Set(pins.forbid);
  const pinned = resolvePins(kernel, pins);
  const builder = dedicatedNetwork(fabric, forbidden);
  const edges = edgesOf(kernel);
  const producers = new Set(edges.map((edge) => edge.from));
  const consumers = new Set(edges.map((edge) => edge.to));

  const sites: Site[] = [];
  /** For each site, the link by which it meets the fabric and the switch at the other end. */
  const attachments: string[][] = [];
  const addSite = (site: Omit<Site, 'claims'>, attachment: string[], cost = 1): number => {
    attachments.push(attachment);
    return (
      sites.push({
        ...site,
        claims: [{ resource: builder.resource(site.name, 1, cost), offset: 0 }],
      }) - 1
    );
  };
  const { inputs, outputs } = laneSwitches(fabric);
  const lanes = {
    input: inputs
      .map(switchName)
      .map((at, lane) =>
        addSite({ name: `in:${lane}`, reads: NONE, writes: builder.point(at), latency: 0 }, [
          linkName(`in:${lane}`, at),
          at,
        ]),
      ),
    output: outputs
      .map(switchName)
      .map((at, lane) =>
        addSite(
          { name: `out:${lane}`, reads: builder.point(exitOf(at)), writes: NONE, latency: 0 },
          [linkName(at, `out:${lane}`), at],
        ),
      ),
  };
  const peSites = new Map<string, number>();
  const sitesByOperation = new Map<string, number[]>();
  const sitesOfOperation = ({ op }: OpNode): number[] =>
    obtain(sitesByOperation, op, () => {
      const { latency } = timingOf(fabric, op);
      const types = Object.keys(fabric.peTypes).filter((type) => typeRuns(fabric, type, op));
      return gridPoints(fabric.width, fabric.height)
        .filter(([x, y]) => types.includes(fabric.layout[y][x]))
        .map(([x, y]) => {
          const [name, drives] = [peName([x, y]), switchName([x + 1, y + 1])];
          const site = { name, reads: builder.point(name), writes: builder.point(drives), latency };
          return obtain(peSites, `${name} ${latency}`, () =>
            addSite(site, [linkName(name, drives), drives], PE_COST),
          );
        });
    });

  const laneSites = new Map<number, number[]>();
  const labels = uniqueLabels(kernel);
  const portUnits = ({ kind, name, nodes }: Port): Unit[] => {
    const racks = (kind === 'input' ? fabric.inputPorts : fabric.outputPorts)
      ?.filter((port) => port.lanes.length >= nodes.length)
      .map((port) => ({
        resource: builder.resource(`${kind} port ${port.id}`),
        sites: port.lanes.map((lane) => lanes[kind][lane]),
      }));
    nodes.forEach((node, lane) => {
      // The lanes before and after this one need room on the same port.
      const fitting = racks?.flatMap((rack) =>
        rack.sites.slice(lane, rack.sites.length - nodes.length + lane + 1),
      );
      laneSites.set(node, [...new Set(fitting ?? lanes[kind])]);
    });
    // Input lanes that share no hardware port have nothing to agree on.
    return kind === 'input' && !racks
      ? nodes.map((node) => ({ name: labels[node], tasks: [node] }))
      : [{ name, tasks: nodes, racks }];
  };
  const units = [
    ...portsOf(kernel).flatMap(portUnits),
    ...kernel.nodes.flatMap((node, index) =>
      node.kind === 'op' ? [{ name: labels[index], tasks: [index] }] : [],
    ),
  ];

  const tasks = kernel.nodes.map((node, index): Task => {
    const needsAttachment = producers.has(index) || node.kind === 'output';
    const allowed = (site: number): boolean =>
      (pinned.get(index) ?? sites[site].name) === sites[site].name &&
      !forbidden.has(sites[site].name) &&
      !(needsAttachment && attachments[site].some((name) => forbidden.has(name)));
    return {
      name: labels[index],
      sites: (node.kind === 'op' ? sitesOfOperation(node) : laneSites.get(index)!).filter(allowed),
      starts: !consumers.has(index),
      ends: node.kind === 'output',
      wait: node.kind === 'op' ? fabric.fifo : 0,
      lag: 0,
    };
  });

  // A PE that operations fill in every placement can never be a passthrough. Where something is
  // forbidden its arcs stay, since a witness's distances would otherwise be the shorter.
  const options = tasks.map((task) => task.sites.map((site) => sites[site].claims[0].resource));
  const matching = matchDemands(options);
  const taken = matching.shortage || forbidden.size > 0 ? new Set() : alwaysFull(options, matching);
  const arcs = builder.network.arcs.filter((arc) => !taken.has(arc.resource));

  // Some chain of routes sets each time, and it takes each link, and each PE's FIFO, at most once.
  const latencies = sum(tasks.map((task) => sites[task.sites[0]]?.latency ?? 0));
  const switchLinks = 2 * (fabric.width * (fabric.height + 1) + fabric.height * (fabric.width + 1));
  const ceiling = switchLinks + fabric.width * fabric.height * (fabric.fifo + 2) + latencies + 1;
  return {
    network: { ...builder.network, arcs },
    period: 1,
    sites,
    tasks,
    units,
    edges,
    precedences: [],
    ceiling,
  };
}
