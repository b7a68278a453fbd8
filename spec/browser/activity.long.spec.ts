import type { Page } from 'playwright-core';
import { expect, it } from 'vitest';
import { blobs, csv } from '../pipelines/dashboard/support.js';
import { eventually, tableOf, useBrowser } from '../support/browser.js';
import { probi, scratchFolder } from '../support/cli.js';
import { describeWithProgram } from '../support/needs.js';
import { serving } from './commands.js';
import { reportTo } from './reports.js';

const file = scratchFolder();
const MOVER = '<b>mover';
const DEVICES = ['a', 'b', 'c', 'd', 'e', MOVER];
/** A simulated fleet in two clusters, of which one device changes sides after 150 of 200 minutes. */
const fleet = csv(
  'time,device,x,y',
  blobs([[0, 0]], 1200).map(([x, y], at) => {
    const [minute, device] = [Math.floor(at / 6), at % 6];
    const isRight = device < 3 || (device === 5 && minute >= 150);
    const time = new Date(Date.UTC(2026, 0, 1, 0, minute)).toISOString();
    return [time, DEVICES[device], x + (isRight ? 50 : 0), y];
  }),
);
const FLAGS = ['-k', 2, '--key', 'device', '--time', 'time'];

/** Each lane's key, and the ids that are written on it. */
const lanes = (page: Page) =>
  page.$$eval('#timeline .lane:not(.axis)', (all) =>
    all.map((lane) => [...lane.querySelectorAll('bdi, .stay')].map((part) => part.textContent)),
  );

async function expectMove(page: Page) {
  await eventually(async () => (await lanes(page)).length).toBe(6);
  await eventually(async () => (await lanes(page))[0]).toEqual([MOVER, '0', '1']);
  await eventually(() => tableOf(page, '#events')).toContainEqual([
    expect.stringMatching(/^2026-01-01 02:3[0-4]/),
    MOVER,
    '→moved from cluster 0 to 1',
  ]);
  expect(await page.locator('#timeline .sign.moved').count()).toBe(1);
}

describeWithProgram('chromium')('events and the timeline of devices', () => {
  const open = useBrowser();

  it('are in the report, also on a phone', async () => {
    const { url } = reportTo(file('fleet.html'), file('fleet.csv', fleet), ...FLAGS);
    const page = await open(url, { viewport: { width: 340, height: 700 } });
    await expectMove(page);
    await page.hover('[data-lane="0"]');
    expect(await page.innerText('#timeline .aside')).toMatch(/^2026-01-01 01:\d\d:\d\d: cluster 0/);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(340);
  });

  it('are a timeline of the summary, where the input cannot be read again', async () => {
    expect(probi(['cluster', ...FLAGS, '--report', file('pipe.html')], fleet).status).toBe(0);
    const page = await open(`file://${file('pipe.html')}`);
    expect((await lanes(page))[0]).toEqual([MOVER, '0', '1']);
    expect(await page.innerText('#timeline')).toContain('cannot be read again');
    expect(await page.isHidden('#events')).toBe(true);
  });

  it('are on a live page that opens late', async () => {
    const { url, child } = await serving('watch', ...FLAGS, '--every', 300, '--events', '--ui', 0);
    child.stdin.write(fleet);
    await expectMove(await open(url));
  });
});
