import { mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { execFileSync } from 'node:child_process';
import { gzipSync } from 'node:zlib';
import { build, createLogger, preview, type InlineConfig } from 'vite';
import { beforeAll, expect, it, onTestFinished } from 'vitest';
import { blobs, csv } from '../pipelines/dashboard/support.js';
import { useBrowser } from '../support/browser.js';
import { root, scratchFolder } from '../support/cli.js';
import { describeWithProgram } from '../support/needs.js';

const file = scratchFolder();
const places = [0, 1, 2, 3].map((place) =>
  Array.from({ length: 7 }, (_, at) => (place * at * 7) % 11),
);
const text = csv('a,b,c,d,e,f,g', blobs(places, 9001, 5));

const APPS = {
  pipeline: `
    import { activeKernels, mergeReduce, parse, pLloydPP, probiReduce, toNodes, weiszfeld } from 'probi';
    import { lastValueFrom, of } from 'rxjs';

    globalThis.run = async (text) => ({
      clustering: await lastValueFrom(
        of(new TextEncoder().encode(text)).pipe(
          parse(), toNodes(3), weiszfeld(), mergeReduce(400, probiReduce(5)), pLloydPP(5),
        ),
      ),
      kernels: activeKernels(),
    });`,
  arrays: `
    import { mergeReduce, pLloydPP, probiReduce, toNodes } from 'probi';
    globalThis.used = { mergeReduce, pLloydPP, probiReduce, toNodes };`,
  everything: `
    import * as probi from 'probi';
    globalThis.used = probi;`,
};

const warnings: string[] = [];
const sizes: Record<string, number> = {};
const config = (app: string): InlineConfig => ({
  root: file(app),
  configFile: false,
  logLevel: 'warn',
  customLogger: { ...createLogger('silent'), warn: (message) => void warnings.push(message) },
});

beforeAll(async () => {
  mkdirSync(file('node_modules'));
  symlinkSync(root, file('node_modules/probi'), 'junction');
  symlinkSync(join(root, 'node_modules/rxjs'), file('node_modules/rxjs'), 'junction');
  for (const [app, source] of Object.entries(APPS)) {
    mkdirSync(file(app));
    file(`${app}/main.mjs`, source);
    file(`${app}/index.html`, '<script type="module" src="./main.mjs"></script>');
    const { output } = (await build(config(app))) as any;
    const scripts = output.filter(({ fileName }: any) => fileName !== 'index.html');
    expect(scripts).toHaveLength(1);
    sizes[app] = gzipSync(scripts[0].code).length / 1000;
  }
});

it('bundles into one file, with no stand-in for a part of Node', () => {
  expect(warnings).toEqual([]);
});

it('is about as large as the manual says', () => {
  const manual = readFileSync(join(root, 'docs/browser.md'), 'utf8');
  const stated = [...manual.matchAll(/(\d+) kB +\|$/gm)].map((match) => Number(match[1]));
  const measured = [sizes.arrays, sizes.pipeline, sizes.everything];
  expect(
    stated.map((size, at) => size / measured[at]),
    `gzipped kB: ${measured.join(', ')}`,
  ).toEqual(measured.map(() => expect.toSatisfy((ratio: number) => Math.abs(ratio - 1) < 0.1)));
});

describeWithProgram('chromium')('the bundle in a browser', () => {
  const open = useBrowser();

  async function inBrowser(headers = {}) {
    const server = await preview({
      ...config('pipeline'),
      preview: { host: '127.0.0.1', port: 0, headers },
    });
    onTestFinished(() => server.close());
    const page = await open(server.resolvedUrls!.local[0]);
    return page.evaluate((text) => (globalThis as any).run(text), text);
  }

  function inNode() {
    const script = `
      await import(${JSON.stringify(pathToFileURL(file('pipeline/main.mjs')))});
      console.log(JSON.stringify(await run(fs.readFileSync(0, 'utf8'))));`;
    const args = ['--input-type=module', '-e', `import fs from 'node:fs'; ${script}`];
    return JSON.parse(execFileSync(process.execPath, args, { input: text, encoding: 'utf8' }));
  }

  it("runs on the SIMD kernels, and gets Node's result to the bit", async () => {
    const result = await inBrowser();
    expect(result.clustering.centers).toHaveLength(5);
    expect(result).toEqual({ ...inNode(), kernels: 'simd' });
  });

  it('falls back to plain JavaScript on a page that forbids WebAssembly', async () => {
    const headers = { 'Content-Security-Policy': "script-src 'self'" };
    expect(await inBrowser(headers)).toEqual({ ...inNode(), kernels: 'scalar' });
  });
});
