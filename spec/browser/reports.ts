// Makes reports, and reads what their plots show.
import { pathToFileURL } from 'node:url';
import type { Page } from 'playwright-core';
import { probiJson } from '../support/cli.js';

export function reportTo(path: string, ...args: (string | number)[]) {
  return {
    result: probiJson(['cluster', ...args, '--report', path]),
    url: pathToFileURL(path).href,
  };
}

/** The texts that the plot draws for its next frame, with their places. */
export async function plotTexts(page: Page) {
  return page.$eval('#nodes canvas', async (canvas: HTMLCanvasElement) => {
    const context = canvas.getContext('2d')!;
    let texts: { text: string; x: number; y: number }[] = [];
    context.fillText = (text, x, y) => void texts.push({ text, x, y });
    context.clearRect = () => void (texts = []);
    // A change of the axes' menu would reset the zoom, but this box only redraws.
    document.querySelector('#nodes input')!.dispatchEvent(new Event('change'));
    for (const name of ['fillText', 'clearRect']) Reflect.deleteProperty(context, name);
    return texts;
  });
}

/** The share of the plot that has the faint tint of land. */
export const landShare = (page: Page) =>
  page.$eval('#nodes canvas', (canvas: HTMLCanvasElement) => {
    const { data } = canvas.getContext('2d')!.getImageData(0, 0, canvas.width, canvas.height);
    return data.filter((alpha, at) => at % 4 === 3 && alpha === 0x22).length / (data.length / 4);
  });
