// Tables as people type and save them, and the command.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { rowText } from '../../dist/src/machines/pipeline/table.js';
import { readTable } from '../../dist/src/readers/tables/index.js';
import { ROOT, cgra, scratch } from '../support.js';

function rowsOf(text) {
  const { stages, length } = readTable({ file: 'table.txt', text }).table;
  return stages.map((stage) => rowText(stage, length));
}

test.each([
  'X . . X\n. X . .\n. . X .',
  'X..X\n.X..\n..X.',
  '1 0 0 1\n0 1 0 0\n0 0 1 0',
  '1001\n0100\n0010',
  'S1: x..x\nS2: .x..\nS3: ..x.',
  'Table 1\n\nStage 1 X . . X\nStage 2 . X . .\nStage 3 . . X .',
  'Stage 1 1 0 0 1\nStage 2 0 1 0 0\nStage 3 0 0 1 0',
  '1 X . . X\n2 . X . .\n3 . . X .',
  'Adder, with feedback\n   0 1 2 3\nS1 X . . X\nS2 . X . .\nS3 . . X .',
  '    t1  t2  t3  t4\nS1  X           X\nS2      X\nS3          X',
  'S1 X     X\nS2   X\nS3     X',
  'X,,,X\n,X,,\n,,X,',
  ',1,2,3,4\nS1,X,,,X\nS2,,X,,\nS3,,,X,',
  'Function X;;;;\nstage;1;2;3;4\n1;1;0;0;1\n2;0;1;0;0\n3;0;0;1;0\n;;;;',
  '"fetch, decode",X,.,.,X,,\n"add",.,X,.,.,,\nwrite,.,.,X,.,,',
  'S1\tX\t\t\tX\nS2\t\tX\t\t\nS3\t\t\tX\t',
  'S1\tX . . X\nS2\t. X . .\nS3\t. . X .',
  '# Homework\n\n| Stage | 1 | 2 | 3 | 4 |\n|---|:-:|---|---|---|\n| **S1** | X | | | X |\n| S2 | | X | | |\n| S3 | | | X | |',
  '| X | | | X |\n| | X | | |\n| | | X | |',
  'S1 | X . . X\nS2 | . X . .\nS3 | . . X .',
  'S1 X - - X  # feedback\nS2 - X - -\nS3 - - X -',
])('reads %j', (text) => expect(rowsOf(text)).toEqual(['X..X', '.X..', '..X.']));

test.each([
  ['', /table.txt:1: the table is empty/],
  ['. .\n. .', /table.txt:1: .*no stage is ever busy/],
  [
    'S1 X . X\nS2 . X\nS3 . . X',
    /table.txt:2: the table is ragged: "S2" has 2 columns, but line 1 has 3/,
  ],
  ['S1 X\nS2 . X .\nS3 . . X', /table.txt:1: the table is ragged/],
  ['S1,X,,X\nS2,,X', /table.txt:2: the table is ragged/],
  ['S1,X,.,X\nS2,.,X,.,X', /table.txt:\d: the table is ragged/],
  ['   1 2 3\nS1 X . X .', /table.txt:2: .* but the header has 3/],
  ['S1 X . X\nS2 . Q .', /table.txt:2:6: "Q" is not a mark/],
  ['S1 X O O O\nS2 O X O O', /table.txt:1:6: "O" is not a mark/],
  ['X.Q.\n.X..', /table.txt:1:\d: "X.Q." is not a mark/],
  ['S1 X.Q.\nS2 .X..', /table.txt:1:4: "X.Q." is not a mark/],
  [`S1 ${'X'.repeat(300)}`, /too many columns/],
])('refuses %j', (text, message) => expect(() => rowsOf(text)).toThrow(message));

test('the command prints, draws and sets its exit code', async () => {
  const path = scratch();
  const file = path('unit.csv', '\ufeff<b>&,X,,,,X\r\nS2,,X,,X,\r\nS3,,,X,X,\r\n');
  const { code, stdout } = await cgra('pipeline', file, '--json', '--svg', path('unit.svg'));
  expect([code, JSON.parse(stdout)]).toMatchObject([0, { collisionVector: '1011', mal: '3' }]);
  expect(readFileSync(path('unit.svg'), 'utf8')).toMatch(/&#60;b&#62;&#38;[^]*>1011</);
  expect(await cgra('pipeline', file, '--cycle', '2')).toMatchObject({
    code: 1,
    stdout: expect.stringContaining('collide on S2 in cycle 4'),
  });
  expect((await cgra('pipeline', file, '--ii', '6')).stdout).toMatch(/MaxInit +2, in slots 0, 3/);
  expect(await cgra('pipeline', file, '--svg', file)).toMatchObject({ code: 2 });
  const knock = await cgra(
    'pipeline',
    `${ROOT}/benchmarks/tables/knock.json`,
    '--solver',
    'cadical-wasm',
    '--svg',
    path('knock.svg'),
  );
  expect(knock.stdout).toMatch(/period +3 in full mode/);
  expect(readFileSync(path('knock.svg'), 'utf8')).toContain('FDC1 if c');
});
