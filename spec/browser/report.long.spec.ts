import { existsSync, readFileSync } from 'node:fs';
import type { Page } from 'playwright-core';
import { describe, expect, it } from 'vitest';
import { blobs, csv } from '../pipelines/dashboard/support.js';
import { eventually, tableOf, tile, useBrowser } from '../support/browser.js';
import { probi, probiJson, scratchFolder } from '../support/cli.js';
import { dataPath, describeWithData, describeWithProgram } from '../support/needs.js';
import { reportTo } from './reports.js';

const file = scratchFolder();
const PLACES = [
  [0, 0, 5],
  [40, 10, 5],
  [10, 60, 9],
];
const three = file('three.csv', csv('heat,damp,hum', blobs(PLACES, 900, 4)));
const BLUE = [0, 114, 178];
const ORANGE = [230, 159, 0];

const report = (...args: (string | number)[]) => reportTo(file('report.html'), ...args);

/** How many pixels of the plot have a color, and the box about them. */
const painted = (page: Page, color: number[]) =>
  page.$eval(
    '#nodes canvas',
    (canvas: HTMLCanvasElement, color) => {
      const { data, width } = canvas
        .getContext('2d')!
        .getImageData(0, 0, canvas.width, canvas.height);
      let [count, left, right, top, bottom] = [0, Infinity, 0, Infinity, 0];
      for (let at = 0; at < data.length / 4; at++) {
        if (
          data[4 * at + 3] < 150 ||
          color.some((part, index) => Math.abs(data[4 * at + index] - part) > 6)
        )
          continue;
        const [x, y] = [at % width, Math.floor(at / width)];
        [count, left, right, top, bottom] = [
          count + 1,
          Math.min(left, x),
          Math.max(right, x),
          Math.min(top, y),
          y,
        ];
      }
      return { count, left, top, width: right - left, height: bottom - top };
    },
    color,
  );

const picture = (page: Page) =>
  page.$eval('#nodes canvas', (canvas: HTMLCanvasElement) => canvas.toDataURL());
const numberIn = (text: string) => parseFloat(text.replace('−', '-').replaceAll(',', ''));
const scrollsSideways = (page: Page) =>
  page.evaluate(() => document.documentElement.scrollWidth > document.documentElement.clientWidth);

describe('probi cluster --report', () => {
  it('prints the same result, and writes the same page each time', () => {
    expect(report(three, '-k', 3).result).toEqual(probiJson(['cluster', three, '-k', 3]));
    const first = readFileSync(file('report.html'), 'utf8');
    report(three, '-k', 3);
    expect(readFileSync(file('report.html'), 'utf8') === first).toBe(true);
    expect(first).toContain('Leon Sorokin');
    expect(first).not.toContain(file(''));
  });

  it.each([
    [file('no/such.html'), 1, 'no such file or folder'],
    [file(''), 1, 'it is a folder'],
    [file('bad.csv'), 2, 'would replace an input'],
    ['-', 2, 'needs the name of a file'],
  ])('refuses %s before it reads', (path, status, message) => {
    const run = probi(['cluster', file('bad.csv', ''), '-k', 2, '--report', path]);
    expect(run).toMatchObject({ status, stderr: expect.stringContaining(message) });
  });

  it('writes nothing if the run fails', () => {
    expect(probi(['cluster', '-k', 2, '--report', file('none.html')], '').status).toBe(1);
    expect(existsSync(file('none.html'))).toBe(false);
  });
});

describeWithProgram('chromium')('the report in a browser', () => {
  const open = useBrowser();

  it('shows the result offline, and asks for nothing', async () => {
    const { url, result } = report(three, '-k', '2..6');
    const page = await open(url, { offline: true });
    const [head, ...rows] = await tableOf(page, '#centers');
    expect(head).toEqual(['Cluster', 'heat', 'damp', 'hum', 'Share', 'Cost', 'Distance']);
    expect(rows.map((row) => row.slice(0, 6).map(numberIn))).toEqual(
      result.centers.map((center: number[], at: number) =>
        [at, ...center, 33.3, result.costs[at]].map((value) => expect.closeTo(value, 0)),
      ),
    );
    expect([await tile(page, 'clusters'), await tile(page, 'rows')]).toEqual(['3', '900']);
    expect(await page.innerText('#curve')).toContain('Suggested k: 3');
    await page.hover('#curve .u-over', { position: { x: 2, y: 20 } });
    await eventually(() => page.innerText('#curve')).toContain('k = 1:');
    expect((await painted(page, BLUE)).count).toBeGreaterThan(500);
    expect(page.requested).toEqual([url]);
  });

  it('says when no k stands out', async () => {
    const page = await open(report(three, '-k', '5..7').url);
    expect(await page.innerText('#curve')).toContain('No k stands out');
    expect(await page.innerText('#tile-clusters')).toContain('no k stands out from 5 to 7');
  });

  it('starts on the principal components, and draws the columns chosen', async () => {
    const page = await open(report(three, '-k', 3).url);
    expect(await page.getAttribute('#nodes canvas', 'aria-label')).toContain('component 1 and');
    await page.getByLabel('Vertical axis').selectOption('hum');
    await page.getByLabel('Horizontal axis').selectOption('heat');
    const byHeat = await painted(page, ORANGE);
    await page.getByLabel('Horizontal axis').selectOption('damp');
    expect((await painted(page, ORANGE)).left).toBeGreaterThan(byHeat.left + 200);
  });

  it('picks out a cluster by mouse or key, zooms, and goes back', async () => {
    const page = await open(report(three, '-k', 3).url);
    const whole = await painted(page, BLUE);
    await page.click('#centers tbody tr');
    expect((await painted(page, BLUE)).width).toBeGreaterThan(3 * whole.width);
    await page.getByRole('button', { name: 'Cluster 0', pressed: true }).press('Enter');
    expect(await painted(page, BLUE)).toMatchObject({ left: whole.left, width: whole.width });

    await page.getByLabel('Zoom out').click();
    await eventually(async () => (await painted(page, BLUE)).width).toBeLessThan(0.8 * whole.width);
    await page.getByLabel('Reset the zoom').click();
    await page.hover('#nodes canvas');
    await page.mouse.down();
    await page.hover('#nodes canvas', { position: { x: 330, y: 250 } });
    await page.mouse.up();
    await eventually(async () => (await painted(page, BLUE)).top).not.toBe(whole.top);
  });

  it('sizes nodes by weight', async () => {
    const rows = [
      [0, 0, 1000],
      [0, 1, 10],
      [9, 0, 1000],
      [9, 1, 500],
    ];
    const page = await open(
      report(file('w.csv', csv('x,y,w', rows)), '--weight', 'w', '-k', 2).url,
    );
    const [light, heavy] = [await painted(page, BLUE), await painted(page, ORANGE)];
    expect(heavy.count - light.count).toBeGreaterThan(25);
  });

  it('shows the spread, unless it is turned off', async () => {
    const page = await open(report(three, '-k', 2, '--node-size', 2).url);
    const withSpread = await picture(page);
    await page.getByLabel('Spread').uncheck();
    expect((await picture(page)).length).toBeLessThan(withSpread.length);
  });

  it('lists the most outlying node first, and keeps names and keys as text', async () => {
    const name = '</script><img src=x onerror=alert(1)>';
    const key = '<!--<script><b>$&</b>';
    const rows = [...blobs([[0, 0]], 50).map((row) => ['usual', ...row]), [key, 30, 30]];
    const input = file('a&lt;b.csv', csv(`id,${name},__proto__`, rows));
    const page = await open(report(input, '-k', 1, '--key', 'id').url);
    const [, first] = await tableOf(page, '#outliers');
    const [head] = await tableOf(page, '#centers');
    expect([head.slice(-2), first[1]]).toEqual([[name, '__proto__'], key]);
    expect(first.at(-1)).toContain(name);
    await page.hover('#outliers tbody tr');
    await eventually(() => page.innerText('.tip')).toContain(key);
    expect(await page.title()).toBe('a&lt;b.csv · probi');
    expect(await page.locator('img, .card b').count()).toBe(0);
  });

  it.each([10, 179.9])('draws a square of land as a square, at longitude %d', async (west) => {
    const east = ((west + 0.2 + 180) % 360) - 180;
    const corners = [60, 60.1].flatMap((latitude) => [
      [latitude, west],
      [latitude, east],
    ]);
    const input = file('geo.csv', csv('lat,lon', corners));
    const page = await open(report(input, '--geo', 'lat,lon', '-k', 1).url);
    const { width, height } = await painted(page, BLUE);
    expect(height).toBeGreaterThan(300);
    expect(width / height).toBeCloseTo(1, 1);
  });

  it.each([
    ['one node', '3,4\n'],
    ['one column', '1\n2\n3\n50\n'],
    ['equal nodes', '7,7,7\n'.repeat(20)],
    ['huge numbers', '1e100,1,0\n3e100,2,0\n9e100,2,0\n'],
    ['tiny numbers', '1e-200,0\n3e-200,1e-200\n9e-200,0\n'],
  ])('draws %s', async (_, text) => {
    const page = await open(report(file('odd.csv', text), '-k', 2).url);
    expect((await painted(page, BLUE)).count).toBeGreaterThan(20);
    expect(await page.innerText('main')).not.toMatch(/NaN|undefined|Infinity|∞/);
  });

  it('fits a phone, and follows a change to dark', async () => {
    const input = file('long.csv', csv(`${'long'.repeat(50)},b,c`, blobs(PLACES, 90)));
    const viewport = { width: 340, height: 700 };
    const page = await open(report(input, '-k', '2..4').url, { viewport });
    expect(await scrollsSideways(page)).toBe(false);
    expect((await page.locator('#nodes canvas').boundingBox())!.width).toBeGreaterThan(280);
    await page.emulateMedia({ colorScheme: 'dark' });
    await eventually(async () => (await painted(page, [42, 127, 208])).count).toBeGreaterThan(20);
    expect((await painted(page, BLUE)).count).toBe(0);
  });

  it('draws no node anew while 10,000 are dragged', async () => {
    const input = file('many.csv', csv('x,y,z', blobs(PLACES, 10_000, 20)));
    const page = await open(report(input, '-k', 3, '--size', 20_000).url);
    expect(await page.innerText('.caption')).toContain('10,000 nodes');
    await page.clock.install();
    await page.clock.pauseAt(Date.now() + 3_600_000);
    await page.evaluate(() => {
      const { fill } = CanvasRenderingContext2D.prototype;
      Object.assign(window, { fills: 0 });
      CanvasRenderingContext2D.prototype.fill = function () {
        (window as any).fills++;
        Reflect.apply(fill, this, []);
      };
    });
    const fills = () => page.evaluate(() => (window as any).fills);
    await page.mouse.move(300, 400);
    await page.mouse.down();
    for (let step = 1; step <= 10; step++) {
      await page.mouse.move(300 + step, 400);
      await page.clock.runFor(20);
    }
    expect(await fills()).toBeLessThan(100);
    await page.clock.runFor(1000);
    expect(await fills()).toBeGreaterThan(10_000);
  });

  describeWithData('of real data', () => {
    it('shows all 55 columns of CoverType', async () => {
      const page = await open(report(dataPath('covtype.data.gz'), '-k', 10, '--node-size', 10).url);
      const table = await tableOf(page, '#centers');
      expect([table.length, table[0].length, table[0][3]]).toEqual([11, 58, 'Column 6']);
      expect(await tile(page, 'nodes')).toBe('58,101');
      expect(await scrollsSideways(page)).toBe(false);
    });
  });
});
