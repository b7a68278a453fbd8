import { build } from 'esbuild';
import { readFileSync, writeFileSync } from 'node:fs';
import { embedWorld } from './world.js';

const FOLDER = 'pipelines/dashboard';

/** Bundles the page's script and style into a TypeScript module, so that a page is one file. */
export async function embedPage(): Promise<void> {
  embedWorld();
  const notice = `/*! Includes uPlot.\n\n${readFileSync('node_modules/uplot/LICENSE', 'utf8')}*/\n`;
  const script = notice + (await bundle('main.ts'));
  const style = await bundle('style.css');
  writeFileSync(
    `${FOLDER}/page.generated.ts`,
    `export const script: string = ${JSON.stringify(script)};\n` +
      `export const style: string = ${JSON.stringify(style)};\n`,
  );
}

async function bundle(entry: string): Promise<string> {
  const { outputFiles } = await build({
    entryPoints: [`${FOLDER}/page/${entry}`],
    bundle: true,
    minify: true,
    target: ['chrome111', 'firefox121', 'safari16.4'],
    write: false,
  });
  return outputFiles[0].text;
}
