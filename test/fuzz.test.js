// Damaged copies of real files: each must load, or be refused with an InputError.
import { readFileSync } from 'node:fs';
import { basename, extname } from 'node:path';
import { expect, test } from 'vitest';
import { formatJson } from '../dist/src/base/json.js';
import { groupBy, range } from '../dist/src/base/lists.js';
import { below, pick, seededRandom } from '../dist/src/base/random.js';
import {
  InputError,
  loadFabric,
  loadKernel,
  loadResult,
  schedule,
  simulate,
} from '../dist/src/index.js';
import { readSuite } from '../dist/src/experiments/suite.js';
import { interpret } from '../dist/src/kernel/interpreter.js';
import { randomStimulus } from '../dist/src/kernel/random-stimulus.js';
import { readConditionalTable } from '../dist/src/machines/conditional/table.js';
import { readTable } from '../dist/src/readers/tables/index.js';
import { checkExercise } from '../dist/src/web/course/exercises.js';
import { callFrom } from '../dist/src/readers/inputs/call.js';
import { readInputs } from '../dist/src/readers/inputs/files.js';
import { stimulusFrom } from '../dist/src/readers/inputs/stimulus.js';
import { bundledFabrics, bundledKernels } from '../dist/src/workbench/load.js';
import { ROOT, scratch } from './support.js';

const ROUNDS = Number(process.env.FUZZ_ROUNDS ?? 70);
const ODD = [
  '-1',
  '0',
  '7',
  '99999999999999999999',
  '1e999',
  '""',
  '__proto__',
  'constructor',
  '[',
  '(',
  '{',
  '}',
  ',',
  '\n',
  'é',
  'null',
];

/** Drops, repeats or replaces a few tokens. */
function damage(random, text) {
  const tokens = text.match(/\w+|\s+|[^]/g);
  for (let edits = 1 + below(random, 3); edits > 0; edits--) {
    const at = below(random, tokens.length);
    tokens[at] = pick(random, [
      '',
      pick(random, tokens),
      pick(random, tokens),
      pick(random, ODD),
      tokens[at].repeat(2),
    ]);
  }
  return tokens.join('');
}

async function fuzz(sources, use, rounds = ROUNDS) {
  const random = seededRandom(1);
  let refused = 0;
  for (const round of range(rounds)) {
    const { file, text } = sources[round % sources.length];
    const damaged = { file, text: damage(random, text) };
    try {
      await use(damaged);
    } catch (error) {
      if (!(error instanceof InputError))
        throw new Error(`${error.stack}\non\n${damaged.text.slice(0, 3000)}`, { cause: error });
      refused++;
    }
  }
  expect(refused).toBeGreaterThan(rounds / 10);
}

const read = (file) => ({ file: basename(file), text: readFileSync(file, 'utf8') });
const XML =
  '<DFG count="2"><Node idx="1" CONST="4"><OP>LOAD</OP><Outputs><Output idx="2" nextiter="0" type="I1"/></Outputs></Node><Node idx="2" CONST="8"><OP>STORE</OP><RecParents><RecParent idx="1"/></RecParents></Node></DFG>';
const SBMODEL =
  '[fu-model]\nFU_TYPE A: Add64:1\n[sub-model]\nwidth: 2\nheight: 1\nio_layout: three_sides_in\nSB_LAYOUT: FULL\nA A\n[io-model]\nVPORT_IN 0: 1:0, 2:1\n';
const kernels = groupBy(
  [
    ...[...bundledKernels().values()].map(read),
    { file: 'k.xml', text: XML },
    { file: 'k.json', text: '{ "weights": [[1, 0.5], [0, -2], ], /* pruned */ }' },
  ],
  ({ file }) => extname(file),
);

test.each([...kernels.keys()])('kernels in %s', (extension) =>
  fuzz(kernels.get(extension), async (source) => {
    const kernel = await loadKernel(source);
    if (!kernel.program) interpret(kernel, randomStimulus(kernel, 2, 1));
  }),
);

const foreign = (name) => read(`${ROOT}/test/fixtures/foreign/${name}`);

test.each([
  ['DOT', 'mapper-record.dot mapper-llvm.dot satmapit.dot loop_9DFG.dot cgraomp-init.dot'],
  ['JSON', 'mapper-dfg.json opencgra-dfg.json node-link.json'],
  ['XML', 'gather.graphml morpher-carried.xml gather.graphml morpher-three-indices.xml'],
  ['rows', 'edge-list.csv total_edges'],
])("other tools' graphs in %s", (syntax, names) => {
  const use = async (source) => {
    const kernel = await loadKernel(source);
    interpret(kernel, randomStimulus(kernel, 2, 1));
  };
  // Graphviz starts afresh after each syntax error, which is slow.
  return fuzz(names.split(' ').map(foreign), use, syntax === 'DOT' ? ROUNDS / 5 : ROUNDS);
});

test('the files beside a graph', () => {
  const path = scratch();
  const graphs = { total_nodes: 'total_edges', 'loop9_node.txt': 'loop_9DFG.dot' };
  return fuzz(Object.keys(graphs).map(foreign), ({ file, text }) => {
    path(file, text);
    return loadKernel(path(graphs[file], foreign(graphs[file]).text));
  });
});

test('fabrics in JSON', () => fuzz([...bundledFabrics().values()].map(read), loadFabric));
test.each([
  'ccf-config.csv',
  'cgra-me-arch.xml',
  'elastic-arch.json',
  'mapper-param.json',
  'morpher-arch.json',
  'neura-arch.yaml',
  'absent-link.json',
])('fabrics like %s', (file) => fuzz([read(`${ROOT}test/fixtures/fabrics/${file}`)], loadFabric));
test('fabrics in .sbmodel', () => fuzz([{ file: 'm.sbmodel', text: SBMODEL }], loadFabric));

test.each(['axpy', 'count-bins'])('a result file of %s', async (kernel) => {
  const text = formatJson(
    await schedule({
      kernel,
      scheduler: 'negotiate',
      fabric: kernel === 'axpy' ? 'teaching2x2' : 'mesh:2x2',
    }),
  );
  await fuzz([{ file: 'result.json', text }], async (source) =>
    simulate(await loadResult(source), { iterations: 2 }),
  );
});

test('inputs in JSON and CSV', async () => {
  const kernel = await loadKernel('laplace5');
  const sources = [
    { file: 'in.json', text: '{ "ring": [[1, 2, "0x3", {"i16": [4]}]], "centre": [5] }' },
    { file: 'in.csv', text: 'ring0,ring1,ring2,ring3,centre\n1,2,3,4,5\n6,7,8,9,0\n' },
  ];
  await fuzz(sources, (source) => stimulusFrom(kernel, readInputs(source, kernel), undefined, 1));
});

test('the arguments of a call', async () => {
  const kernel = await loadKernel('saxpy.c');
  const [count, factor] = kernel.program.parameters.map(({ name }) => name);
  const sources = [
    {
      file: 'in.json',
      text: `{ "${count}": 2, "${factor}": 1, "x": { "length": 4 }, "y": { "overlaps": "x", "offset": 1 } }`,
    },
    { file: 'in.csv', text: `${count};${factor};x;y;notes\n2;3;1;2;"first"\n;;3;4\n` },
  ];
  const use = (source) => callFrom(kernel.program, readInputs(source, kernel));
  sources.forEach(use);
  await fuzz(sources, use);
});

const table = (name) => read(`${ROOT}/benchmarks/tables/${name}`);

test('reservation tables', () => {
  const typed = [
    '|  | 1 | 2 |\n|--|--|--|\n| A | X | |\n| B | | X |',
    'S1,1,0,1\nS2,0,1,0',
    '  1 2 3\nA X   X\nB   X',
    ...['time-down.txt', 'two-functions.txt', 'collision-vector.txt'].map(
      (name) => foreign(name).text,
    ),
  ];
  return fuzz(
    [table('function-x.txt'), ...typed.map((text) => ({ file: 't.txt', text }))],
    readTable,
  );
});

test('conditional tables', () => fuzz([table('knock.json')], readConditionalTable));

test('the guard of a conditional table', () => {
  const { file, text } = table('knock.json');
  return fuzz([{ text: '!(c && c) ^ (c || !c) ^ c' }], ({ text: guard }) => {
    const data = JSON.parse(text);
    data.operations.find((operation) => operation.guard).guard = guard;
    readConditionalTable({ file, text: JSON.stringify(data) });
  });
});

test('suites', () => {
  const path = scratch();
  const text =
    '{ "format": "cgra-suite", "version": 1, "seeds": 2, "sweeps": [{ "kernels": ["a/b", "axpy"], "off": [[]] }] }';
  return fuzz([{ text }], (source) => readSuite(path('suite.json', source.text)));
});

test('bytes of any code page', () => {
  const [path, random] = [scratch(), seededRandom(2)];
  const byte = () => String.fromCharCode(random() < 0.2 ? 0x5c : 0x80 + below(random, 128));
  return fuzz([{ text: 'Input: NAME # NAME\ny = Add64(NAME, 1)\nOutput: y' }], ({ text }) => {
    const name = range(1 + below(random, 6))
      .map(byte)
      .join('');
    return loadKernel(path('k.dfg', Buffer.from(text.replaceAll('NAME', name), 'latin1')));
  });
});

test("the course's notation", () =>
  fuzz([{ text: 'for p in PEs: sum(v in Nodes: 2 * on[v,p]) - (1 - on[y,p0]) <= 1' }], ({ text }) =>
    checkExercise('placement', text),
  ));
