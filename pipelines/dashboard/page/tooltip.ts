// The tooltip of a node in the plot.

import { eastOf } from '../view/longitudes.js';
import { element, userText } from './dom.js';
import { columnFormat, figure, score } from './format.js';
import { markElement } from './palette.js';
import type { Subject } from './plot.js';
import type { OpenAxis } from './scene.js';

const GAP = 14;

/** Describes a node beside its pixel, inside the parent of `tip`. */
export function showTooltip(
  tip: HTMLElement,
  { scene, x, y }: Subject,
  dot: number,
  [left, top]: readonly number[],
): void {
  const { dots, result, styles } = scene.view;
  const cluster = dots.clusters[dot];
  const key = dots.keys?.[dot];
  const facts = [
    ...(key ? [['Key', key]] : []),
    ...[x, y]
      .filter(({ kind }) => kind !== 'density')
      .map((axis) => [axis.name, coordinate(axis, dot)]),
    ['Weight', figure(Number(scene.masses[dot].toPrecision(6)))],
    ...(scene.spreads.some(Boolean) ? [['Spread', scene.length(scene.spreads[dot])]] : []),
    ['Outlier score', score(scene.scores[dot])],
  ];
  tip.replaceChildren(
    element('strong', {}, markElement(styles[cluster]), `Cluster ${result.ids[cluster]}`),
    element(
      'dl',
      {},
      ...facts.flatMap(([name, value]) => [
        element('dt', {}, userText(name)),
        element('dd', {}, userText(value)),
      ]),
    ),
  );
  tip.hidden = false;
  const { clientWidth, clientHeight } = tip.parentElement as HTMLElement;
  const beside = (at: number, size: number, room: number): string =>
    `${Math.max(0, at + GAP + size > room ? at - GAP - size : at + GAP)}px`;
  tip.style.translate = `${beside(left, tip.offsetWidth, clientWidth)} ${beside(top, tip.offsetHeight, clientHeight)}`;
}

function coordinate({ kind, positions, centers }: OpenAxis, dot: number): string {
  if (kind === 'latitude' || kind === 'longitude') return eastOf(-180, positions[dot]).toFixed(5);
  return columnFormat([positions[dot], ...centers])(positions[dot]);
}
