// Other tools' architecture files.
import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { formatJson } from '../../dist/src/base/json.js';
import { range } from '../../dist/src/base/lists.js';
import { planRuns } from '../../dist/src/experiments/plan.js';
import { loadFabric, schedule } from '../../dist/src/index.js';
import { pesOf, timingOf, typeRuns } from '../../dist/src/machines/time-shared/pes.js';
import { isFabricFile } from '../../dist/src/readers/fabrics/formats.js';
import { bundledFabrics, bundledKernels } from '../../dist/src/workbench/load.js';
import { ROOT, cgra, kernelFrom, scratch } from '../support.js';

const path = (file) => join(ROOT, 'test/fixtures/fabrics', file);
const textOf = (file) => readFileSync(path(file), 'utf8');
const FILES = readdirSync(path('')).filter((file) => file !== 'small.dot');
const FAST = { kernel: path('small.dot'), scheduler: 'fast', threads: 1 };

/** Under a name that says nothing of the format. */
const read = (text) => loadFabric({ file: 'arch', text });
const edited = (file, from, to) => read(textOf(file).replace(from, to));
const withFields = (file, fields) =>
  read(JSON.stringify({ ...JSON.parse(textOf(file)), ...fields }));

/** The PEs that run an operation, as "x,y x,y". */
const running = (fabric, op) =>
  [...pesOf(fabric).values()]
    .filter(({ type }) => typeRuns(fabric, type, op))
    .map(({ name }) => name.slice(3))
    .join(' ');
const feeding = (fabric, at) =>
  pesOf(fabric)
    .get(`pe:${at}`)
    .neighbours.map((name) => name.slice(3))
    .sort()
    .join(' ');
const timingAt = (fabric, at, op) => timingOf(fabric, pesOf(fabric).get(`pe:${at}`).type, op);
const notesOf = ({ assumptions }) => assumptions.join('\n');
const ALL_SIX = '0,0 1,0 2,0 0,1 1,1 2,1';

test.each(FILES)('a loop runs on %s, which reads back from our own format', async (file) => {
  const result = await schedule({ ...FAST, fabric: path(file) });
  expect(result.simulation.passed).toBe(true);
  for (const note of result.fabric.assumptions ?? [])
    expect(result.notes).toContain(`fabric: ${note}`);
  expect(await read(formatJson(result.fabric))).toEqual(result.fabric);
  await expect(kernelFrom(textOf(file), file)).rejects.toThrow(/fabric.* not a kernel/);
});

test('our own files leave out a tile and a link', async () => {
  expect(running(await loadFabric(path('absent-tile.json')), 'load')).toBe(
    '0,0 1,0 2,0 0,1 2,1 0,2 1,2 2,2',
  );
  expect(feeding(await loadFabric(path('absent-link.json')), '1,0')).toBe('1,1');
});

describe('CGRA-Mapper', () => {
  const FILE = 'mapper-param.json';

  test('tiles are numbered row by row, and those beyond the array are skipped', async () => {
    const fabric = await read(textOf(FILE));
    expect(fabric).toMatchObject({ width: 3, height: 2, contexts: 12, localRegisters: 6 });
    for (const op of ['load', 'store', 'input']) expect(running(fabric, op)).toBe('2,0 2,1');
    expect(timingAt(fabric, '0,0', 'i32.mul')).toMatchObject({ latency: 2, occupancy: 1 });
    expect(timingAt(fabric, '0,0', 'f32.mul').latency).toBe(1);
    expect(notesOf(fabric)).toMatch(/"bypassConstraint"[^]*beyond the array: 9/);
    expect(fabric.hops).toBeUndefined();
  });

  test('what is not listed is on the left column, and division is where it is listed', async () => {
    const fabric = await withFields(FILE, { additionalFunc: { load: [1], div: [4] } });
    expect(['load', 'store', 'i32.div_s'].map((op) => running(fabric, op))).toEqual([
      '1,0',
      '0,0 0,1',
      '1,1',
    ]);
  });

  test.each([
    ['exclusive', ['mul'], { occupancy: 2 }],
    ['inclusive', ['mul'], { occupancy: 1, stages: [] }],
    ['inclusive', [], { occupancy: 1, stages: [[0, 1]] }],
    [undefined, [], { occupancy: 2 }],
  ])('the strategy %s with %j pipelined', async (multiCycleStrategy, optPipelined, timing) => {
    const fabric = await withFields(FILE, { multiCycleStrategy, optPipelined });
    expect(timingAt(fabric, '0,0', 'i32.mul')).toMatchObject(timing);
  });

  test('a parameterizable array has its own tiles and one-way links', async () => {
    const fabric = await withFields(FILE, {
      row: 2,
      column: 2,
      parameterizableCGRA: true,
      tiles: {
        0: { supportAllFUs: true, accessMem: true },
        1: { supportAllFUs: false, supportedFUs: ['Add', 'Ld'] },
        2: { disabled: true },
        3: { supportAllFUs: true },
      },
      links: ['01', '13', '30', '02'].map(([srcTile, dstTile]) => ({ srcTile, dstTile })),
    });
    expect(['i32.sub', 'i32.mul', 'load', 'store'].map((op) => running(fabric, op))).toEqual([
      '0,0 1,0 1,1',
      '0,0 1,1',
      '0,0 1,0',
      '0,0',
    ]);
    expect(['0,0', '1,0', '1,1'].map((at) => feeding(fabric, at))).toEqual(['1,1', '0,0', '1,0']);
  });
});

describe('Neura and VectorCGRA', () => {
  const FILE = 'neura-arch.yaml';

  test('overrides replace units, and remove a tile and one way of a link', async () => {
    const fabric = await read(textOf(FILE));
    expect(fabric).toMatchObject({ contexts: 12, localRegisters: 6 });
    expect(running(fabric, 'i32.sub')).toBe('0,0 1,0 2,0 0,1 1,1');
    expect(running(fabric, 'i32.mul')).toBe('0,0 1,0 2,0 1,1');
    expect(running(fabric, 'store')).toBe('0,1');
    for (const op of ['i32.rem_s', 'f32.add', 'i32.shl', 'i32.lt_s', 'choose'])
      expect(running(fabric, op)).toBe('');
    expect([feeding(fabric, '1,0'), feeding(fabric, '0,0')]).toEqual(['1,1 2,0', '0,1 1,0']);
  });

  test('VectorCGRA has diagonals, and memory along two sides unless its link is cut', async () => {
    const fabric = await read(`cgra_defaults: { rows: 2, columns: 2, configMemSize: 8 }
tile_defaults: { num_registers: 128, fu_types: [mul, mem] }
tile_overrides:
link_overrides:
- { src_tile_x: 0, src_tile_y: 1, dst_tile_x: -1, dst_tile_y: -1, existence: no }`);
    expect(fabric).toMatchObject({ topology: 'diagonal', contexts: 8, localRegisters: 128 });
    expect([running(fabric, 'load'), running(fabric, 'store')]).toEqual(['0,0 1,0 0,1', '0,0 1,0']);
  });

  test('the first files name tiles by number, and operations one by one', async () => {
    const fabric = await read(`architecture: { width: 3, height: 3 }
connectivity: ring
tile_defaults: { operations: &usual [add, or, icmp] }
tile_overrides: [{ id: 5, operations: [load] }, { x: 0, y: 0, operations: *usual }]
link_overrides: [{ src_tile_id: 0, dst_tile_id: 8, latency: 2 }]`);
    expect([running(fabric, 'load'), running(fabric, 'i32.and')]).toEqual(['2,1', '']);
    expect(running(fabric, 'i32.or')).toBe(running(fabric, 'i32.eq'));
    expect([feeding(fabric, '2,2'), feeding(fabric, '1,0')]).toEqual(['0,0 1,2 2,1', '0,0 2,0']);
    expect(notesOf(fabric)).toContain('link latency');
  });

  test('a misspelt field and an override of no tile are named', async () => {
    expect(notesOf(await edited(FILE, 'link_overrides', 'link_overides'))).toContain(
      '"link_overides" (did you mean "link_overrides"?)',
    );
    expect(notesOf(await edited(FILE, 'tile_x: 2', 'tile_x: 3'))).toContain(
      'outside the array: tile_overrides[1]',
    );
  });
});

describe('Morpher', () => {
  const FILE = 'morpher-arch.json';
  const changed = (change) => {
    const { ARCH } = JSON.parse(textOf(FILE));
    change(ARCH);
    return read(JSON.stringify({ ARCH }));
  };

  test('a tile has the operations and registers of its submodules', async () => {
    const fabric = await read(textOf(FILE));
    expect(fabric).toMatchObject({ width: 3, height: 1, topology: 'mesh', localRegisters: 2 });
    expect([running(fabric, 'load'), running(fabric, 'i32.mul')]).toEqual(['0,0', '1,0 2,0']);
    expect(['load', 'i32.add'].map((op) => timingAt(fabric, '0,0', op).latency)).toEqual([2, 1]);
    expect(fabric.hops).toBeUndefined();
  });

  test('inputs that reach outputs are a crossbar, and OLOAD is no memory port', async () => {
    const fabric = await changed(({ PE, PE_MEM, ALU }) => {
      const CONNECTIONS = { 'THIS.WEST_I': ['THIS.EAST_O'], 'THIS.EAST_I': ['THIS.WEST_O'] };
      for (const tile of [PE, PE_MEM])
        Object.assign(tile, {
          INPUTS: ['WEST_I', 'EAST_I'],
          OUTPUTS: ['WEST_O', 'EAST_O'],
          CONNECTIONS,
        });
      ALU.OPS.OLOAD = 1;
    });
    expect([fabric.hops, running(fabric, 'load')]).toEqual([4, '0,0']);
  });

  test('tiles may be listed, and share the port of a bank that is yet to be written', async () => {
    const fabric = await changed((arch) => {
      arch.PE_MEM.ISOCKETS = ['M'];
      arch.CGRA = {
        SUBMODS: { PE_MEM: range(3).map((X) => ({ name: `t${X}`, X, Y: 0 })), BANK: 'bank' },
        CONNECTIONS: { 't0.O': ['t2.I'], 't0.M': ['bank.P0'], 't1.M': 'bank.P0' },
      };
    });
    expect(fabric).toMatchObject({
      topology: 'none',
      links: [['pe:0,0', 'pe:2,0']],
      memoryPorts: [{ pes: ['pe:0,0', 'pe:1,0'], ports: 1 }],
    });
    expect(running(fabric, 'load')).toBe('0,0 1,0');
  });

  test('an opcode of its own is no misspelling, and runs a node of that name', async () => {
    const fabric = await changed(({ ALU }) => Object.assign(ALU.OPS, { ADDX: 3 }));
    expect((await schedule({ ...FAST, fabric })).simulation.passed).toBe(true);
    const kernel = await kernelFrom('digraph { a [opcode=addx] }', 'k.dot');
    expect((await schedule({ ...FAST, kernel, fabric })).metrics.latency).toBe(3);
  });
});

test('elastic_cgra_mapper', async () => {
  const fabric = await read(textOf('elastic-arch.json'));
  expect(fabric).toMatchObject({ topology: 'diagonal', contexts: 6, localRegisters: 2 });
  expect([running(fabric, 'i32.mul'), running(fabric, 'load')]).toEqual([ALL_SIX, '0,0 0,1']);
  const other = await withFields('elastic-arch.json', {
    memory_io: 'both_ends',
    CGRA_type: 'elastic',
    loop_controllers: [{ row_id: '1', column_id: '0' }],
  });
  expect(running(other, 'load')).toBe('0,0 2,0 2,1');
  expect(notesOf(other)).toMatch(/elastic handshakes.*loop controllers/);
});

test('CCF', async () => {
  const fabric = await read(textOf('ccf-config.csv'));
  expect(fabric).toMatchObject({ width: 3, height: 2, topology: 'torus', localRegisters: 2 });
  expect(fabric.memoryPorts).toEqual(
    [0, 1].map((y) => ({ pes: range(3).map((x) => `pe:${x},${y}`), ports: 1 })),
  );
  expect(await read('"x";"2";\r\n"y";"3";\r\nR; 2\r\n')).toEqual(fabric);
  expect(notesOf(await edited('ccf-config.csv', 'IC,0', 'IC,3'))).toContain('a torus is used');
});

test('CGRA-ME', async () => {
  const fabric = await read(textOf('cgra-me-arch.xml'));
  for (const op of ['i32.add', 'i32.sub', 'i32.mul', 'input', 'output'])
    expect(running(fabric, op)).toBe(ALL_SIX);
  expect([running(fabric, 'load'), running(fabric, 'i32.and')]).toEqual(['', '']);
  const patterned = await read(`<cgra><module name="b">
    <inst module="FuncUnit" if="(empty (mode))"/>
    <inst module="FuncUnit" if="(not (empty (mode)))" op="(mode)" latency="1"/>
    <inst module="RegisterFile" log2-nregister="2"/></module>
    <architecture row="5" col="5"><diagonal io="every-side-port"><interior row="1">
    <block module="b"/><block module="b" mode="shra"/></interior></diagonal></architecture></cgra>`);
  expect(patterned).toMatchObject({ topology: 'diagonal', localRegisters: 4 });
  expect(running(patterned, 'i32.shr_s')).toBe('1,0 1,1 1,2');
  expect(timingAt(patterned, '1,0', 'i32.shr_s').latency).toBe(2);
  expect(running(patterned, 'input')).not.toContain('1,1');
});

const laughs = range(30).map((n) => `a${n + 1}: &a${n + 1} [*a${n}, *a${n}, *a${n}]\n`);
const entities = range(30).map((n) => `<!ENTITY e${n + 1} "&e${n};&e${n};">`);
const doubling = range(60).map(
  (n) => `<module name="m${n}">${`<submodule module="m${n + 1}"/>`.repeat(2)}</module>`,
);

test.each([
  ['neura-arch.yaml', 'rows: 1', 'rows: 2', /^arch:2:3: multi_cgra_defaults: .*not supported/],
  ['neura-arch.yaml', 'rows: 2', 'rows: 33', /^arch:5:9: per_cgra_defaults.rows: .* 1 to 32/],
  ['neura-arch.yaml', '"mesh"', 'torus', /^arch:8:18: .*king_mesh/],
  ['neura-arch.yaml', 'columns: 3', 'rows: 3', /^arch:6:3: "rows" is given twice/],
  ['neura-arch.yaml', '"logic"]', '"logic"', /^arch:\d+:\d+: not valid YAML/],
  ['neura-arch.yaml', /^/, `a0: &a0 [x]\n${laughs.join('')}`, /alias/],
  ['neura-arch.yaml', /^/, 'a: &a [*a]\n', /alias/],
  ['neura-arch.yaml', /^/, `a: ${'['.repeat(5000)}`, /nested more than 100 deep/],
  ['mapper-param.json', '"row": 2,', '', /row: this field is missing/],
  ['mapper-param.json', 'false', 'true', /tile 0 is missing/],
  ['morpher-arch.json', '"MOD": "PE_MEM"', '"MOD": "PE_MEN"', /:11:\d+: .*did you mean "PE_MEM"/],
  ['morpher-arch.json', '"ALU": [', '"PE": [', /"PE" contains itself/],
  ['morpher-arch.json', '"X": 2', '"X": 1', /a second tile at X 1, Y 0/],
  ['morpher-arch.json', '"X+1"', '"(X+1)%3"', /TO_X: expected X or/],
  ['elastic-arch.json', 'one_end', 'left', /memory_io: .*both_ends/],
  ['ccf-config.csv', 'Y,3', 'Y,three', /^arch:2: Y: expected a whole number/],
  ['ccf-config.csv', 'IC,0', 'X,4', /^arch:4: "X" is given twice/],
  ['ccf-config.csv', 'X,2', 'Z,2', /neither a "cgra-fabric" file nor/],
  ['cgra-me-arch.xml', '</mesh>', '</mesh><pattern/>', /^arch:14:12: this <pattern> is not supp/],
  ['cgra-me-arch.xml', /<\/interior>[^]*/, '', /^arch:10:3: <architecture> is never closed/],
  ['cgra-me-arch.xml', '"Register"', '"tile"', /"tile" contains itself/],
  ['cgra-me-arch.xml', '<block module="tile"', '<block module="pe"', /"pe" is not defined/],
  ['cgra-me-arch.xml', /^([^]*)add/, `<!DOCTYPE a [${entities.join('')}]>$1&e30;`, /found "&e30;/],
  [
    'cgra-me-arch.xml',
    '</module>',
    `<submodule module="m0"/></module>${doubling.join('')}<module name="m60"/>`,
    /too large once they are expanded/,
  ],
])('a fault in %s is refused (%#)', async (file, from, to, message) => {
  await expect(edited(file, from, to)).rejects.toThrow(message);
});

test('notes stay with the fabric of a run that is sent to another process', async () => {
  const sweep = { kernels: [FAST.kernel], fabrics: [path('ccf-config.csv')], schedulers: ['fast'] };
  const { runs } = await planRuns([sweep]);
  const { fabric } = JSON.parse(JSON.stringify(runs[0]));
  expect((await schedule({ ...FAST, fabric })).notes.join()).toContain('two-step memory access');
});

test('no kernel is taken for a fabric, and every bundled fabric reads back', async () => {
  for (const file of bundledKernels().values())
    expect(isFabricFile({ file, text: readFileSync(file, 'utf8') }), file).toBe(false);
  for (const text of ['X,1,2\nY,3,4\nR,5,6', 'source,target\nx,r\ny,r\nr,out'])
    expect(isFabricFile({ file: 'kernel.csv', text })).toBe(false);
  for (const name of [...bundledFabrics().keys(), 'dedicated:3x2']) {
    const fabric = await loadFabric(name);
    expect(await read(formatJson(fabric))).toEqual(fabric);
  }
});

test('cgra convert writes a fabric as ours, and prints its notes', async () => {
  const [given, written] = [path('neura-arch.yaml'), scratch()('ours.json')];
  const { code, stderr } = await cgra('convert', given, '-o', written);
  expect([code, stderr]).toEqual([0, expect.stringContaining('note: fabric: not modelled')]);
  expect(await loadFabric(written)).toEqual(await loadFabric(given));
});
