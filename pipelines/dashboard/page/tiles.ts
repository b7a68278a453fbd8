// The tiles at the top of the page: clusters, cost, nodes, rows and losses.

import { shownError } from '../../../lib/values/shownError.js';
import type { LiveState, ShownResult } from '../pageData.js';
import { element, setText } from './dom.js';
import { brief, figure, meters, withoutZeros } from './format.js';

type Tile = [name: string, value: string, note: string];

/** The row of headline figures. */
export class Tiles {
  readonly root = element('dl', { class: 'tiles' });

  show(result: ShownResult | undefined, live?: LiveState): void {
    const { rows = 0, skipped = 0 } = live ?? result ?? {};
    const tiles: Tile[] = [
      ...(result ? resultTiles(result) : WAITING),
      ['Rows', figure(rows), live ? rateNote(live) : 'used'],
      ['Skipped', figure(skipped), skipped === 1 ? 'row left out' : 'rows left out'],
      ...gapTiles(live?.gaps),
    ];
    while (this.root.children.length > tiles.length) this.root.lastElementChild?.remove();
    tiles.forEach((texts, at) => {
      const tile = this.root.children[at] ?? this.root.appendChild(emptyTile(texts[0]));
      texts.forEach((text, part) => setText(tile.children[part] as HTMLElement, text));
    });
  }
}

const WAITING = ['Clusters', 'Cost', 'Nodes'].map((name): Tile => [name, '–', '']);

function resultTiles(result: ShownResult): Tile[] {
  const { k, centers, curve, distinct, cost, geo, scale, nodes, summarySize, columns } = result;
  const inColumns = `in ${figure(columns.length)} ${columns.length === 1 ? 'column' : 'columns'}`;
  const verdict = distinct ? 'suggested' : 'no k stands out';
  const choice = curve
    ? `${verdict} from ${curve[0].k} to ${curve[curve.length - 1].k}`
    : inColumns;
  const amount = geo ? meters : brief;
  const error = shownError(result);
  const kind = error
    ? `± ${withoutZeros(amount(error))} (95%)`
    : error === 0
      ? 'exact'
      : 'estimated';
  return [
    ['Clusters', figure(centers.length), centers.length < k ? `of ${k} asked for` : choice],
    ['Cost', amount(cost), scale ? `${kind}, in scaled units` : kind],
    ['Nodes', figure(nodes), `${figure(summarySize)} in summary`],
  ];
}

/** They appear with a feed's first gap, doubt or double. */
function gapTiles(gaps: LiveState['gaps']): Tile[] {
  if (!gaps || !Object.values(gaps).some(Boolean)) return [];
  const { lost, doubts, duplicates } = gaps;
  const doubted = `at least; ${figure(doubts)} ${doubts === 1 ? 'doubt' : 'doubts'}`;
  return [
    ['Lost', figure(lost), doubts > 0 ? doubted : 'at least'],
    ['Duplicates', figure(duplicates), 'not counted again'],
  ];
}

function rateNote({ rate, feed }: LiveState): string {
  if (feed === 'ended') return 'used';
  return `${figure(rate >= 10 ? Math.round(rate) : Number(rate.toFixed(1)))} a second`;
}

function emptyTile(name: string): HTMLElement {
  const parts = [
    element('dt'),
    element('dd', { class: 'value' }),
    element('dd', { class: 'note' }),
  ];
  return element('div', { id: `tile-${name.toLowerCase()}` }, ...parts);
}
