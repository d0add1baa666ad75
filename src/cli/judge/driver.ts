// Writes the C that reads a call's inputs, calls the user's function, and writes what it left.
import { cellsInShape, dataOf } from '../../kernel/program/data.js';
import type { Datum, Layout, Program, ScalarType } from '../../kernel/program/program.js';
import { typeName, type Signature } from './signature.js';

/** Elements that lie side by side: those of a datum, or those that some pointers in it point into. */
export interface Pool {
  readonly datum: Datum;
  readonly layout: Layout;
  /** The array of the pointers into it, unless it is the datum itself. */
  readonly rows?: string;
}

/** The members that lead to each pointer in a layout, as C writes them. */
function pointersIn(layout: Layout, path = ''): { rows: string; to: Layout; path: string }[] {
  if ('array' in layout) return [];
  if ('rows' in layout) return [{ ...layout, path }];
  return layout.members.flatMap(({ name, shape, element }) =>
    pointersIn(element, `${path}.${name}${'[0]'.repeat(shape.length)}`),
  );
}

/** A pool comes before those that it points into. Static locals are out of any caller's reach. */
export function poolsOf(program: Program): Pool[] {
  const pools: Pool[] = dataOf(program)
    .filter(({ owner }) => owner === undefined)
    .map((datum) => ({ datum, layout: datum.element }));
  for (const { datum, layout } of pools)
    for (const { rows, to } of pointersIn(layout)) pools.push({ datum, layout: to, rows });
  return pools;
}

/** Whether the driver allocates it, as against an object that exists already. */
export const isAllocated = ({ datum, rows }: Pool): boolean => Boolean(rows) || !datum.shape;

const IDLE_BYTES = 2 ** 25;

const C_TYPES: Readonly<Record<string, string>> = { f32: 'float', f64: 'double' };
const typeInC = (type: ScalarType): string =>
  C_TYPES[type] ?? `__${type[0] === 'u' ? 'U' : ''}INT${type.slice(1)}_TYPE__`;

const argumentOf = (parameter: string): string => `(*cgra_argument_${parameter})`;

class Driver {
  private readonly pools: Pool[];

  constructor(
    private readonly program: Program,
    private readonly signature: Signature,
  ) {
    this.pools = poolsOf(program);
  }

  /** The order of reading and writing is that of `encodeCall` and `decodeEffects`. */
  body(): string[] {
    const { program, pools, signature } = this;
    const numbered = [...pools.entries()];
    const inputs = numbered.filter(([, { datum }]) => datum.role !== 'return');
    const results = numbered.filter(([, { datum }]) => datum.role === 'return');
    const call = `${program.name}(${signature.parameters.map((each) => this.argument(each)).join(', ')})`;
    return [
      ...signature.typedefs,
      ...signature.parameters.map(
        ({ name }) => `CGRA_ZEROED(${typeName(name)}, cgra_argument_${name})`,
      ),
      ...program.parameters.map(({ name, type }) => `CGRA_READ(${argumentOf(name)}, ${type[0]})`),
      `void *cgra_pools[${pools.length + 1}];`,
      ...inputs.flatMap(([at]) => this.place(at)),
      ...inputs.flatMap(([at]) => this.share(at)),
      ...inputs.map(([at]) => `if (cgra_read_i()) ${this.each(at, true)}`),
      program.returns || results.length > 0
        ? `__typeof__(${call}) cgra_result = ${call};`
        : `${call};`,
      ...results.flatMap(([at]) => this.place(at)),
      ...(program.returns ? ['CGRA_WRITE(cgra_result)'] : []),
      ...numbered.map(([at]) => this.each(at, false)),
    ];
  }

  private argument({ name, reference }: Signature['parameters'][number]): string {
    const at = this.pools.findIndex(
      ({ datum }) => datum.role === 'pointer' && (datum.variable ?? datum.name) === name,
    );
    if (reference) return at < 0 ? `*${argumentOf(name)}` : `*cgra_pool${at}`;
    return at < 0 ? argumentOf(name) : `CGRA_POINTER(cgra_pool${at})`;
  }

  private typeOf(array: string): ScalarType {
    return this.program.arrays.find(({ name }) => name === array)!.type;
  }

  /** The object of a pool, or the pointer to it, as an expression. */
  private holder({ datum, rows }: Pool): string {
    for (const [at, { layout }] of this.pools.entries()) {
      const pointer = pointersIn(layout).find((each) => each.rows === rows);
      if (pointer) return `cgra_pool${at}[0]${pointer.path}`;
    }
    const name = datum.variable ?? datum.name;
    if (datum.role === 'global') return name;
    return datum.role === 'return' ? 'cgra_result' : argumentOf(name);
  }

  private place(at: number): string[] {
    const pool = this.pools[at];
    const { datum, layout } = pool;
    const [holder, type, count] = [this.holder(pool), `cgra_element${at}`, `cgra_count${at}`];
    const { untyped } = this.signature.parameters.find(({ name }) => name === datum.name) ?? {};
    const declaration =
      untyped && 'array' in layout
        ? `typedef ${typeInC(this.typeOf(layout.array))} ${type};`
        : `CGRA_ELEMENT(${type}, ${isAllocated(pool) ? '*' : ''}${holder});`;
    const [size, start] = isAllocated(pool)
      ? ['cgra_read_i()', `cgra_allocate(${count} * sizeof(${type}))`]
      : [cellsInShape(datum.shape!), `(void *)&${holder}`];
    return [
      declaration,
      `long long ${count} = ${size};`,
      `${type} *cgra_pool${at} = (${type} *)(cgra_pools[${at}] = ${start});`,
    ];
  }

  /** A pointer may be a view of another pool. */
  private share(at: number): string[] {
    const pool = this.pools[at];
    if (!isAllocated(pool) || pool.rows) return [];
    return [
      `{ long long cgra_home = cgra_read_i();`,
      `  cgra_pool${at} = (cgra_element${at} *)cgra_pools[cgra_home] + cgra_read_i(); }`,
      ...(pool.datum.role === 'global' ? [`CGRA_PUT(${this.holder(pool)}, cgra_pool${at})`] : []),
    ];
  }

  /** Reads or writes every cell of a pool, element by element. */
  private each(at: number, reading: boolean): string {
    const loop = (depth: number, count: string | number, body: string): string =>
      `for (long long cgra_i${depth} = 0; cgra_i${depth} < ${count}; cgra_i${depth}++) ${body}`;
    const visit = (layout: Layout, place: string, depth: number): string => {
      if ('array' in layout)
        return reading
          ? `CGRA_READ(${place}, ${this.typeOf(layout.array)[0]})`
          : `CGRA_WRITE(${place})`;
      if ('rows' in layout) {
        const to = this.pools.findIndex(({ rows }) => rows === layout.rows);
        return reading
          ? `CGRA_PUT(${place}, cgra_pool${to} + cgra_read_i())`
          : `cgra_write_i(${place} ? (cgra_element${to} *)${place} - cgra_pool${to} : 0);`;
      }
      const members = layout.members.map(({ name, shape, element }) => {
        const indices = shape.map((_, axis) => `[cgra_i${depth + axis}]`).join('');
        const inner = visit(element, `${place}.${name}${indices}`, depth + shape.length);
        return shape.reduceRight((body, size, axis) => loop(depth + axis, size, body), inner);
      });
      return `{\n${members.join('\n')}\n}`;
    };
    return loop(0, `cgra_count${at}`, visit(this.pools[at].layout, `cgra_pool${at}[cgra_i0]`, 1));
  }
}

/**
 * `drivers` each read one call. They run before `main`, which may be the user's own. The `idle`
 * global pointers get zeros to point at.
 */
export function driversOf(
  subjects: readonly { program: Program; signature: Signature }[],
  idle: readonly string[],
): string {
  return [
    ...subjects.flatMap(({ program, signature }, at) => [
      `static void cgra_drive${at}(void) {`,
      ...new Driver(program, signature).body(),
      '}',
    ]),
    '__attribute__((constructor)) static void cgra_start(void) {',
    ...idle.map((name) => `CGRA_PUT(${name}, cgra_allocate(${IDLE_BYTES}))`),
    'for (;;) switch (cgra_read_i()) {',
    ...subjects.map((_, at) => `case ${at}: cgra_drive${at}(); break;`),
    'default: cgra_end(0);',
    '} }',
  ].join('\n');
}
