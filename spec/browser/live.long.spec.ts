import type { Page } from 'playwright-core';
import { expect, it } from 'vitest';
import { blobs, csv } from '../pipelines/dashboard/support.js';
import { eventually, tableOf, tile, useBrowser } from '../support/browser.js';
import { scratchFolder } from '../support/cli.js';
import { startStandIn } from '../support/mqttStandIn.js';
import { describeWithProgram } from '../support/needs.js';
import { serving } from './commands.js';
import { landShare } from './reports.js';

const file = scratchFolder();
const lines = (places: number[][], count: number) => `${blobs(places, count).join('\n')}\n`;
const watch = (port: string | number, ...args: (string | number)[]) =>
  serving('watch', '-k', 2, '--every', 100, '--ui', port, ...args);

/** The color of the cluster at each x, to the nearest ten. */
const colors = (page: Page) =>
  page.$$eval('#centers tbody tr', (rows) =>
    Object.fromEntries(
      rows.map((row) => [
        Math.round(parseFloat(row.children[1].textContent.replace('−', '-')) / 10) * 10,
        getComputedStyle(row.querySelector('.mark')!).backgroundColor,
      ]),
    ),
  );

describeWithProgram('chromium')('the live page of probi watch', () => {
  const open = useBrowser();

  it('shows the simulated fleet, and its history to a page that opens late', async () => {
    const { url, last } = await serving('watch', 'demo', '-k', 4, '--every', '1s', '--ui', 0);
    await eventually(() => last().nodes).toBeGreaterThan(200);

    const page = await open('about:blank', { viewport: { width: 360, height: 700 } });
    const [response] = await Promise.all([page.waitForResponse(/state/), page.goto(url)]);
    const opened = response.request().timing().startTime;
    const { timeline } = await response.json();
    expect(timeline.times[timeline.costs.findIndex(Boolean)]).toBeLessThan(opened);
    await eventually(() => page.innerText('#state')).toBe('Live');
    await eventually(() => tableOf(page, '#centers')).toHaveLength(5);
    await eventually(() => page.innerText('#tile-rows')).toMatch(/[1-9]\d* a second/);
    expect(await page.locator('.charts canvas').count()).toBe(3);

    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
    expect(page.requested.filter((asked) => !asked.startsWith(url))).toEqual([]);
  });

  it('follows a feed to its end, and a cluster keeps its color', async () => {
    const { url, child, ended } = await watch(0, '--window', 200);
    const page = await open(url);
    await page.getByText('No clustering yet').waitFor();
    child.stdin.write(
      `x,y\n${lines(
        [
          [0, 0],
          [100, 0],
        ],
        200,
      )}`,
    );
    await eventually(() => tile(page, 'nodes')).toBe('200');
    const before = await colors(page);
    await page.getByLabel('Vertical axis').selectOption('x');
    await page.getByRole('button', { name: 'Cluster 0' }).click();

    // The cluster at 0 goes from the first center to the second.
    child.stdin.write(
      `5,\n${lines(
        [
          [0, 0],
          [-300, 0],
        ],
        400,
      )}`,
    );
    await eventually(() => tile(page, 'nodes')).toBe('600');
    const after = await colors(page);
    expect(after[0]).toBe(before[0]);
    expect(Object.values(before)).not.toContain(after[-300]);
    expect(await page.getByLabel('Vertical axis').inputValue()).toBe('x');
    expect(await page.getByRole('button', { pressed: true }).innerText()).toBe('0');
    await eventually(() => tile(page, 'skipped')).toBe('1');

    child.stdin.end('0,0\n');
    expect((await ended).status).toBe(0);
    await page.waitForEvent('requestfailed');
    expect([await page.innerText('#state'), await tile(page, 'nodes')]).toEqual(['Ended', '601']);
  });

  it('shows what a broker has lost and doubled, once there is any', async () => {
    const broker = await startStandIn();
    const { url } = await watch(0, `${broker.url}/plant/a`);
    const page = await open(url);
    await eventually(() => broker.filters).toHaveLength(1);
    await broker.play(Array.from({ length: 120 }, (_, at) => [at + 1, String(at)]));
    await eventually(() => tile(page, 'rows')).toBe('120');
    expect(await page.locator('#tile-lost, #tile-duplicates').count()).toBe(0);
    await broker.play([
      [120, '119', { dup: true }],
      [128, '5'],
      [129, '6'],
    ]);
    await eventually(() => tile(page, 'lost')).toBe('7');
    expect(await tile(page, 'duplicates')).toBe('1');
  });

  it('fetches the coastlines once, for a map', async () => {
    const { url, child } = await watch(0, '--geo', 'lat,lon');
    const page = await open(url);
    child.stdin.write(csv('lat,lon', blobs([[22, 10]], 100, 3)));
    await eventually(() => landShare(page)).toBeGreaterThan(0.5);
    expect(page.requested.filter((asked) => asked === `${url}world`)).toHaveLength(1);
  });

  it('says when probi is gone, and finds the next run by itself', async () => {
    const first = await watch(
      0,
      file(
        'first.csv',
        csv(
          'x,y',
          blobs(
            [
              [0, 0],
              [9, 9],
            ],
            100,
          ),
        ),
      ),
    );
    const page = await open(first.url);
    await eventually(() => tile(page, 'nodes')).toBe('100');
    await first.kill();
    await eventually(() => page.innerText('#state')).toBe('Offline');

    const next = file(
      '<b>next.csv',
      csv(
        '<i>a,b,c',
        blobs(
          [
            [0, 0, 0],
            [9, 9, 9],
          ],
          300,
        ),
      ),
    );
    await watch(new URL(first.url).port, next);
    await eventually(() => tile(page, 'nodes')).toBe('300');
    expect(await page.innerText('#state')).toBe('Live');
    expect(await page.innerText('h1')).toContain('<b>next.csv');
    expect((await tableOf(page, '#centers'))[0]).toContain('<i>a');
  });

  it('lets the feed run while the page is stopped, which then skips to the present', async () => {
    const { url, child, last } = await watch(0);
    const page = await open(url);
    child.stdin.write(
      lines(
        [
          [0, 0],
          [9, 9],
        ],
        100,
      ),
    );
    await eventually(() => tile(page, 'nodes')).toBe('100');
    const session = await page.context().newCDPSession(page);
    await session.send('Debugger.enable');
    const paused = new Promise((resolve) => session.once('Debugger.paused', resolve));
    await session.send('Debugger.pause');
    await paused;
    const asked = page.requested.length;
    child.stdin.write(
      lines(
        [
          [0, 0],
          [9, 9],
        ],
        4900,
      ),
    );
    await eventually(() => last().nodes).toBe(5000);
    expect(page.requested.length).toBeLessThanOrEqual(asked + 1);
    await session.send('Debugger.resume');
    await eventually(() => tile(page, 'nodes')).toBe('5,000');
  });
});
