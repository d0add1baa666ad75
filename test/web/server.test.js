import { request } from 'node:http';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { startServer } from '../../dist/src/web/server.js';
import { scratch } from '../support.js';

let server;
beforeAll(async () => void (server = await startServer(0)));
afterAll(() => server.close());

/** Resolves when the headers arrive; `text` when the body has. */
function send(path, body, headers = {}) {
  return new Promise((resolve, reject) => {
    const options = {
      path,
      method: body === undefined ? 'GET' : 'POST',
      headers: { 'Content-Type': 'application/json', ...headers },
    };
    const outgoing = request(server.address, options, (response) => {
      const text = response.toArray().then(
        (chunks) => chunks.join(''),
        () => '',
      );
      resolve({ status: response.statusCode, text, leave: () => outgoing.destroy() });
    });
    outgoing.on('error', reject).end(body && JSON.stringify(body));
  });
}

const kernel = {
  file: 'k.dfg',
  text: 'Input: x\ny = Add64(CplxSqrtInv(CplxSqrtInv(x)), x)\nOutput: y',
};

test('it listens on loopback, and answers only its own host and origin', async () => {
  expect(server.address).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/$/);
  expect((await send('/')).status).toBe(200);
  expect((await send('/', undefined, { Host: 'example.test' })).status).toBe(403);
  expect((await send('/api/check', { kernel }, { Origin: 'http://example.test' })).status).toBe(
    403,
  );
  expect((await send('/api/check', { kernel }, { 'Content-Type': 'text/plain' })).status).toBe(415);
});

test('it reads no path that a request names', async () => {
  const file = scratch()('own.dfg', kernel.text);
  for (const path of ['/../package.json', '/%2e%2e/package.json', file])
    expect((await send(path)).status).toBe(404);
  expect(await (await send('/api/check', { kernel: file })).text).toMatch(/bad request: kernel/);
  expect(
    await (
      await send('/api/check', { kernel, fabric: 'models/teaching2x2.json' })
    ).text,
  ).toMatch(/unknown fabric/);
  expect(await (await send('/api/check', { kernel: { file, text: '' } })).text).toMatch(
    /has no output/,
  );
});

test('it limits the size of a request', async () => {
  expect(
    (await send('/api/check', { kernel: { file: 'k.dfg', text: ' '.repeat(9 << 20) } })).status,
  ).toBe(413);
});

test('it limits concurrent solves, and kills one whose client has gone', async () => {
  const endless = {
    kernel,
    fabric: 'dedicated:3x3',
    fifo: 0,
    timeLimit: 600,
    scheduler: 'negotiate',
  };
  const solves = [await send('/api/schedule', endless), await send('/api/schedule', endless)];
  expect([server.busy(), (await send('/api/schedule', endless)).status]).toEqual([2, 429]);
  for (const { leave } of solves) leave();
  await vi.waitUntil(() => server.busy() === 0, { timeout: 30_000 });
  expect(await (await send('/api/check', { kernel })).text).toMatch(/"value"/);
});
