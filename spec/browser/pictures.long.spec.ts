import { readFileSync } from 'node:fs';
import type { Page } from 'playwright-core';
import { expect, it } from 'vitest';
import { world } from '../../pipelines/dashboard/world.generated.js';
import { blobs, csv } from '../pipelines/dashboard/support.js';
import { eventually, tableOf, tile, useBrowser } from '../support/browser.js';
import { bin, scratchFolder } from '../support/cli.js';
import { describeWithProgram } from '../support/needs.js';
import { landShare, plotTexts, reportTo } from './reports.js';

const file = scratchFolder();
const report = (text: string, ...args: (string | number)[]) =>
  reportTo(file('report.html'), file('data.csv', text), ...args);
const map = (rows: number[][], k: string | number) =>
  report(csv('lat,lon', rows), '--geo', 'lat,lon', '-k', k);
/** Two places in Paris, and one each in Rome and Oslo. */
const cities = blobs(
  [
    [48.85, 2.3],
    [48.85, 2.4],
    [41.9, 12.5],
    [59.9, 10.75],
  ],
  400,
  0.002,
);
const PHONE = { viewport: { width: 340, height: 700 } };

const isCutOff = (page: Page, card: string) =>
  page.$eval(`${card} .scroll`, (frame) => {
    return frame.scrollWidth > frame.clientWidth || frame.scrollHeight > frame.clientHeight;
  });

it('keeps the coastlines out of the command, and out of a report that is no map', () => {
  const coast = JSON.stringify(world.coasts.find((line) => /^[\w@?]{30}/.test(line))).slice(1, 30);
  map(cities, 2);
  expect(readFileSync(file('report.html'), 'utf8').includes(coast)).toBe(true);
  report(csv('x,y', cities), '-k', 2);
  for (const path of [file('report.html'), bin.replace(/probi.cjs$/, 'command.cjs')]) {
    expect(readFileSync(path, 'utf8').includes(coast)).toBe(false);
  }
});

describeWithProgram('chromium')('the pictures of a report', () => {
  const open = useBrowser();

  it.each([
    ['the Sahara', [22, 10], 0.8, 1],
    ['the open Pacific', [-40, -130], 0, 0.001],
    ['Siberia at the date line', [67, 180], 0.25, 0.9],
    ['Antarctica', [-80, 60], 0.8, 1],
  ])('draws %s with its share of land, offline', async (_, place, least, most) => {
    const page = await open(map(blobs([place], 9, 3), 1).url, { offline: true });
    const share = await landShare(page);
    expect(share).toBeGreaterThanOrEqual(least);
    expect(share).toBeLessThanOrEqual(most);
    expect(page.requested).toHaveLength(1);
  });

  it('labels centers that cover each other with their nodes, and zooms to one on a click', async () => {
    const page = await open(map(cities, 4).url);
    const texts = await plotTexts(page);
    expect(texts.filter(({ text }) => text === '· 100 nodes')).toHaveLength(4);
    const scaleBar = async () =>
      (await plotTexts(page)).find(({ text }) => / k?m$/.test(text))!.text;
    expect(await scaleBar()).toMatch(/00 km/);
    for (const id of ['1', '2']) {
      const { x, y } = (await plotTexts(page)).find(({ text }) => text === id)!;
      await page.click('#nodes canvas', { position: { x, y } });
      expect(await page.getByRole('button', { pressed: true }).innerText()).toBe(id);
      expect(await scaleBar()).toMatch(/0 m/);
      await page.getByRole('button', { pressed: true }).click();
    }
  });

  it('gives the curve the unit of the tile, and tells what the suggested k saves', async () => {
    const page = await open(map(cities, '4..6').url);
    expect(await page.innerText('#curve')).toMatch(/k = 4 saves 9\d\.\d%, one more \d\.\d%/);
    const { width } = (await page.locator('#curve .u-over').boundingBox())!;
    await page.hover('#curve .u-over', { position: { x: 0.35 * width, y: 20 } });
    const cost = await tile(page, 'cost');
    expect(cost).toMatch(/ km$/);
    await eventually(() => page.innerText('#curve .aside')).toBe(`k = 4: ${cost}`);
  });

  it('draws a curve that falls to zero', async () => {
    const page = await open(report('1\n1\n5\n9\n', '-k', '1..5').url);
    expect(await page.innerText('#curve')).toContain('k = 3 saves 100.0%, one more 0.0%');
  });

  it('lists an outlier once, with its line', async () => {
    const rows = [...blobs([[0, 0]], 200), [40, 40], ...blobs([[20, 0]], 12, 0.01)];
    const page = await open(report(csv('x,y', rows), '-k', 1).url);
    const [head, first, second, third] = await tableOf(page, '#outliers');
    expect([head[1], first[1], head[2], second[2]]).toEqual(['Line', '202', 'Alike', '11 more']);
    expect(Number(third[1])).toBeLessThan(202);
  });

  it.each([{}, PHONE])(
    'explains wide data, in tables that are not cut off: %j',
    async (options) => {
      const places = [{ 31: 30 }, { 7: -30 }, { 19: 30 }].map((change) =>
        Object.assign(Array(40).fill(0), change),
      );
      const rows = [...blobs(places, 300), places[0].with(25, 15)];
      const header = places[0].map((_, at) => `s${at}`).join();
      const page = await open(report(csv(header, rows), '-k', 3).url, options);
      const traits = (await tableOf(page, '#clusters')).slice(1).map((row) => row[1]);
      expect(traits.sort()).toEqual(['▲s19', '▲s31', '▼s7']);
      expect((await tableOf(page, '#centers'))[0].slice(3, 6).sort()).toEqual(['s19', 's31', 's7']);
      expect((await tableOf(page, '#outliers'))[1].at(-1)).toMatch(/^s25 \+1[45]/);
      for (const card of ['#clusters', '#outliers']) expect(await isCutOff(page, card)).toBe(false);
    },
  );

  it('shows the error of a sampled cost, and marks the shares', async () => {
    const page = await open(report(csv('x,y', blobs([[0, 0]], 3000)), '-k', 2, '--size', 200).url);
    expect(await page.innerText('#tile-cost')).toMatch(/± [\d.]+/);
    expect((await tableOf(page, '#centers'))[0]).toContain('Est. share');
  });
});
