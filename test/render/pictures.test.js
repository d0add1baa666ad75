import { parseHTML } from 'linkedom';
import { expect, test } from 'vitest';
import { picture, schedule } from '../../dist/src/index.js';
import { wordsOf } from '../../dist/src/render/piperench-words.js';
import { packTracks, routeChannels } from '../../dist/src/render/tracks.js';

async function drawn(kernel, fabric) {
  const result = await schedule({ kernel, fabric, scheduler: 'fast' });
  const { document } = parseHTML(await picture(result));
  const all = (selector) => [...document.querySelectorAll(selector)];
  return { result, all, texts: all('text').map((text) => text.textContent) };
}

test.each([
  ['axpy', 'teaching2x2'],
  ['delay-line', 'mesh4x4'],
  ['fir4', 'relay-small'],
  ['fir4', 'grid-8way'],
  ['c2k4', 'streaming'],
  ['fir5', 'piperench'],
  ['hadamard4', 'redefine'],
])('%s on %s has the kernel, and each node has one colour', async (kernel, fabric) => {
  const { result, all, texts } = await drawn(kernel, fabric);
  expect(texts).toContain('Kernel');
  expect(all('[data-label]')).toHaveLength(result.kernel.nodes.length);
  const colours = result.kernel.nodes.map((_, node) =>
    all(`[data-node="${node}"] > rect`).map((rect) => rect.getAttribute('stroke')),
  );
  expect(colours.some((each) => each.length > 1)).toBe(true);
  for (const each of colours) expect(new Set(each).size).toBe(1);
});

test('a kernel too large to draw says so, and its nodes can still be named', async () => {
  const { result, all, texts } = await drawn('idea-round', 'piperench');
  expect(texts).not.toContain('Kernel');
  expect(texts.join(' ')).toContain('too large to draw');
  expect(all('[data-label]')).toHaveLength(result.kernel.nodes.length);
  expect(texts.filter((text) => text.includes('…'))).toEqual([]);
});

test('overlapping spans get different tracks, and a free track is used again', () => {
  expect(
    packTracks([
      [4, 6],
      [0, 4],
      [1, 5],
    ]),
  ).toEqual([0, 0, 1]);
  const stretches = [
    { channel: 0, net: 'a', ends: [3, 0] },
    { channel: 0, net: 'a', ends: [0, 5] },
    { channel: 0, net: 'b', ends: [5, 9] },
    { channel: 1, net: 'b', ends: [0, 9] },
  ];
  const { trackOf, tracksIn } = routeChannels(stretches, 1);
  expect(stretches.map(trackOf)).toEqual([0, 0, 1, 0]);
  expect([0, 1, 2].map(tracksIn)).toEqual([2, 1, 0]);
});

test('a carry chain is one word, with one wire from the word that it reads', () => {
  const input = (column) => ({ column, op: 'input', node: 0, register: 0 });
  const add = (column, high, chained) => ({
    column,
    op: 'add',
    node: 1,
    chained,
    a: { high, shift: 0 },
  });
  const { words, wires } = wordsOf([
    { pes: [input(0), input(1)], ports: [] },
    {
      pes: [add(0, 0, false), add(1, 1, true), add(2, 0, false)],
      ports: [0, 1].map((column) => ({ column, register: 0 })),
    },
  ]);
  expect(words.map(({ pes }) => pes.length)).toEqual([2, 2, 1]);
  expect(wires).toEqual([1, 2].map((to) => ({ from: words[0], to: words[to] })));
});
