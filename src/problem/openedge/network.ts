// The array's registers as a network. Each is a resource of its own, since none rotates.
import { range } from '../../base/lists.js';
import { PES, linked } from '../../machines/openedge/fabric.js';
import { FLAG_SOURCES, LOCALS, type Source } from '../../machines/openedge/instruction.js';
import { NONE, NetworkBuilder } from '../problem.js';

/** What the router pays, against 1 for a step of a PE. */
const REGISTER_COST = 0.15;

/** A PE's output register, or one of its local ones. */
export interface Register {
  readonly pe: number;
  readonly local?: number;
}

/** What taking an arc means for the instruction of a PE. */
export type Meaning =
  | { readonly kind: 'read'; readonly source: Source; readonly register: Register }
  | { readonly kind: 'move'; readonly pe: number }
  | { readonly kind: 'write'; readonly pe: number; readonly local: number }
  | { readonly kind: 'hold'; readonly register: Register }
  | undefined;

export interface Wiring {
  readonly builder: NetworkBuilder;
  /** By arc. */
  readonly meanings: readonly Meaning[];
}

export const registerPoint = ({ pe, local }: Register): string =>
  local === undefined ? `out${pe}` : `${LOCALS[local]}.${pe}`;
/** Where a value is as it comes into a register. */
export const entryPoint = (register: Register): string =>
  register.local === undefined ? registerPoint(register) : `into ${registerPoint(register)}`;

/**
 * A result appears at `result`, in the output register and at most one local one. A PE reads flags
 * at `near`, and operands at `in`. To keep the output register takes the PE's step, as a move does.
 */
export function wiringWith(locals: number): Wiring {
  const builder = new NetworkBuilder();
  const meanings: Meaning[] = [];
  const pes = range(PES);
  const files = pes.flatMap((pe) => range(locals).map((local) => ({ pe, local })));
  // Arcs without delay lead down this list.
  const layers = [
    pes.map((pe) => `result${pe}`),
    pes.map((pe) => registerPoint({ pe })),
    files.map(entryPoint),
    files.map(registerPoint),
    pes.map((pe) => `near${pe}`),
    pes.map((pe) => `in${pe}`),
  ];
  for (const point of layers.flat()) builder.point(point);
  const arc = (
    from: string,
    to: string,
    delay: number,
    resource = NONE,
    meaning?: Meaning,
  ): void => {
    builder.arc(`${from}>${to}`, from, to, delay, resource);
    meanings.push(meaning);
  };
  for (const pe of pes) {
    arc(`in${pe}`, `result${pe}`, 1, builder.resource(`pe${pe}`), { kind: 'move', pe });
    arc(`result${pe}`, registerPoint({ pe }), 0);
    for (const source of FLAG_SOURCES) {
      const register = { pe: linked(pe, source) };
      arc(registerPoint(register), `near${pe}`, 0, NONE, { kind: 'read', source, register });
    }
    arc(`near${pe}`, `in${pe}`, 0);
  }
  for (const register of files) {
    const [{ pe, local }, entry, point] = [register, entryPoint(register), registerPoint(register)];
    const port = builder.resource(`write enable ${pe}`, 1, REGISTER_COST);
    arc(`result${pe}`, entry, 0, port, { kind: 'write', pe, local });
    arc(entry, point, 0, builder.resource(point, 1, REGISTER_COST));
    arc(point, entry, 1, NONE, { kind: 'hold', register });
    arc(point, `in${pe}`, 0, NONE, { kind: 'read', source: LOCALS[local], register });
  }
  return { builder, meanings };
}
