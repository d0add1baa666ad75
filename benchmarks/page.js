// Times the page's first schedule. With a file name, it also takes the README's screenshot.
import { range } from '../dist/src/base/lists.js';
import { startServer } from '../dist/src/web/server.js';
import { launchBrowser } from './browser.js';
import { inTurn, median, printTable, seconds } from './support.js';

const [server, browser] = await Promise.all([startServer(0), launchBrowser()]);
let page;
const runs = await inTurn(range(5), async () => {
  await page?.close();
  page = await browser.newPage({ viewport: { width: 1366, height: 768 } });
  const started = performance.now();
  await page.goto(server.address);
  const loaded = performance.now();
  await page.click('#run');
  await page.waitForSelector('.token');
  return [loaded, performance.now()].map((time) => (time - started) / 1000);
});
const row = (name, times) => [
  name,
  `${seconds(median(times))} s`,
  `${seconds(Math.max(...times))} s`,
];
printTable(
  ['from opening the page', 'median', 'worst'],
  [
    row(
      'to its load',
      runs.map(([load]) => load),
    ),
    row(
      'to an animated schedule',
      runs.map(([, all]) => all),
    ),
  ],
);

if (process.argv[2]) {
  await page.fill('#cycle', '5');
  await page.waitForTimeout(700);
  await page.screenshot({ path: process.argv[2] });
}
await Promise.all([browser.close(), server.close()]);
