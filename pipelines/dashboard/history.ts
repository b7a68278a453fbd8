// Keeps the costs, shares and counts of a live run over time, for the page's charts.

import type { Timeline } from './pageData.js';

const CAPACITY = 400;
const FIRST_STEP_MS = 500;
/** More bands than this cannot be told apart in a small chart. */
const MAX_BANDS = 16;
const RATE_SPAN_MS = 5000;

/** What the history keeps of a clustering. */
export interface Standing {
  readonly cost: number;
  readonly weight: number;
  readonly ids: readonly number[];
  readonly weights: readonly number[];
  readonly styles: readonly number[];
}

export interface Sample {
  readonly time: number;
  readonly rows: number;
  readonly standing?: Standing;
}

/** The whole run in bounded memory: when it is full, every second sample goes. */
export class History {
  private samples: Sample[] = [];
  private recent: Sample[] = [];
  private step = FIRST_STEP_MS;

  add(sample: Sample): void {
    this.recent = [...this.recent.filter(({ time }) => sample.time - time < RATE_SPAN_MS), sample];
    const last = this.samples.at(-1);
    // A timer may fire a little early.
    if (last && sample.time - last.time < 0.9 * this.step) return;
    if (this.samples.length === CAPACITY) {
      this.samples = this.samples.filter((_, at) => at % 2 === 0);
      this.step *= 2;
    }
    this.samples.push(sample);
  }

  /** Rows a second, over the last few seconds. */
  rate(): number {
    return this.recent.length < 2
      ? 0
      : rateBetween(this.recent[0], this.recent[this.recent.length - 1]);
  }

  timeline(): Timeline {
    const newest = this.recent.at(-1);
    const samples =
      newest && newest !== this.samples.at(-1) ? [...this.samples, newest] : this.samples;
    const standings = samples.map(({ standing }) => standing);
    return {
      times: samples.map(({ time }) => time),
      // Over a few samples, or a feed that sends once a second would draw a saw.
      rates: samples.map((sample, at) => rateBetween(samples[Math.max(0, at - 4)], sample)),
      costs: standings.map((standing) => standing?.cost ?? null),
      weights: standings.map((standing) => standing?.weight ?? null),
      shares: bandsOf(standings).map(([id, style]) => ({
        id,
        style,
        values: standings.map((standing) => (standing ? shareOf(id, standing) : null)),
      })),
    };
  }
}

function rateBetween(from: Sample, to: Sample): number {
  return to.time > from.time
    ? (1000 * Math.max(0, to.rows - from.rows)) / (to.time - from.time)
    : 0;
}

function shareOf(id: number, { ids, weights, weight }: Standing): number {
  return Number(((weights[ids.indexOf(id)] ?? 0) / (weight || 1)).toFixed(4));
}

/** The ids and styles of the newest clusters, heaviest first, then of those that have ended. */
function bandsOf(standings: readonly (Standing | undefined)[]): [number, number][] {
  const bands = new Map<number, number>();
  for (const standing of standings.toReversed()) {
    if (!standing || bands.size === MAX_BANDS) break;
    const { ids, weights, styles } = standing;
    for (const at of [...ids.keys()].sort((a, b) => weights[b] - weights[a])) {
      if (bands.size < MAX_BANDS) bands.set(ids[at], styles[at]);
    }
  }
  return [...bands].sort(([a], [b]) => a - b);
}
