// Tells each event once, through stops and kills. An event waits for the save that holds it, so a
// restart cannot find it again. A small file beside the checkpoint counts those that have been told.

import { randomUUID } from 'node:crypto';
import { closeSync, constants, openSync, readFileSync, writeSync } from 'node:fs';
import { Subject } from 'rxjs';
import type { FeedEvent } from '../../../lib/cluster/events/event.js';
import type { CheckpointFile } from '../../live/checkpoint/checkpointFile.js';
import { fileError } from '../../sources/files.js';
import type { StoredEvents, Told } from './stored.js';

/** Sends a line, and later says whether the broker took it. */
export type Publish = (line: string, onSettled: (isTaken: boolean) => void) => void;

const STAGE = 'events';
/** The file is overwritten in place, so its text always has one length. */
const TOLD_BYTES = 128;

export class EventLog {
  /** The events that are to be printed. */
  readonly due = new Subject<FeedEvent>();
  readonly counts: Record<string, number>;
  unpublished = 0;
  private readonly told: Told;
  private total: number;
  /** The events before this one have been handed on. */
  private released: number;
  private untold: string[];

  constructor(
    private readonly checkpoint: CheckpointFile | undefined,
    private readonly publish: Publish | undefined,
  ) {
    const saved = checkpoint?.restore<StoredEvents>(STAGE);
    this.counts = { ...saved?.counts };
    this.total = Object.values(this.counts).reduce((sum, count) => sum + count, 0);
    this.untold = [...(saved?.untold ?? [])];
    this.released = this.total - this.untold.length;
    const { id = randomUUID(), printed = 0, published = 0 } = { ...saved, ...this.readTold(saved) };
    // The checkpoint may be an older copy than the file beside it.
    const within = (count: number): number => Math.max(this.released, Math.min(count, this.total));
    this.told = { id, printed: within(printed), published: within(published) };
    checkpoint?.track(STAGE, () => this.save());
    checkpoint?.afterNextSave(this.release);
  }

  readonly add = (event: FeedEvent): void => {
    this.counts[event.event] = (this.counts[event.event] ?? 0) + 1;
    this.total++;
    this.untold.push(JSON.stringify(event));
    if (this.checkpoint) this.checkpoint.afterNextSave(this.release);
    else this.release();
  };

  /** Saves now if any event waits for that. Call it only when the input has ended. */
  flush(): void {
    if (this.released < this.total) this.checkpoint?.save();
  }

  /** A negative count takes back events that turn out to be still on their way. */
  countPrinted(count: number): void {
    this.told.printed += count;
    this.writeTold();
  }

  private readonly release = (): void => {
    const { told, total } = this;
    const [printed, published] = [told.printed, told.published];
    while (this.released < total) {
      const index = this.released++;
      const line = this.untold[this.untold.length - (total - index)];
      if (index >= printed) this.due.next(JSON.parse(line) as FeedEvent);
      if (index < published) continue;
      if (!this.publish) told.published = index + 1;
      this.publish?.(line, (isTaken) => {
        if (!isTaken) this.unpublished++;
        told.published = Math.max(told.published, index + 1);
        this.writeTold();
      });
    }
    if (!this.checkpoint) this.untold = [];
  };

  private save(): StoredEvents {
    const { told, counts, untold, total } = this;
    this.untold = untold.slice(untold.length - (total - Math.min(told.printed, told.published)));
    this.released = Math.max(this.released, total - this.untold.length);
    return { ...told, counts: { ...counts }, untold: this.untold };
  }

  private get path(): string {
    return `${this.checkpoint?.path}.told`;
  }

  /** Without the file, the events of the last save are told again. */
  private readTold(saved: Told | undefined): Told | undefined {
    try {
      const told = saved && (JSON.parse(readFileSync(this.path, 'utf8')) as Told);
      return told?.id === saved?.id ? told : undefined;
    } catch {
      return undefined;
    }
  }

  private writeTold(): void {
    if (!this.checkpoint) return;
    try {
      const file = openSync(this.path, constants.O_WRONLY | constants.O_CREAT);
      try {
        writeSync(file, JSON.stringify(this.told).padEnd(TOLD_BYTES), 0);
      } finally {
        closeSync(file);
      }
    } catch (error) {
      this.due.error(fileError('write', this.path, error));
    }
  }
}
