// Where C's objects live. What is learnt of them outlasts a round of lowering: a pointer may be
// read above the assignment that gives it another target, so rounds repeat until nothing is new.
import { LIMITS, checkLimit } from '../../base/limits.js';
import { obtain } from '../../base/lists.js';
import { cellsInShape } from '../../kernel/program/data.js';
import { uniqueNames } from '../../kernel/program/operands.js';
import type { ProgramArray } from '../../kernel/program/program.js';
import type { Located, Variable } from './parser/syntax.js';
import { elementOf, scalarType, shapeOf, type Member, type Type } from './types.js';

/** What all the parts of one object share. */
export interface Storage {
  kind: ProgramArray['kind'];
  /** It is one element, whose scalars and pointers are kept in variables. */
  held?: boolean;
  readonly restrict?: boolean;
  /** The cells that it starts with are known. */
  readonly initialised?: boolean;
}

/** A run of elements of one type. Each member of a run of structs is a region of its own. */
export interface Region extends Located {
  /** What a pointer that has several targets holds to tell them apart. Null is 0. */
  readonly id: number;
  readonly name: string;
  readonly storage: Storage;
  /** Behind a `void *` it is not known until the pointer is converted. */
  element?: Type;
  readonly length?: number;
  /** The region that it is a part of, or whose pointers lead to it. */
  readonly parent?: Region;
  /** Set for a member. In one that is no array, the next cell belongs to the next struct. */
  readonly member?: { readonly name: string; readonly isArray: boolean };
  /** It is an array inside its object, and so never held in variables. */
  readonly inArray?: boolean;
  volatile?: boolean;
  written?: boolean;
  /** The initial words of a table or a global. */
  readonly cells: Map<number, string>;
  /** Of a region of pointers: where any of them may point, and whether any may be null. */
  readonly targets: Set<Region>;
  nullable?: boolean;
}

export const isHeld = ({ storage, inArray }: Region): boolean => Boolean(storage.held) && !inArray;

/** Whether its pointers are set by the inputs. */
export const isSupplied = ({ storage }: Region): boolean =>
  storage.kind === 'parameter' || storage.kind === 'global';

type Description = Omit<Region, 'id' | 'cells' | 'targets'>;

export class Regions {
  /** Set when this round has used a fact that is now out of date. */
  stale = false;
  /** The regions whose targets this round has used. */
  readonly consulted = new Set<Region>();
  private readonly names = uniqueNames('.');
  private readonly regions = new Map<string, Region>();
  private readonly keys = new Map<object, number>();

  /** The parameters of the chosen function keep their names, which the inputs use. */
  constructor(private readonly parameters: readonly Variable[]) {
    for (const { name } of parameters) this.names(name);
  }

  /** A name for the region of some syntax that no other has. */
  fresh(stem: string, syntax?: Located): string {
    return this.parameters.includes(syntax as Variable) ? stem : this.names(stem);
  }

  /** Stands for a piece of syntax in every round. */
  keyOf(syntax: object): number {
    return obtain(this.keys, syntax, () => this.keys.size);
  }

  obtain(key: string, describe: () => Description): Region {
    return obtain(this.regions, key, () => {
      const description = describe();
      const id = this.regions.size + 1;
      checkLimit('variables, arrays and members', id, 5 * LIMITS.nodes, description.place);
      return { ...description, id, cells: new Map(), targets: new Set() };
    });
  }

  memberOf(parent: Region, { name, type }: Member): Region {
    return this.obtain(`${parent.id}.${name}`, () => {
      const [shape, isArray] = [shapeOf(type), type.kind === 'array'];
      return {
        ...this.partOf(parent, name),
        element: elementOf(type),
        length: shape && parent.length && parent.length * cellsInShape(shape),
        member: { name, isArray },
        inArray: parent.inArray || isArray,
      };
    });
  }

  /** An integer beside each cell: `which` target a pointer has, or the `low` half of a long. */
  companionOf(parent: Region, role: 'which' | 'low' | 'next'): Region {
    return this.obtain(`${parent.id}/${role}`, () => ({
      ...this.partOf(parent, role),
      element: scalarType('i32'),
    }));
  }

  /** What the caller's pointers in `parent` point at. It goes by their name. */
  pointeeOf(parent: Region): Region {
    const { name, place } = parent;
    const { to, restrict } = parent.element as Type & { kind: 'pointer' };
    return this.obtain(`${parent.id}/to`, () => ({
      name,
      place,
      parent,
      storage: { kind: 'parameter', restrict },
      element: elementOf(to).kind === 'void' ? undefined : elementOf(to),
    }));
  }

  /** Notes that a pointer of `region` is set to one of `targets`, or to null. */
  aim(region: Region, targets: readonly Region[], nullable: boolean): void {
    const known = region.targets.size + Number(region.nullable ?? false);
    for (const target of targets) region.targets.add(target);
    region.nullable ||= nullable;
    const grew = region.targets.size + Number(region.nullable) > known;
    this.stale ||= grew && this.consulted.has(region);
  }

  private partOf(parent: Region, name: string): Description {
    const { storage, place, length, inArray } = parent;
    return { name: this.fresh(`${parent.name}.${name}`), storage, place, length, inArray, parent };
  }
}

/** Whether a region holds structs that are reached from one of their own type, as in a list. */
export function isLinked({ element, parent }: Region): boolean {
  for (let above = parent; above && element?.kind === 'record'; above = above.parent)
    if (above.element?.kind === 'record' && above.element.tag === element.tag) return true;
  return false;
}
