/* global document */
import { readFileSync } from 'node:fs';
import { afterAll, expect, onTestFinished } from 'vitest';
import { launchBrowser } from '../../benchmarks/browser.js';
import { startServer } from '../../dist/src/web/server.js';
import { ROOT, scratch, testWith } from '../support.js';

const test = testWith('chromium');
let started;
afterAll(async () => started && Promise.all((await started).map((each) => each.close())));

async function open(hash = '') {
  const [server, browser] = await (started ??= Promise.all([startServer(0), launchBrowser()]));
  const page = await browser.newPage({ viewport: { width: 1366, height: 900 } });
  page.setDefaultTimeout(90_000);
  const problems = [];
  page.on('pageerror', (error) => problems.push(error.message));
  page.on(
    'request',
    (request) =>
      /^(data|blob):/.test(request.url()) ||
      request.url().startsWith(server.address) ||
      problems.push(request.url()),
  );
  onTestFinished(async () => {
    await page.close();
    expect(problems).toEqual([]);
  });
  await page.goto(server.address + hash);
  await page.waitForSelector('#scheduler option', { state: 'attached' });
  return page;
}

const shows = (page, selector, hasText) => page.locator(selector, { hasText }).first().waitFor();
const type = (page, text) => page.fill('.cm-content', text);

async function choose(page, id, value) {
  const answered = page.waitForResponse(/api\/check/).then((response) => response.finished());
  if (await page.locator(`select#${id}`).count()) await page.selectOption(`#${id}`, value);
  else await page.fill(`#${id}`, value).then(() => page.locator(`#${id}`).blur());
  await answered;
}

async function saved(page, button) {
  const [download] = await Promise.all([page.waitForEvent('download'), page.click(button)]);
  return download.path();
}

test('one click gives an animated schedule, which can be stepped, hovered, pinned, compared and saved', async () => {
  const page = await open();
  await page.click('#run');
  await shows(page, '#status', 'optimal');
  await page.waitForSelector('.token');
  await page.fill('#cycle', '2');
  await page.click('#forward');
  expect(await page.textContent('#clock')).toMatch(/^cycle 3 of/);

  const inKernel = page.locator('#picture [data-label="around"]');
  await inKernel.hover();
  expect(await page.locator('#picture .linked[data-resource]').first().textContent()).toContain(
    'around',
  );

  await page.click('#keep');
  const idle = page.locator('#picture [data-resource^="pe:"]:not([data-node])').first();
  const place = await idle.getAttribute('data-resource');
  await inKernel.dragTo(idle);
  await shows(page, `#picture [data-resource="${place}"]`, 'around');
  await shows(page, '#pins', `around → ${place}`);
  expect(await page.locator('#pictures svg').count()).toBe(2);

  const [result, svg] = [await saved(page, '#save-result'), await saved(page, '#save-svg')];
  expect(JSON.parse(readFileSync(result, 'utf8')).options.pins).toEqual({ around: place });
  expect(readFileSync(svg, 'utf8')).toMatch(/^<svg/);

  await page.reload();
  await shows(page, '#pins', `around → ${place}`);
  await page.waitForSelector('#kept svg');

  const other = await open();
  await other.setInputFiles('#file', scratch()('saved.json', readFileSync(result)));
  await shows(other, `#picture [data-resource="${place}"]`, 'around');
});

test('errors show in place, edits survive a reload, and names stay text', async () => {
  const page = await open();
  await type(page, 'Input: value\ny = Add64(valeu, 1)\nOutput: y');
  await shows(page, '.cm-lintRange-error', 'valeu');
  await shows(page, '#problem', 'did you mean "value"');
  await page.reload();
  await shows(page, '.cm-content', 'valeu');

  await page.setInputFiles('#file', scratch()('odd.dot', 'digraph { "<img src=x>" [opcode=neg] }'));
  await shows(page, '.cm-content', 'digraph');
  await page.keyboard.press('Control+Enter');
  await shows(page, '#picture', '<img src=x>');
  expect(await page.locator('main img:not([class^=cm-])').count()).toBe(0);
});

test("another tool's architecture opens as the fabric, with its notes", async () => {
  const page = await open();
  await page.setInputFiles('#file', `${ROOT}test/fixtures/fabrics/small.dot`);
  await shows(page, '.cm-content', 'digraph');
  await page.setInputFiles('#file', `${ROOT}test/fixtures/fabrics/neura-arch.yaml`);
  await page.waitForSelector('#fabric[placeholder="neura-arch"]');
  await page.keyboard.press('Control+Enter');
  await page.waitForSelector('#picture [data-absent]', { state: 'attached' });
  await shows(page, 'main', 'not modelled: routing');
  expect(await page.locator('#picture [data-pin="pe:2,1"]').count()).toBe(0);
});

test('an opened file is decoded as on the command line', async () => {
  const page = await open();
  const western = Buffer.from('digraph { "Größe" [opcode=neg] }', 'latin1');
  await page.setInputFiles('#file', scratch()('western.dot', western));
  await shows(page, '.cm-content', 'Größe');
  await page.setInputFiles('#file', scratch()('photo.dot', Buffer.from([137, 80, 0, 0, 0, 13])));
  await shows(page, '#problem', 'not a text file');
  expect(await page.textContent('.cm-content')).toContain('Größe');
});

test('without the throttle, the overflow shows where it happens', async () => {
  const page = await open();
  await choose(page, 'example', 'horner3.dfg');
  await choose(page, 'scheduler', 'list');
  await page.click('#run');
  await page.waitForSelector('.slot');
  await page.uncheck('#throttle');
  await shows(page, '#fault', 'overflows');
  expect(await page.textContent('#fault')).toContain(
    await page.getAttribute('.faulty', 'data-resource'),
  );
});

test('a long solve shows its incumbent and bound, leaves the page responsive, and stops with the best so far', async () => {
  const page = await open();
  await type(page, 'Input: x\ny = Add64(CplxSqrtInv(CplxSqrtInv(x)), x)\nOutput: y');
  await choose(page, 'timeLimit', '600');
  await page.click('#run');
  await shows(page, '#status', /searching.*at least/);
  await page.click('#theme');
  expect(await page.getAttribute('html', 'data-theme')).toBe('dark');
  await page.click('#stop');
  await shows(page, '#status', 'feasible');
});

test('the model view typesets families, filters rows, breaks a schedule and relaxes', async () => {
  const page = await open();
  await page.click('#run');
  await page.click('#picture [data-label="around"]');
  await shows(page, '.family', /placement.*1 about around.*exactly 1 of on\(around/s);
  expect(await page.locator('.family .katex').count()).toBe(await page.locator('.family').count());
  await page.click('#relax');
  await page.waitForSelector('.share');
  await page.locator('.family label', { hasText: 'flow' }).locator('input').uncheck();
  await page.click('#ablate');
  await shows(page, '#experiment', /the verifier objects.*flow: there is no link/s);
  expect(readFileSync(await saved(page, '#save-model'), 'utf8')).toContain('Subject To');
});

test('time-shared and REDEFINE schedules play too', async () => {
  const page = await open();
  await choose(page, 'example', 'fir4.dfg');
  await choose(page, 'timeLimit', '2');
  for (const fabric of ['torus4x4', 'redefine']) {
    await choose(page, 'fabric', fabric);
    await page.click('#run');
    await page.waitForFunction(
      (name) => document.querySelector('#picture title')?.textContent.includes(name),
      fabric,
    );
    await page.waitForSelector('.token');
  }
});

test('a lesson runs its demo and judges an answer, from the keyboard', async () => {
  const page = await open('#course/5-relaxation.md');
  await page.getByRole('button', { name: 'Run this' }).press('Enter');
  await shows(page, '#lesson svg text', 'pruned');
  await page.getByRole('button', { name: 'Check' }).press('Enter');
  await shows(page, '.verdict', /Your constraints allow this.*Y = 0\.5/s);
  await page.fill('#lesson textarea', 'for e in Edges: X[e] <= Y');
  await page.keyboard.press('Tab');
  await page.keyboard.press('Enter');
  await shows(page, '.verdict', 'Correct');
});
