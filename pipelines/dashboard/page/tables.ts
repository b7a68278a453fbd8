// The page's tables of clusters, centers and nodes.

import { card, element, setText, userText } from './dom.js';
import { brief, columnFormat, meters, percent, score, utcTime } from './format.js';
import { markElement } from './palette.js';
import type { Scene } from './scene.js';

/** A table of more cells than this would make the page slow, so its last columns are left out. */
const MAX_CELLS = 12_000;

interface Column {
  readonly name: string;
  readonly cells: readonly (Node | string)[];
  readonly kind?: 'text';
  /** For each cell, from 0 to 1. */
  readonly shades?: readonly number[];
}

interface RowActions {
  pick?(row: number): void;
  point?(row: number | undefined): void;
}

/** A card with a table that keeps its place and its focus when its rows are replaced. */
export class TableCard {
  readonly root: HTMLElement;
  private readonly note = element('p', { class: 'aside' });
  private readonly table = element('table');

  constructor(id: string, heading: string, actions: RowActions) {
    this.root = card(id, heading, this.note, element('div', { class: 'scroll' }, this.table));
    const rowOf = ({ target }: Event): number | undefined =>
      (target as Element).closest<HTMLTableRowElement>('tbody tr')?.sectionRowIndex;
    // A live table may be replaced between press and release, and then no click is sent.
    this.table.addEventListener('pointerup', (event) => {
      const row = rowOf(event);
      const selection = getSelection();
      const selecting = selection?.type === 'Range' && this.table.contains(selection.anchorNode);
      if (row !== undefined && event.button === 0 && !selecting) actions.pick?.(row);
    });
    this.table.addEventListener('click', (event) => {
      const row = rowOf(event);
      const byKeyboard = event.detail === 0;
      if (row !== undefined && byKeyboard) actions.pick?.(row);
    });
    this.table.addEventListener('pointerover', (event) => actions.point?.(rowOf(event)));
    this.table.addEventListener('pointerleave', () => actions.point?.(undefined));
  }

  show(all: readonly Column[], note: string): void {
    const rows = all[0].cells.length;
    const columns = all.slice(0, Math.floor(MAX_CELLS / rows));
    const focused = this.buttons().indexOf(document.activeElement as HTMLButtonElement);
    const heads = columns.map(({ name, kind = 'number' }) =>
      element('th', { scope: 'col', class: kind }, userText(name)),
    );
    const body = Array.from({ length: rows }, (_, row) =>
      element('tr', {}, ...columns.map((column) => cell(column, row))),
    );
    this.table.replaceChildren(
      element('thead', {}, element('tr', {}, ...heads)),
      element('tbody', {}, ...body),
    );
    this.buttons()[focused]?.focus({ preventScroll: true });
    const missing = all.length - columns.length;
    setText(this.note, missing > 0 ? `${missing} more columns are in the output of --json` : note);
    this.root.hidden = rows === 0;
  }

  markPicked(row: number | undefined): void {
    this.buttons().forEach((button, at) => button.setAttribute('aria-pressed', String(at === row)));
  }

  private buttons(): HTMLButtonElement[] {
    return [...this.table.querySelectorAll('button')];
  }
}

function cell({ cells, kind, shades }: Column, row: number): HTMLElement {
  const made = element('td', kind && { class: kind }, cells[row]);
  if (shades?.[row]) made.style.setProperty('--shade', `${(22 * shades[row]).toFixed(1)}%`);
  return made;
}

function numbers(name: string, values: readonly number[], leastDecimals?: number): Column {
  return { name, cells: values.map(columnFormat(values, leastDecimals)) };
}

function lengths({ view }: Scene, name: string, values: readonly number[]): Column {
  if (view.result.geo) return { name, cells: values.map(meters) };
  return Math.max(...values) >= 1e6 ? { name, cells: values.map(brief) } : numbers(name, values);
}

function coordinates({ view, names }: Scene, points: readonly (readonly number[])[]): Column[] {
  return view.result.columns.map((_, at) =>
    numbers(
      names[at],
      points.map((point) => point[at]),
      view.result.geo ? 5 : 0,
    ),
  );
}

function clusterName({ view }: Scene, cluster: number): (Node | string)[] {
  return [markElement(view.styles[cluster]), String(view.result.ids[cluster])];
}

/** The indices of the clusters in the order of their ids, which a live table keeps. */
export function clusterOrder({ view: { result } }: Scene): number[] {
  return [...result.ids.keys()].sort((a, b) => result.ids[a] - result.ids[b]);
}

/** Each cluster's name, share, cost and mean distance. */
export function clusterColumns(scene: Scene): Column[] {
  const { ids, weights, weight, costs } = scene.view.result;
  const order = clusterOrder(scene);
  const heaviest = Math.max(...weights);
  const share = (at: number): HTMLElement => {
    const bar = markElement(scene.view.styles[at]);
    Object.assign(bar.style, { clipPath: '', width: `${(100 * weights[at]) / heaviest}%` });
    const track = element('span', { class: 'bar' }, bar);
    return element('span', { class: 'share' }, track, percent(weights[at] / weight));
  };
  const names = order.map((at) =>
    element(
      'button',
      { type: 'button', 'aria-label': `Cluster ${ids[at]}` },
      ...clusterName(scene, at),
    ),
  );
  return [
    { name: 'Cluster', cells: names, kind: 'text' },
    { name: 'Share', cells: order.map(share) },
    lengths(
      scene,
      'Cost',
      order.map((at) => costs[at]),
    ),
    lengths(
      scene,
      'Distance',
      order.map((at) => costs[at] / weights[at] || 0),
    ),
  ];
}

/** With `shaded`, a cell is darker the higher it stands in its column. */
export function centerColumns(scene: Scene, shaded: boolean): Column[] {
  const centers = clusterOrder(scene).map((at) => scene.view.result.centers[at]);
  return coordinates(scene, centers).map((column, at) => {
    if (!shaded) return column;
    const values = centers.map((center) => center[at]);
    const low = Math.min(...values);
    const range = Math.max(...values) - low;
    return { ...column, shades: values.map((value) => (value - low) / range) };
  });
}

export function outlierColumns(scene: Scene): Column[] {
  const { outliers, dots } = scene.view;
  const text = (name: string, cells: (string | undefined)[]): Column[] =>
    cells.some(Boolean)
      ? [{ name, cells: cells.map((text) => userText(text ?? '')), kind: 'text' }]
      : [];
  const names = outliers.map(({ dot }) =>
    element('span', {}, ...clusterName(scene, dots.clusters[dot])),
  );
  return [
    { name: 'Cluster', cells: names, kind: 'text' },
    ...text(
      'Key',
      outliers.map(({ key }) => key),
    ),
    ...text(
      'Time (UTC)',
      outliers.map(({ time }) => (time === undefined ? undefined : utcTime(time))),
    ),
    { name: 'Score', cells: outliers.map(({ dot }) => score(scene.scores[dot])) },
    lengths(
      scene,
      'Distance',
      outliers.map(({ distance }) => distance),
    ),
    ...coordinates(
      scene,
      outliers.map(({ median }) => median),
    ),
  ];
}
