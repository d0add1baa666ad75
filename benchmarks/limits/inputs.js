// Files of any size, in the shapes that strain the readers. Each is `{ file, text }`,
// with one character for each byte.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { range } from '../../dist/src/base/lists.js';
import { ROOT } from '../support.js';

export const repeated = (count, item, separator = '\n') => range(count).map(item).join(separator);
export const nested = (depth, open, core, close) => open.repeat(depth) + core + close.repeat(depth);
export const bundled = (path) => readFileSync(join(ROOT, path), 'utf8');
export const json = (file, data) => ({ file, text: JSON.stringify(data) });

/** Exactly `bytes` long: as many copies of `filler` as fit between `head` and `tail`. */
export function padded(file, bytes, head, filler, tail = '') {
  const room = bytes - head.length - tail.length;
  return { file, text: head + filler.repeat(room / filler.length).padEnd(room) + tail };
}

export const dfg = (body) => ({ file: 'k.dfg', text: `Input: x\n${body}\nOutput: y\n` });
export const dot = (body) => ({ file: 'k.dot', text: `digraph {\n${body}\n}\n` });
export const dil = (body, modules = '') => ({
  file: 'k.dil',
  text: `${modules}\nmain(fixed<8,0> x in, fixed<8,0> y out) {\n${body}\n}\n`,
});
export const cLoop = (body, before = '', functions = '') => ({
  file: 'k.c',
  text:
    `${functions}\nint f(int n, int *a) {\nint s = 1;\n${before}\n` +
    `for (int i = 0; i < n; i++) {\n${body}\n}\nreturn s;\n}\n`,
});
export const listing = (before) => ({
  file: 'k.lst',
  text: `.listing 1\n.in n i32\n.out s i32\nmov s, n\n${before}\nloop: dec n\njg loop\n`,
});

export const dfgChain = (nodes) => dfg(`${'x = Add64(x, 1)\n'.repeat(nodes - 2)}y = x`);

/** One input that every operation reads. Each operation has an output of its own. */
export const dfgFanOut = (nodes) =>
  dfg(
    repeated((nodes - 2) >> 1, (at) => `v${at} = Add64(x, ${at})\nOutput: v${at}`) +
      (nodes % 2 ? '\ny = Copy(x)' : '\ny = x'),
  );

/** `edges(at)` gives the edges into node `at`, from 1 on. */
export const dotGraph = (nodes, edges, opcode = 'add') =>
  dot(`node [opcode=${opcode}]\nn0\n${repeated(nodes - 1, (at) => edges(at + 1))}`);

export const morpherChain = (nodes) => ({
  file: 'k.xml',
  text: `<DFG>\n${repeated(nodes, (at) => {
    const output = at + 1 < nodes ? `<Output idx="${at + 1}" type="I3"/>` : '';
    return `<Node idx="${at}"><OP>ADD</OP><Outputs>${output}</Outputs></Node>`;
  })}\n</DFG>`,
});

/** Each wire is read one statement before it is assigned, if `backward`. */
export function dilChain(nodes, backward) {
  const last = nodes - 3;
  const at = backward ? `${last + 1} - k` : 'k';
  const loop = `for (uint k = 1; k <= ${last}; k++) w[${at}] = w[${at} - 1] ^ (k % 255 + 1);`;
  return dil(`uint w[${last + 1}];\n${loop}\nw[0] = x;\ny = w[${last}];`);
}

export const model = (name, changes = () => ({})) => {
  const fabric = JSON.parse(bundled(`models/${name}.json`));
  return json('fabric.json', { ...fabric, ...changes(fabric) });
};

export const reservationTable = (stages, columns) => ({
  file: 'table.txt',
  text: repeated(stages, (stage) => {
    const mark = (at) => (at === stage % columns || at === (7 * stage + 3) % columns ? 'X' : '.');
    return `S${stage + 1} ${repeated(columns, mark, ' ')}`;
  }),
});

/** Operations one after another, spread over `processors`. */
export const conditionalTable = (operations, processors, changes = {}) =>
  json('table.json', {
    format: 'cgra-conditional-table',
    version: 1,
    processors: range(processors).map((at) => `P${at}`),
    operations: range(operations).map((at) => ({
      name: `op${at}`,
      start: at,
      duration: 1,
      processors: [`P${at % processors}`],
    })),
    ...changes,
  });
