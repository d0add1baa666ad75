// The limits of the readers.
import { load, pipeline, schedule, simulate } from './commands.js';
import * as input from './inputs.js';

const { cLoop, dfg, dil, dot, json, listing, model, nested, padded, repeated } = input;
const [BYTES, NODES, MILLION] = [16 * 2 ** 20, 10_000, 1_000_000];

const DFG = dfg('y = Add64(x, 1)').text;
const DOT = 'digraph { x [opcode=input]; y [opcode=output]; x -> y;\n';
const XML = '<DFG><Node idx="0"><OP>ADD</OP></Node>\n';
const [C, DIL, LISTING] = [cLoop('s += a[i];').text, dil('y = x + 1;').text, listing('').text];
const MESH = model('mesh4x4').text.slice(0, -1);
const TABLE = 'S1 X . X\nS2 . X .\n';
const INPUTS = '{"a": [1], "b": [1], "x": [1';

const using = {
  kernel: load,
  fabric: (file) => schedule('fibonacci', file),
  table: pipeline,
  inputs: (file) => simulate('axpy', 'teaching2x2', '--inputs', file),
};

export const files = [
  ['kernel', 'k.dfg', 'comments', DFG, '# a\n'],
  ['kernel', 'k.dfg', 'one line', `${DFG}/*`, 'a', '*/'],
  ['kernel', 'k.dfg', 'tiny statements', DFG, 'a=x\n'],
  ['kernel', 'k.dfg', 'one constant', `${DFG}k=`, '1 ', '', /a constant is/],
  ['kernel', 'k.txt', 'blank lines, format unnamed', '', '\n', DIL],
  ['kernel', 'k.txt', 'no known format', '', '){for ', '', /known format/],
  ['kernel', 'k.dot', 'comments', DOT, '// a\n', '}'],
  ['kernel', 'k.dot', 'one line', `${DOT}/*`, 'a', '*/}'],
  ['kernel', 'k.dot', 'one string', `${DOT}x [label="`, 'a', '"]}', /too long/],
  ['kernel', 'k.dot', 'tiny statements', DOT, 'x;', '}', /tokens/],
  ['kernel', 'k.dot', 'subgraphs', DOT, '{}', '}', /subgraphs/],
  ['kernel', 'k.xml', 'comments', XML, '<!--a-->', '</DFG>'],
  ['kernel', 'k.xml', 'tiny elements', XML, '<a/>', '</DFG>', /elements/],
  ['kernel', 'k.c', 'comments', C, '// a\n'],
  ['kernel', 'k.c', 'one line', `${C}//`, 'a'],
  ['kernel', 'k.c', 'tiny statements', C, ';', '', /tokens/],
  ['kernel', 'k.dil', 'comments', DIL, '// a\n'],
  ['kernel', 'k.dil', 'one line', `${DIL}/*`, 'a', '*/'],
  ['kernel', 'k.dil', 'tiny statements', `${DIL}m(){`, ';', '}', /tokens/],
  ['kernel', 'k.lst', 'comments', LISTING, '#\n'],
  ['kernel', 'k.lst', 'one line', `${LISTING}mov s, `, '1,', '', /too long/],
  ['kernel', 'k.lst', 'tiny statements', LISTING, 'ret\n', '', /instructions/],
  ['kernel', 'k.csv', 'comments', '1,2\n', '# a\n'],
  ['kernel', 'k.csv', 'one line', '1', ',0', '', /cells|columns/],
  ['kernel', 'k.csv', 'tiny rows', '1\n', '0\n', '', /cells|rows/],
  ['kernel', 'k.json', 'tiny rows', '[[1]', ',[0]', ']', /values/],
  ['kernel', 'k.c', 'comments in Windows-1251', C, '// \xe2\xf5\xee\xe4\n'],
  ['fabric', 'f.json', 'comments', MESH, '// a\n', '}'],
  ['fabric', 'f.json', 'one line', `${MESH},"description":"`, 'a', '"}'],
  ['fabric', 'f.json', 'tiny values', `${MESH},"layout":[`, '0,', ']}', /values/],
  ['fabric', 'f.sbmodel', 'tiny statements', '[sub-model]\n', 'a\n', '', /sbmodel/],
  ['table', 't.txt', 'comments', TABLE, '#\n'],
  ['table', 't.txt', 'one line', 'S1 ', 'X ', '', /too long/],
  ['table', 't.txt', 'tiny rows', '', 'X\n', '', /lines/],
  ['inputs', 'in.json', 'blanks', INPUTS, ' ', ']}'],
  ['inputs', 'in.json', 'tiny values', INPUTS, ',1', ']}', /firings|values/],
  ['inputs', 'in.csv', 'tiny rows', 'a,b,x\n', '1,1,1\n', '', /cells/],
].map(([use, file, shape, head, filler, tail, refusal]) => [
  `Bytes of ${use}, ${file.replace(/^\w+/, '')}: ${shape}`,
  BYTES,
  (bytes) => using[use](padded(file, bytes, head, filler, tail)),
  { refusal },
]);

const loading = (name, limit, kernel, options) => [
  name,
  limit,
  (size) => load(kernel(size)),
  options,
];
const ORDERED_LOADS = 'node [opcode=load]; edge [kind=order]\n';
const dotChain = (nodes) => input.dotGraph(nodes, (at) => `n${at - 1} -> n${at}`);
/** Each row is a multiply and an output, and each of the two columns an input. */
const weights = (nodes) => ({ file: 'k.csv', text: `0,1\n${'1,0\n'.repeat(nodes / 2 - 2)}` });

export const kernels = [
  loading('Nodes, DOT chain', NODES, dotChain),
  loading('Nodes, DOT chain written backward', NODES, (nodes) =>
    input.dotGraph(nodes, (at) => `n${at} -> n${at - 1}`),
  ),
  loading('Nodes, DOT fan-out', NODES, (nodes) => input.dotGraph(nodes, (at) => `n0 -> n${at}`)),
  loading('Nodes, DOT cycles', NODES, (nodes) =>
    input.dotGraph(nodes, (at) => `n${at - 1} -> n${at} -> n${at - 1}`),
  ),
  loading('Nodes, DOT phis', NODES, (nodes) =>
    input.dotGraph(nodes, (at) => `n${at - 1} -> n${at} [distance=1]`, 'phi'),
  ),
  loading('Nodes, DOT ordered stores', NODES, (nodes) =>
    input.dotGraph(nodes, (at) => `n${at - 1} -> n${at} [kind=order]`, 'store'),
  ),
  loading('Nodes, XML chain', NODES, input.morpherChain),
  loading('Nodes, DIL chain', NODES, (nodes) => input.dilChain(nodes, false)),
  loading('Nodes, DIL chain read before it is assigned', NODES, (nodes) =>
    input.dilChain(nodes, true),
  ),
  loading('Nodes, weight matrix', NODES, weights, { past: NODES + 2 }),
  loading('Edges, DOT', 50_000, (edges) =>
    dot(ORDERED_LOADS + `${repeated(edges, (at) => `a${at % 250} -> b${Math.floor(at / 250)}`)}`),
  ),
  loading(
    'Edges, DOT between subgraphs',
    50_000,
    (edges) =>
      dot(
        ORDERED_LOADS +
          `{${repeated(250, (at) => `a${at}`)}} -> {${repeated(edges / 250, (at) => `b${at}`)}}`,
      ),
    { past: 2_000_000 },
  ),
  loading('Lines of a listing', NODES, (lines) => listing('imul s, n\n'.repeat(lines - 5))),
  loading('Jumps of a listing, with 3,900 registers', 500, (jumps) => {
    const skips = repeated(jumps - 1, (at) => `cmp n, ${at}\nje l${at}\ninc s\nl${at}:`);
    const each = (line) => repeated(3900, line);
    return listing(
      [each((at) => `mov r${at}, n`), skips, each((at) => `imul s, r${at}`)].join('\n'),
    );
  }),
  loading('Nested calls, .dfg', 100, (depth) => dfg(`y = ${nested(depth, 'Copy(', 'x', ')')}`)),
  loading('Nested subgraphs, DOT', 100, (depth) => dot(nested(depth, '{', 'x [opcode=add]', '}'))),
  loading('Characters of a name, in every node', 1000, (length) =>
    dfg(`y = x\n${`${'v'.repeat(length)} = Copy(x)\n`.repeat(NODES - 2)}`),
  ),
  loading('Characters of a line, listing', 10_000, (length) =>
    listing(`mov${'s, 1'.padStart(length - 3)}`),
  ),
  loading('Tokens, DIL', 200_000, (tokens) => dil(`y = x;${';'.repeat(tokens - 26)}`)),
  loading(
    'Steps, DIL',
    MILLION,
    (steps) => dil(`for (uint k = 0; k < ${Math.floor(steps / 7) - 10}; k++);\ny = x;`),
    { past: MILLION + 100 },
  ),
  loading(
    'Values, JSON',
    4 * MILLION,
    (values) => ({
      file: 'k.json',
      text: `[[1${',0'.repeat(1998)}]${`,[0${',0'.repeat(1998)}]`.repeat(values / 2000 - 2)}]`,
    }),
    { past: 4 * MILLION + 2000 },
  ),
  loading(
    'Cells, CSV',
    4 * MILLION,
    (cells) => ({
      file: 'k.csv',
      text: `1${`${',0'.repeat(1999)}\n0`.repeat(cells / 2000).slice(0, -1)}`,
    }),
    { past: 4 * MILLION + 2000 },
  ),
  loading('Nested elements, XML', 100, (depth) => ({
    file: 'k.xml',
    text: `${XML}${nested(depth - 1, '<a>', '', '</a>')}</DFG>`,
  })),
  loading('Nested lists, JSON', 100, (depth) => ({
    file: 'k.json',
    text: nested(depth, '[', '1', ']'),
  })),
  loading('Nested modules, DIL', 100, (depth) =>
    dil(
      `m(${depth}, x, y);`,
      'm(uint n, uint a, uint b out) { if (n > 1) m(n - 1, a, b); else b = a + 1; }',
    ),
  ),
  loading('Operands, .dfg', 8, (count) => dfg(`y = Mix(${repeated(count, () => 'x', ',')})`)),
  loading('Operands, DOT', 8, (count) => dot(`node [opcode=mix]\n${'x -> y\n'.repeat(count)}`)),
];

const chain = (body, count) => repeated(count, () => body);
export const c = [
  loading('C: tokens', 200_000, (tokens) => cLoop('s += a[i];', ';'.repeat(tokens - 43))),
  loading('C: operations in one loop', 1000, (count) => cLoop(chain('s *= s;', count - 2))),
  loading('C: blocks in one loop', 200, (count) =>
    cLoop(chain('if (s & i) s++;', (count - 1) >> 1)),
  ),
  loading('C: branches, with 5,000 variables', 500, (branches) => {
    const parts = [
      repeated(5000, (at) => `int v${at} = n;`),
      repeated(branches - 2, (at) => `if (a[${at}]) s++;`),
      repeated(5000, (at) => `s *= v${at};`),
    ];
    return cLoop('s += a[i];', parts.join('\n'));
  }),
  loading(
    'C: operations of a function, in calls',
    50_000,
    (count) =>
      cLoop('s += a[i];', chain('s = g(s);', count / 9 - 10), 'int g(int v) { return v * v; }'),
    { past: 50_200 },
  ),
  loading(
    'C: operations of a function',
    50_000,
    (count) => cLoop('s += a[i];', chain('s *= n;', count / 4 - 10)),
    { past: 50_100 },
  ),
  loading(
    'C: stores in one loop',
    1000,
    (count) => cLoop(repeated(count / 2 - 1, (at) => `a[n * ${at + 2}] = i;`)),
    { past: 1004 },
  ),
  ...['torus:8x8', 'dyser8x8', 'garp', 'redefine'].map((fabric) => [
    `C: operations in one loop, on ${fabric}`,
    1000,
    (count) => schedule(cLoop(chain('s *= s;', count - 2), 's = n;'), fabric),
  ]),
  loading('C: nested calls', 10, (depth) =>
    cLoop(
      `s += g${depth - 1}(i);`,
      '',
      repeated(depth, (at) => `int g${at}(int v) { return ${at ? `g${at - 1}(v)` : 'v'} * v; }`),
    ),
  ),
  loading('C: elements of an array', MILLION, (count) =>
    cLoop('s += t[i];', `int t[${count}] = {1};`),
  ),
  [
    'C: elements of an argument',
    MILLION,
    (length) =>
      simulate(
        'dot.c',
        'mesh4x4',
        '--inputs',
        json('in.json', { n: 3, a: { length }, b: { length } }),
      ),
  ],
  [
    'C: operations of a call',
    10 * MILLION,
    (operations) => {
      // On the host, an iteration takes 6 operations.
      const length = Math.floor(operations / 6) - 1;
      const kernel = cLoop('s += a[i & 1];');
      return simulate(kernel, 'mesh4x4', '--inputs', json('in.json', { n: length, a: [1, 2] }));
    },
    { past: 10 * MILLION + 12 },
  ],
];
