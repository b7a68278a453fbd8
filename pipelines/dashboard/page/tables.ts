// The columns of the page's tables of clusters, centers and outliers.

import type { Traits } from '../../../lib/cluster/traits.js';
import { shownError } from '../../../lib/values/shownError.js';
import type { Outlier } from '../pageData.js';
import { element, userText } from './dom.js';
import { brief, columnFormat, figure, meters, percent, score, signed, utcTime } from './format.js';
import { markElement } from './palette.js';
import type { Scene } from './scene.js';
import type { Column } from './tableCard.js';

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
    { name: shownError(scene.view.result) === 0 ? 'Share' : 'Est. share', cells: order.map(share) },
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

/** Small labels that wrap, as a cell's content. */
function chips(texts: readonly (readonly [sign: string, name: string])[]): HTMLElement {
  const made = texts.map(([sign, name]) =>
    element('span', { class: 'chip' }, sign, userText(name)),
  );
  return element('span', { class: 'chips' }, ...made);
}

export function traitColumn(scene: Scene, { ofClusters }: Traits): Column {
  const cells = clusterOrder(scene).map((at) =>
    ofClusters[at].length === 0
      ? element('span', { class: 'aside' }, ofClusters.length > 1 ? 'amid the others' : '')
      : chips(ofClusters[at].map(({ column, high }) => [high ? '▲' : '▼', scene.names[column]])),
  );
  return { name: 'Set apart by', cells, kind: 'text wraps' };
}

/** With `shaded`, a cell is darker the higher it stands in its column. */
export function centerColumns(scene: Scene, shaded: boolean): Column[] {
  const centers = clusterOrder(scene).map((at) => scene.view.result.centers[at]);
  const columns = coordinates(scene, centers);
  return (scene.view.traits?.order ?? [...columns.keys()]).map((at) => {
    const column = columns[at];
    if (!shaded) return column;
    const values = centers.map((center) => center[at]);
    const low = Math.min(...values);
    const range = Math.max(...values) - low;
    return { ...column, shades: values.map((value) => (value - low) / range) };
  });
}

/** With `wide`, a node's coordinates give way to the few columns that make it an outlier. */
export function outlierColumns(scene: Scene, wide: boolean): Column[] {
  const { outliers, dots, result } = scene.view;
  /** No column if every cell would be empty. */
  const text = (name: string, cellOf: (outlier: Outlier) => string | undefined): Column[] => {
    const cells = outliers.map(cellOf);
    if (!cells.some(Boolean)) return [];
    return [{ name, cells: cells.map((cell) => (cell ? userText(cell) : '')), kind: 'text' }];
  };
  const names = outliers.map(({ dot }) =>
    element('span', {}, ...clusterName(scene, dots.clusters[dot])),
  );
  const far = outliers.map(({ far }) =>
    chips(
      far.map(({ column, offset }) => {
        const name = scene.names[result.columns.indexOf(column)];
        return ['', `${name} ${signed(offset)}`];
      }),
    ),
  );
  return [
    { name: 'Cluster', cells: names, kind: 'text' },
    ...text('Key', ({ key }) => key),
    ...text('Time (UTC)', ({ time }) => (time === undefined ? undefined : utcTime(time))),
    ...text('Source', ({ source }) => source),
    ...text('Line', ({ line }) => line?.toString()),
    ...text('Alike', ({ repeats }) => (repeats > 0 ? `${figure(repeats)} more` : undefined)),
    { name: 'Score', cells: outliers.map(({ dot }) => score(scene.scores[dot])) },
    lengths(
      scene,
      'Distance',
      outliers.map(({ distance }) => distance),
    ),
    ...(wide
      ? [{ name: 'Farthest in (mean less center)', cells: far, kind: 'text wraps' } as const]
      : coordinates(
          scene,
          outliers.map(({ median }) => median),
        )),
  ];
}
