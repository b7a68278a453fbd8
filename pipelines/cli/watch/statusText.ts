// A running watcher as a few lines that fit a terminal.

import type { FeedEvent } from '../../../lib/cluster/events/event.js';
import { traitsOf } from '../../../lib/cluster/traits.js';
import { counted, grouped } from '../../../lib/values/counts.js';
import type { Result } from '../../result.js';
import { alignedColumns, columnOfNumbers } from '../resultText.js';
import { printable } from '../terminal.js';
import type { WatchStatus } from './status.js';

export interface Heading {
  /** The source's name. */
  readonly name: string;
  /** Such as `page http://…`. They are never cut short, so that they can be opened. */
  readonly addresses: readonly string[];
  /** Rows a second, once it is known. */
  readonly rate?: number;
}

const QUIET_SECONDS = 5;
/** The events keep this many lines, however many clusters there are. */
const LEAST_EVENTS = 3;
const MAX_NAME = 20;

export function statusText(
  status: WatchStatus,
  heading: Heading,
  { columns: width, rows: height }: { columns: number; rows: number },
): string {
  const fit = (line: string): string => clipped(printable(line), width);
  const { feed, detail, result, events } = status;
  const head = [
    fit(`${feed} · ${feed === 'reconnecting' ? detail : heading.name}`),
    ...packed(figuresOf(status, heading.rate), width).map(fit),
    ...heading.addresses,
    '',
  ];
  // The cursor rests on one more line.
  const room = height - 1 - head.length;
  const forEvents = events ? 1 + Math.min(LEAST_EVENTS, Math.max(1, events.length)) : 0;
  const table = result ? clusterLines(result, width, room - forEvents) : ['no clustering yet'];
  const latest = events?.length ? events.map(eventText) : ['no event yet'];
  const tail = events ? ['', ...latest.slice(-Math.max(1, room - table.length - 1))] : [];
  return [...head, ...[...table, ...tail].map(fit)].slice(0, Math.max(1, height - 1)).join('\n');
}

function figuresOf(status: WatchStatus, rate: number | undefined): string[] {
  const { rows, skipped, gaps } = status.tally;
  const quiet = Math.floor((Date.now() - status.lastReadingAt) / 1000);
  const pace =
    quiet >= QUIET_SECONDS
      ? `none for ${quiet < 120 ? `${quiet} s` : `${Math.floor(quiet / 60)} min`}`
      : rate && `${grouped(Number(rate.toPrecision(2)))} a second`;
  return [
    counted(rows, 'row'),
    status.feed !== 'ended' && pace,
    counted(status.countNodes(), 'node'),
    skipped && `${grouped(skipped)} skipped`,
    gaps.lost && `${grouped(gaps.lost)} lost`,
    gaps.duplicates && counted(gaps.duplicates, 'duplicate'),
    gaps.doubts && counted(gaps.doubts, 'doubt'),
  ].filter((figure) => typeof figure === 'string');
}

/** As few lines as hold these parts whole. */
function packed(parts: readonly string[], width: number): string[] {
  const lines: string[] = [];
  for (const part of parts) {
    const joined = `${lines.at(-1)} · ${part}`;
    if (lines.length > 0 && joined.length <= width) lines[lines.length - 1] = joined;
    else lines.push(part);
  }
  return lines;
}

/** The largest clusters by their ids, in the most telling columns, and a line on what is left out. */
function clusterLines(result: Result, width: number, height: number): string[] {
  const { centers, ids, weights, costs, weight, columns, geo } = result;
  const order = (traitsOf(result)?.order ?? [...columns.keys()]).slice(0, width);
  const shown = [...ids.keys()]
    .sort((a, b) => weights[b] - weights[a])
    .slice(0, ids.length < height ? undefined : Math.max(1, height - 2))
    .sort((a, b) => ids[a] - ids[b]);
  const byColumn = [
    ['id', ...shown.map((at) => String(ids[at]))],
    ['share', ...shown.map((at) => `${((100 * weights[at]) / weight || 0).toFixed(1)}%`)],
    ['distance', ...shown.map((at) => short(costs[at] / weights[at] || 0))],
    ...order.map((column) => [
      clipped(columns[column], MAX_NAME),
      ...columnOfNumbers(
        shown.map((at) => centers[at][column]),
        geo ? 5 : 0,
      ),
    ]),
  ];
  const linesOf = (count: number): string[] => {
    const rows = byColumn[0].map((_, row) => byColumn.slice(0, count).map((cells) => cells[row]));
    return alignedColumns(rows, Infinity).split('\n');
  };
  const figures = byColumn.length - order.length;
  let count = figures;
  while (count < byColumn.length && linesOf(count + 1)[0].length <= width) count++;
  const left = [
    shown.length < ids.length && counted(ids.length - shown.length, 'more cluster'),
    count - figures < columns.length && counted(columns.length - count + figures, 'more column'),
  ].filter(Boolean);
  return [...linesOf(count), ...(left.length > 0 ? [`and ${left.join(', ')}`] : [])];
}

function eventText(event: FeedEvent): string {
  const time = new Date(event.time ?? NaN);
  const clock = Number.isNaN(time.getTime()) ? '' : time.toTimeString().slice(0, 8);
  return `${clock}  ${event.event.padEnd('recovered'.length)}  ${subjectOf(event)}`;
}

function subjectOf(event: FeedEvent): string {
  if (event.node === null) return `cluster ${event.id} at ${event.center.map(short).join(', ')}`;
  const { node, id, from, farColumns = [] } = event;
  const name = typeof node === 'string' ? clipped(node, 2 * MAX_NAME) : `node ${node}`;
  if (event.event === 'moved') return `${name} from cluster ${from} to ${id}`;
  const offsets = farColumns.map(
    ({ column, offset }) => `${column} ${offset > 0 ? '+' : ''}${short(offset)}`,
  );
  return offsets.length > 0 ? `${name}: ${offsets.join(', ')}` : `${name} in cluster ${id}`;
}

function short(value: number): string {
  return String(Number(value.toPrecision(3)));
}

function clipped(text: string, width: number): string {
  const characters = Array.from(text.slice(0, 2 * width + 1));
  return characters.length > width ? `${characters.slice(0, width - 1).join('')}…` : text;
}
