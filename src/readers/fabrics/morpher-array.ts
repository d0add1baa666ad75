// The top module of a Morpher architecture, with its grids written out.
import { z } from 'zod';
import { quote } from '../../base/errors.js';
import { LIMITS } from '../../base/limits.js';
import { peName, type Point } from '../../machines/layout.js';
import { choice, fieldsOf, idle, listOf, side, whole, word } from './fields.js';
import type { Path, Tree } from './fields.js';
import {
  connectionsSchema,
  instancesSchema,
  moduleReader,
  type Module,
} from './morpher-modules.js';

/** The tiles of the largest array, and as many banks again. */
const MOST_PARTS = 2 * LIMITS.fabricSide ** 2;
const MOST_RULES = 64;

const coordinate = whole(0, LIMITS.fabricSide - 1);
const offset = (axis: string): z.ZodType<number> =>
  z
    .string()
    .transform((text) => text.replaceAll(' ', ''))
    .pipe(
      z
        .string()
        .regex(RegExp(`^${axis}([-+]\\d+)?$`, 'i'), `expected ${axis} or such as ${axis}+1`),
    )
    .transform((text) => Number(text.slice(1)));
const gridSchema = z.object({
  PATTERN: choice('grid'),
  DIMS: z.object({ X: side, Y: side }),
  MODS: listOf(z.object({ X: coordinate, Y: coordinate, MOD: word, name: word.optional() })),
  CONNECTIONS: z
    .array(
      z.object({
        FROM_X: offset('X'),
        FROM_Y: offset('Y'),
        FROM_PORT: word,
        TO_X: offset('X'),
        TO_Y: offset('Y'),
        TO_PORT: word,
      }),
    )
    .max(MOST_RULES)
    .default([]),
});
const topSchema = z.object({
  SUBMODS: z.union([z.array(z.unknown()).max(MOST_PARTS), z.record(z.string(), z.unknown())]),
  CONNECTIONS: connectionsSchema,
  ...idle('INTERNALS'),
});

/** An instance of a module in the top one. */
export interface Part {
  readonly name: string;
  readonly type: string;
  readonly module: Module;
  readonly point?: Point;
}

/** Without a part, it is one of the top module's own wires. */
export interface Port {
  readonly part?: Part;
  readonly name: string;
}

export interface Assembly {
  readonly parts: readonly Part[];
  readonly wires: readonly (readonly [from: Port, to: Port])[];
  /** The far corners of its grids. */
  readonly corners: readonly Point[];
}

export function assemble(tree: Tree, notes: string[]): Assembly {
  const TOP = ['ARCH', 'CGRA'];
  const top = fieldsOf(topSchema, tree, notes, TOP);
  const moduleNamed = moduleReader(tree, notes);
  const [parts, places] = [new Map<string, Part>(), new Map<string, Part>()];
  const [wires, corners]: [[Port, Port][], Point[]] = [[], []];
  const add = (path: Path, name: string, type: string, point?: Point): void => {
    const part = { name, type, module: moduleNamed(type, path, !point), point };
    const fail = (cause: string): never => {
      throw tree.errorAt(path, cause);
    };
    if (point && places.has(peName(point))) fail(`a second tile at X ${point[0]}, Y ${point[1]}`);
    if (parts.has(name)) fail(`a second module named ${quote(name)}`);
    if (!point && part.module.units > 0) fail(`${quote(name)} computes, so it needs an X and a Y`);
    if (parts.set(name, part).size > MOST_PARTS)
      fail(`too many modules: the limit is ${MOST_PARTS}`);
    if (point) places.set(peName(point), part);
  };

  const addGrid = (path: Path): void => {
    const { DIMS, MODS, CONNECTIONS } = fieldsOf(gridSchema, tree, notes, path);
    const own = new Map<string, Part>();
    for (const [index, { X, Y, MOD, name = `${MOD}_X${X}|_Y${Y}|` }] of MODS.entries()) {
      add([...path, 'MODS', index], name, MOD, [X, Y]);
      if (X < DIMS.X && Y < DIMS.Y) own.set(peName([X, Y]), parts.get(name)!);
      else notes.push('tiles beyond "DIMS" get no links from the grid, as in Morpher');
    }
    if (own.size === 0) throw tree.errorAt([...path, 'MODS'], 'this grid has no tile');
    if (own.size < DIMS.X * DIMS.Y) notes.push('where "MODS" lists no tile, there is none');
    corners.push([DIMS.X - 1, DIMS.Y - 1]);
    for (const rule of CONNECTIONS) {
      for (const from of own.values()) {
        const [x, y] = [from.point![0] - rule.FROM_X, from.point![1] - rule.FROM_Y];
        const to = own.get(peName([x + rule.TO_X, y + rule.TO_Y]));
        if (to && x >= 0 && x < DIMS.X && y >= 0 && y < DIMS.Y)
          wires.push([
            { part: from, name: rule.FROM_PORT },
            { part: to, name: rule.TO_PORT },
          ]);
      }
    }
  };

  const groups: [Path, unknown][] = Array.isArray(top.SUBMODS)
    ? top.SUBMODS.map((group, index) => [[...TOP, 'SUBMODS', index], group])
    : [[[...TOP, 'SUBMODS'], top.SUBMODS]];
  for (const [path, group] of groups) {
    if (Object.hasOwn(Object(group), 'PATTERN')) addGrid(path);
    else
      for (const [type, instances] of Object.entries(fieldsOf(instancesSchema, tree, notes, path)))
        for (const [index, { name, X, Y }] of instances.entries())
          add(
            [...path, type, index],
            name,
            type,
            X === undefined || Y === undefined ? undefined : [X, Y],
          );
  }

  for (const [source, targets] of Object.entries(top.CONNECTIONS ?? {})) {
    const portOf = (text: string): Port => {
      const [owner, ...rest] = text.split('.');
      if (owner !== 'THIS' && !parts.has(owner))
        throw tree.errorAt([...TOP, 'CONNECTIONS', source], `no module is named ${quote(owner)}`);
      return { part: parts.get(owner), name: rest.join('.') };
    };
    for (const target of targets) wires.push([portOf(source), portOf(target)]);
    if (wires.length > 2 * LIMITS.edges)
      throw tree.errorAt(TOP, `too many connections: the limit is ${2 * LIMITS.edges}`);
  }
  return { parts: [...parts.values()], wires, corners };
}
