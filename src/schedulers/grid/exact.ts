// Takes rectangles by rising area, and in each asks a solver for ever more passgates.
import { costStep, gridModel, gridModelSize } from '../../../formulations/grid/index.js';
import type { GridMapping } from '../../machines/grid/fabric.js';
import { candidateOf, rectanglesOf, type Circuit } from '../../problem/grid/circuit.js';
import { DEFAULT_MILP_SOLVER, DEFAULT_SAT_SOLVER } from '../../solvers/catalog.js';
import { obstacleToCnf } from '../../solvers/cnf.js';
import type { Solver } from '../../solvers/session.js';
import type { Search } from '../search.js';
import { ask, isAffordable } from '../solving.js';

/** How fast the model of a rectangle is built. */
const VARIABLES_PER_SECOND = 20_000;

/** SAT, unless the fabric's costs are too uneven to be counted in clauses. */
export function solverFor(circuit: Circuit): string {
  const { model } = gridModel(circuit, [{ width: 1, height: 1, budget: 0 }], '');
  const { passgate, empty } = circuit.fabric.costs;
  const objective = [[(passgate - empty) / costStep(circuit), 1] as const];
  return obstacleToCnf({ ...model, objective }) ? DEFAULT_MILP_SOLVER : DEFAULT_SAT_SOLVER;
}

/** Each call of the result puts one question to the solver; it is false when none is left. */
export function rectangleProver(
  circuit: Circuit,
  search: Search<GridMapping>,
  solver: Solver,
): () => Promise<boolean> {
  const { fabric, names, wires, links } = circuit;
  const step = costStep(circuit);
  const dearestLink = Math.max(...links.map(({ cost }) => cost));
  const fronts = rectanglesOf(circuit).map((rectangle) => {
    const spare = rectangle.width * rectangle.height - names.length;
    const most =
      spare * (fabric.costs.passgate - fabric.costs.empty) +
      (spare + 1) * wires.length * dearestLink;
    /** `floor` is proved for layouts that span this rectangle, and none can cost over `ceiling`. */
    return {
      ...rectangle,
      floor: rectangle.base,
      ceiling: rectangle.base + most,
      stride: 1,
      effort: 0.25,
      setbacks: 0,
    };
  });
  const incumbent = (): number => search.best?.metrics.cost ?? Infinity;
  const publish = (): void => {
    const bound = Math.min(incumbent(), ...fronts.map(({ floor }) => floor));
    if (bound === Infinity)
      search.refute(`${solver.name} proved that no rectangle of ${fabric.name} holds a layout`);
    else if (bound > search.bound.cost)
      search.prove('cost', bound, `${solver.name} proved that no rectangle holds a cheaper layout`);
  };

  return async () => {
    publish();
    const handicap = ({ floor, setbacks }: (typeof fronts)[number]): number =>
      floor + setbacks * Math.max(step, fabric.costs.empty);
    const [front] = fronts
      .filter((each) => each.floor < incumbent() && each.setbacks < Infinity)
      .sort((left, right) => handicap(left) - handicap(right));
    if (!front || search.over) return false;
    const steps = Math.min(
      (front.floor - front.base) / step + front.stride - 1,
      Math.ceil((incumbent() - front.base) / step) - 1,
    );
    const allowance = { ...front, budget: steps * step };
    if (!isAffordable(search, solver, gridModelSize(circuit, [allowance]), VARIABLES_PER_SECOND)) {
      front.setbacks = Infinity;
      return true;
    }
    const { model, decode } = gridModel(circuit, [allowance], `${front.width}x${front.height}`);
    const answer = await ask(search, solver, model, { effort: front.effort });
    if (answer.values) {
      search.offer(candidateOf(circuit, decode(answer.values)));
    } else if (answer.status === 'infeasible') {
      const floor = front.base + allowance.budget + step;
      front.floor = floor > front.ceiling ? Infinity : floor;
      if (front.setbacks === 0) front.stride *= 2;
    } else {
      front.setbacks++;
      if (front.stride === 1) front.effort *= 2;
      front.stride = 1;
    }
    publish();
    return true;
  };
}
