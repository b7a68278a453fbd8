// Writes the lines of `probi watch` to standard output.

import { printable } from '../terminal.js';
import type { EventLog } from './eventLog.js';
import type { Label } from './nodeJudge.js';
import type { Screen } from './screen.js';

export interface Line {
  readonly kind: 'clustering' | 'label' | 'event';
  readonly text: string;
}

const UNASSIGNED = { cluster: null, id: null, distance: null, score: null, pValue: null };

export function labelText(label: Label): string {
  const { node, number, cluster, id, distance, score, pValue, farColumns } = label;
  const found =
    id === undefined ? UNASSIGNED : { cluster, id, distance, score, pValue, farColumns };
  return JSON.stringify({ node: node.key ?? number, time: node.time, ...found });
}

/** Resolves once the reader has taken the lines. A screen shows all but the labels in its own way. */
export async function print(
  lines: readonly Line[],
  events?: EventLog,
  screen?: Screen,
): Promise<void> {
  const isEvent = (at: number): boolean => lines[at].kind === 'event';
  for (let from = 0, to = 0; from < lines.length; from = to) {
    while (to < lines.length && isEvent(to) === isEvent(from)) to++;
    const shown = lines.slice(from, to).filter(({ kind }) => !screen || kind === 'label');
    // JSON leaves some characters as they are that a terminal obeys.
    const text = shown.map((line) => `${screen ? printable(line.text) : line.text}\n`).join('');
    const count = (sign: number): void => {
      if (isEvent(from)) events?.countPrinted(sign * (to - from));
    };
    // Counted first, since a reader may kill the watcher the moment that it sees an event.
    count(1);
    if (screen) {
      if (text) screen.above(() => process.stdout.write(text));
      continue;
    }
    // The command's own handler reports a failure.
    const failure = new Promise((settle) => process.stdout.write(text, settle));
    const isOnItsWay = process.stdout.writableLength > 0 || process.stdout.errored;
    if (isOnItsWay) count(-1);
    if (!(await failure) && isOnItsWay) count(1);
  }
}
