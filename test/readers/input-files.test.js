import { expect, test } from 'vitest';
import { readInputs } from '../../dist/src/readers/inputs/files.js';
import { kernelFrom } from '../support.js';

const kernel = await kernelFrom(
  `digraph { x [opcode=input]; gain [opcode=invariant]; c0 [opcode=input, as=C, lane=0];
    y [opcode=select]; x -> y; gain -> y; c0 -> y }`,
  'k.dot',
);
const read = (text) => readInputs({ file: 'in.csv', text }, kernel).values;
const STREAMS = { x: ['1', '3'], C: [['2'], ['4']] };

test.each([
  ['row numbers without a title', ',x,C0\n0,1,2\n1,3,4'],
  ["a data frame's old row numbers", 'Unnamed: 0,x,C0\n0,1,2\n1,3,4'],
  ['notes', 'x,notes,C0\n1,first;best,2\n3,a 5" disk,4'],
  ['notes without a title', 'x,C0\n1,2,check this\n3,4'],
  ['notes among semicolons', 'x;C0;notes\n1;2;"so, so"\n3;4;'],
])('a column of %s is passed over', (_, text) => {
  expect(read(text)).toEqual(STREAMS);
});

test('a column of other numbers is passed over once every input has its own', () => {
  expect(read('run,x,C0,gain\n7,1,2,5\n8,3,4,5')).toEqual({ ...STREAMS, gain: '5' });
});

test.each([
  ['x,C0,gian\n1,2,5', /:1: unknown input "gian"; did you mean "gain"/],
  ['x,C0,gian\n1,2,', /:1: unknown input "gian"/],
  ['x,C0,amplification\n1,2,5', /:1: unknown input "amplification"; choose from gain/],
  ['x,C0,C1,gain\n1,2,3,5', /:1: unknown input "C1"/],
  ['x,C0\n1,5,2', /:2: this row has more cells/],
  ['x,C0,gain\n1,2,5\n3,4,6', /:3: gain: it takes one value/],
  ['x;C0\n1,5;1.000', /:2: "1.000" has a point/],
])('%j is refused', (text, message) => {
  expect(() => read(text)).toThrow(message);
});
