// The card with the latest events, each told in words.

import type { FeedEvent } from '../../../lib/cluster/events/event.js';
import type { Activity } from '../pageData.js';
import { element, userText } from './dom.js';
import { columnName, figure, signed, utcSecond } from './format.js';
import { TableCard } from './tableCard.js';

const SIGNS: Record<FeedEvent['event'], string> = {
  outlier: '!',
  recovered: '✓',
  moved: '→',
  silent: '×',
  appeared: '+',
  vanished: '−',
};
const TOLD_COLUMNS = 2;

export function eventSign(kind: FeedEvent['event']): HTMLElement {
  return element('i', { class: `sign ${kind}`, title: kind }, SIGNS[kind]);
}

export class EventsCard extends TableCard {
  constructor() {
    super('events', 'Events', {});
  }

  showEvents({ events, eventCount: total }: Activity): void {
    const times = events.map(({ time, number }) =>
      time === null ? `Node ${figure(number)}` : utcSecond(time),
    );
    const subjects = events.map(({ node, id }) => {
      if (node === null) return `Cluster ${id}`;
      return userText(typeof node === 'string' ? node : `Node ${figure(node)}`);
    });
    const words = events.map((event) =>
      element(
        'span',
        {},
        eventSign(event.event),
        element('b', {}, event.event),
        ' ',
        detailOf(event),
      ),
    );
    this.show(
      [
        {
          name: events.some(({ time }) => time !== null) ? 'Time (UTC)' : 'When',
          cells: times,
          kind: 'text',
        },
        { name: 'Who', cells: subjects, kind: 'text' },
        { name: 'Event', cells: words, kind: 'text wraps' },
      ],
      total > events.length
        ? `The latest ${events.length} of ${figure(total)}`
        : `${total}, the latest first`,
    );
  }
}

function detailOf(event: FeedEvent): string {
  if (event.node === null) return '';
  const { id, from, farColumns = [] } = event;
  if (event.event === 'moved') return `from cluster ${from} to ${id}`;
  if (event.event === 'recovered' || event.event === 'silent') return `in cluster ${id}`;
  const causes = farColumns
    .slice(0, TOLD_COLUMNS)
    .map(({ column, offset }) => `${columnName(column)} ${signed(offset)}`);
  return `of cluster ${id}${causes.length > 0 ? ': ' : ''}${causes.join(', ')}`;
}
