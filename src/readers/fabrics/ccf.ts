// CCF's CGRA_config.csv: a key and a value on each row.
import { z } from 'zod';
import { readCsv } from '../../base/csv.js';
import { InputError, quote } from '../../base/errors.js';
import type { Source } from '../../base/files.js';
import { range } from '../../base/lists.js';
import { fieldsOf, idle, side, whole, type Tree } from './fields.js';
import { tilesOf, type FabricSketch } from './sketch.js';

const MOST_ROWS = 1_000;

const schema = z.object({
  X: side,
  Y: side,
  R: whole(0),
  IC: z.string().default('0'),
  ...idle('CCLOCK CPUCLOCK MEM MODE ALGO MSA MAPII MAX_MAP MAX_II LAMBDA'),
});

function treeOf(source: Source): Tree {
  const { file } = source;
  const rows = new Map<string, { line: number; value: string }>();
  for (const { line, cells } of readCsv(source, MOST_ROWS).rows) {
    const [name, ...values] = cells.slice(cells.findIndex(Boolean));
    const [key, value] = [name.toUpperCase(), values.join(',')];
    if ((rows.get(key)?.value ?? value) !== value)
      throw new InputError(`${quote(name)} is given twice, with different values`, { file, line });
    rows.set(key, { line, value });
  }
  return {
    data: Object.fromEntries([...rows].map(([key, { value }]) => [key, value])),
    errorAt: ([key], cause) =>
      new InputError(`${String(key)}: ${cause}`, { file, line: rows.get(String(key))?.line }),
  };
}

export function readCcf(source: Source): FabricSketch {
  const notes = ['every PE is taken to run every operation in one cycle, with a memory port a row'];
  const { X: height, Y: width, R: registers, IC } = fieldsOf(schema, treeOf(source), notes);
  if (IC !== '0')
    notes.push(`IC is ${quote(IC)}, but a torus is used, as by CCF's RAMP mapper and simulator`);
  return {
    tool: 'CCF',
    tiles: tilesOf(width, height, () => ({ operations: ['ALU', 'load', 'store'], registers })),
    links: 'torus',
    memoryPorts: range(height).map((y) => ({ pes: range(width).map((x) => [x, y]), ports: 1 })),
    notes,
    unmodelled: ['the two-step memory access (here, address and data take one slot together)'],
  };
}
