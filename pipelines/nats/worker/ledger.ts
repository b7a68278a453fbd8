// Records which readings a partition has counted, so that one published twice counts once.

import type { StageStore } from '../../../lib/model/stageStore.js';
import { REMEMBERED_SOURCES } from '../job/limits.js';

/** From the first number up to, but without, the second. */
export type Range = readonly [from: number, to: number];

/**
 * Which readings of each source a partition has counted. It is saved with the summary, so it
 * holds long after the server has forgotten a message's id. Ranges, unlike a high-water mark,
 * let a second publishing fill in just what retention removed.
 */
export class Ledger {
  /** The source last heard from comes last. */
  private readonly sources: Map<string, readonly Range[]>;

  constructor(
    checkpoint?: StageStore,
    private readonly capacity = REMEMBERED_SOURCES,
  ) {
    this.sources = new Map(checkpoint?.restore<[string, Range[]][]>('ledger'));
    checkpoint?.track('ledger', () => [...this.sources]);
  }

  /** Marks a range as counted, and gives the parts of it that were not yet. */
  admit(source: string, [from, to]: Range): Range[] {
    const fresh: Range[] = [];
    const apart: Range[] = [];
    let [next, start, end] = [from, from, to];
    for (const range of this.sources.get(source) ?? []) {
      if (range[1] < from || range[0] > to) {
        apart.push(range);
        continue;
      }
      if (range[0] > next) fresh.push([next, range[0]]);
      next = Math.max(next, range[1]);
      start = Math.min(start, range[0]);
      end = Math.max(end, range[1]);
    }
    if (next < to) fresh.push([next, to]);
    apart.push([start, end]);
    this.sources.delete(source);
    this.sources.set(
      source,
      apart.sort((a, b) => a[0] - b[0]),
    );
    for (const oldest of this.sources.keys()) {
      if (this.sources.size <= this.capacity) break;
      this.sources.delete(oldest);
    }
    return fresh;
  }
}
