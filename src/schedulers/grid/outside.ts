import { shuffled } from '../../base/random.js';
import { PORT, cellName, cellNamed } from '../../machines/grid/fabric.js';
import type { GridFabric, GridMapping } from '../../machines/grid/fabric.js';
import { gridPoints } from '../../machines/layout.js';
import { candidateOf, countingBound, type Circuit } from '../../problem/grid/circuit.js';
import { lacksRoutes, type Completer, type Outside } from '../outside.js';
import { Board } from './board.js';

/** How many orders of the wires are tried. */
const ORDERS = 200;

const completer: Completer<GridFabric, Circuit, GridMapping> = {
  isDraft: lacksRoutes,

  fault({ fabric, nodes, names }, { spots }) {
    const owners = new Map<string, string>();
    for (const [operation, name] of names.entries()) {
      const { resource } = spots[nodes[operation]] ?? {};
      if (resource === undefined) return { rule: 'placement', message: `${name} is not placed` };
      if (!cellNamed(fabric, resource))
        return { rule: 'placement', message: `${name} cannot sit on ${resource}` };
      const owner = owners.get(resource);
      if (owner)
        return { rule: 'capacity', message: `${resource} holds both ${owner} and ${name}` };
      owners.set(resource, name);
    }
    return undefined;
  },

  async complete(circuit, { spots }, search) {
    const { fabric, nodes, wires } = circuit;
    const board = new Board(circuit);
    nodes.forEach((node, operation) => {
      const [x, y] = cellNamed(fabric, spots[node]!.resource!)!;
      board.put(
        operation,
        board.shifted(board.centre, x - (fabric.width >> 1), y - (fabric.height >> 1)),
      );
    });
    let order = [...wires.keys()];
    for (let tried = 0; tried < ORDERS && !search.over; tried++) {
      const stuck = order.find((wire) => !board.route(wire, fabric.width + fabric.height));
      if (stuck === undefined && (nodes.length === 0 || board.cost() < Infinity))
        search.offer(candidateOf(circuit, board.layout()));
      for (const wire of order) board.cut(wire);
      // A wire that was shut in goes first next time.
      order =
        stuck === undefined || tried % 8 === 7
          ? shuffled(search.random, order)
          : [stuck, ...order.filter((wire) => wire !== stuck)];
      if (search.due) await search.pause();
    }
    return 'our router added passgates and times';
  },
};

export const OUTSIDE: Outside<GridFabric, Circuit, GridMapping> = {
  count(circuit, search) {
    const { cost, reason } = countingBound(circuit);
    search.prove('cost', cost, reason);
    return search;
  },

  survey({ kernel, fabric, links }) {
    const cells = gridPoints(fabric.width, fabric.height);
    const anyCell = cells.map((cell) => ({ resource: cellName(cell), latency: 1 }));
    return {
      places: kernel.nodes.map(({ kind }) =>
        kind === 'op' ? anyCell : [{ resource: PORT, latency: 1 }],
      ),
      links: cells
        .flatMap(([x, y]) =>
          links.map((link) => ({ from: cellName([x, y]), to: cellName([x + link.x, y + link.y]) })),
        )
        .filter(({ to }) => cellNamed(fabric, to)),
    };
  },

  completer,
};
