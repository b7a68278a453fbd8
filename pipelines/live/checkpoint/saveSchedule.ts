// Decides when a running feed's checkpoint is saved.

import { MAX_TIMER_MS } from '../../sources/waiting.js';
import type { CheckpointFile } from './checkpointFile.js';

export const DEFAULT_SAVE_EVERY = '10s';

/** Saves come sooner at first, so that a process that keeps being killed still gets ahead. */
const FIRST_DELAY_MS = 200;
/** A save is followed by at least this many times its own length without one. */
const REST_FACTOR = 10;
/** Bounds the disk space of the journal, and the time that a restart takes. */
const MAX_JOURNAL_BYTES = 64 * 2 ** 20;

/** Saves a checkpoint some time after it changes, and never while nothing does. */
export class SaveSchedule {
  private delay: number;
  private timer: NodeJS.Timeout | undefined;
  private isStopped = false;
  private hasNewInput = false;
  private restsUntil = 0;
  private isHastened = false;

  constructor(
    private readonly file: CheckpointFile,
    private readonly period: number,
    private readonly onError: (error: unknown) => void,
  ) {
    this.delay = Math.min(period, FIRST_DELAY_MS);
  }

  /** Call it between two batches. */
  afterInput(): void {
    this.hasNewInput = true;
    if (this.file.journalBytes > MAX_JOURNAL_BYTES) this.save();
    else this.saveLater();
  }

  /** A timer or a thread may run the solver only after the save that its input caused. */
  afterResult(): void {
    if (this.hasNewInput || this.file.isAwaited) this.saveLater();
    this.hasNewInput = false;
  }

  /** Saves a last time, unless it was stopped. */
  finish(): void {
    this.save();
    this.stop();
  }

  stop(): void {
    this.isStopped = true;
    clearTimeout(this.timer);
  }

  save(): void {
    if (this.isStopped) return;
    clearTimeout(this.timer);
    this.timer = undefined;
    this.isHastened = false;
    const start = performance.now();
    try {
      this.file.save();
    } catch (error) {
      return this.onError(error);
    }
    const rest = REST_FACTOR * (performance.now() - start);
    this.restsUntil = performance.now() + rest;
    this.delay = Math.max(Math.min(this.period, 2 * this.delay), rest);
  }

  private saveLater(): void {
    if (this.isStopped) return;
    if (this.file.isAwaited && !this.isHastened) {
      this.isHastened = true;
      clearTimeout(this.timer);
      this.timer = setTimeout(() => this.save(), Math.max(0, this.restsUntil - performance.now()));
    }
    this.timer ??= setTimeout(() => this.save(), Math.min(this.delay, MAX_TIMER_MS));
  }
}
