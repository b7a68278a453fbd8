// The columns of the card that shows where the centers lie in each telling column.

import { element, userText } from './dom.js';
import { columnFormat } from './format.js';
import { markElement } from './palette.js';
import type { Scene } from './scene.js';
import type { Column } from './tableCard.js';

const MAX_ROWS = 8;

export function profileColumns({ view, names }: Scene): Column[] {
  const { centers, columns, ids } = view.result;
  const rows = (view.traits?.order ?? [...columns.keys()]).slice(0, MAX_ROWS).map((column) => {
    const values = centers.map((center) => center[column]);
    const [low, high] = [Math.min(...values), Math.max(...values)];
    const format = columnFormat(values);
    const marks = values.map((value, at) => {
      const mark = markElement(view.styles[at]);
      mark.title = `Cluster ${ids[at]}: ${format(value)}`;
      mark.style.left = `${high > low ? (100 * (value - low)) / (high - low) : 50}%`;
      return mark;
    });
    const track = element('div', { class: 'track' }, ...marks);
    return { name: userText(names[column]), low: format(low), track, high: format(high) };
  });
  return [
    { name: 'Column', cells: rows.map(({ name }) => name), kind: 'text' },
    { name: 'Lowest', cells: rows.map(({ low }) => low) },
    { name: '', cells: rows.map(({ track }) => track), kind: 'text wraps' },
    { name: 'Highest', cells: rows.map(({ high }) => high), kind: 'text' },
  ];
}
