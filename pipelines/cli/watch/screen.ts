// Draws a watcher's status in place, at the foot of a terminal. Notes and labels scroll above it.

import { createLogUpdate } from 'log-update';
import { aroundNotes } from '../terminal.js';
import type { WatchStatus } from './status.js';
import { statusText, type Heading } from './statusText.js';

const REDRAW_MS = 250;
/** The rate is an average over so many redrawings. */
const RATE_SPAN = 12;

export class Screen {
  private readonly timer = setInterval(() => this.tick(), REDRAW_MS).unref();
  private readonly samples: { at: number; rows: number }[] = [];
  private drawn = '';
  private pending = '';
  /** Gathers each redrawing for one write, which does not flicker. Some terminals give a size of 0. */
  private readonly terminal = {
    write: (text: string) => (this.pending += text),
    get columns(): number {
      return process.stdout.columns || 80;
    },
    get rows(): number {
      return process.stdout.rows || 24;
    },
  };
  // A hidden cursor would stay hidden after a kill.
  private readonly update = createLogUpdate(this.terminal as never, { showCursor: true });

  constructor(
    private readonly status: WatchStatus,
    private heading: Heading,
  ) {
    if (process.stderr.isTTY) aroundNotes((write) => this.above(write));
    this.draw();
  }

  /** Takes the status away while `write` prints whole lines. */
  above(write: () => void): void {
    this.update.clear();
    this.drawn = '';
    this.flush();
    write();
    this.draw();
  }

  /** Leaves the last status on the terminal. */
  close(): void {
    clearInterval(this.timer);
    aroundNotes(undefined);
    this.draw();
  }

  private tick(): void {
    const { samples } = this;
    const now = { at: performance.now(), rows: this.status.tally.rows };
    if (samples.push(now) > RATE_SPAN) samples.shift();
    const rate = (1000 * (now.rows - samples[0].rows)) / (now.at - samples[0].at);
    this.heading = { ...this.heading, rate: rate > 0 ? rate : undefined };
    this.draw();
  }

  private draw(): void {
    const text = statusText(this.status, this.heading, this.terminal);
    if (text === this.drawn) return;
    // log-update's own patching does not move the lines below one that is put in.
    this.update.clear();
    this.update((this.drawn = text));
    this.flush();
  }

  private flush(): void {
    process.stdout.write(this.pending);
    this.pending = '';
  }
}
