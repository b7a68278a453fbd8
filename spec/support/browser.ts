import { chromium, type Browser, type BrowserContextOptions, type Page } from 'playwright-core';
import { afterAll, afterEach, beforeAll, expect } from 'vitest';
import { findProgram } from './needs.js';

export const launchChromium = () =>
  chromium.launch({
    executablePath: findProgram('chromium'),
    args: [
      '--disable-gpu',
      '--disable-quic',
      '--no-first-run',
      '--disable-background-networking',
      '--disable-component-update',
      '--disable-sync',
    ],
  });

/** One Chromium for a suite. Gives a way to open pages; a test fails if one of them throws. */
export function useBrowser() {
  let browser: Browser;
  const pages: Page[] = [];
  const faults: string[] = [];
  beforeAll(async () => void (browser = await launchChromium()));
  afterAll(() => browser?.close());
  afterEach(async () => {
    for (const page of pages.splice(0)) await page.context().close();
    expect(faults.splice(0)).toEqual([]);
  });
  return async (url: string, options: BrowserContextOptions = {}) => {
    const page = await browser.newPage({ viewport: { width: 1280, height: 900 }, ...options });
    const requests: string[] = [];
    pages.push(page);
    page.setDefaultTimeout(60_000);
    page.on('request', (request) => requests.push(request.url()));
    page.on('pageerror', (error) => faults.push(error.stack ?? error.message));
    page.on('console', (message) => {
      if (message.text().includes('Content Security Policy')) faults.push(message.text());
    });
    await page.goto(url);
    return Object.assign(page, { requested: requests });
  };
}

/** `expect.poll`, with the patience that a loaded machine needs. */
export const eventually = <Value>(read: () => Value) => expect.poll(read, { timeout: 60_000 });

/** The text of each cell of a card's table, with the head as the first row. */
export const tableOf = (page: Page, card: string) =>
  page.$$eval(`${card} tr`, (rows) =>
    rows.map((row) => [...row.children].map((cell) => cell.textContent)),
  );

export const tile = (page: Page, name: string) => page.innerText(`#tile-${name} .value`);
