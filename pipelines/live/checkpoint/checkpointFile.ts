// Opens and saves a checkpoint file, together with its journal and its lock.

import { randomBytes } from 'node:crypto';
import { existsSync, realpathSync, rmSync, statSync } from 'node:fs';
import { IoError } from '../../../lib/model/errors.js';
import { createCheckpoint, type Checkpoint } from '../../../lib/summary/checkpoint.js';
import { naming, readWhole, writeAtomically } from '../../sources/files.js';
import { EPOCH_BYTES, Journal, readJournal } from './journal.js';
import { lock } from './lock.js';

/** Ties a journal to the checkpoint that it continues. Checkpoints store this. */
interface Epochs {
  readonly current: Uint8Array;
  readonly previous?: Uint8Array;
}

/** Stages whose state is still wanted after the end of input has flushed the others. */
const LATE_STAGES = ['pLloydPP', 'lloydMedian', 'detectEvents', 'judge', 'events'];

/** A checkpoint on disk, with its journal and its lock. */
export class CheckpointFile implements Checkpoint {
  /** When this run last saved it, in milliseconds since 1970. */
  savedAt: number | undefined;
  private stages: Checkpoint;
  private epochs: Epochs | undefined;
  private readonly savers = new Map<string, () => unknown>();
  private readonly journal: Journal;
  private journaled: unknown[][] = [];
  private isJournaling = false;
  private readonly awaiting = new Set<() => void>();

  static async open(path: string, onNote?: (note: string) => void): Promise<CheckpointFile> {
    // Two names of one file must share a lock.
    const target = existsSync(path) ? realpathSync(path) : path;
    for (const part of [path, `${target}.journal`, `${target}.lock`]) {
      // Reading a device such as /dev/zero would never end.
      if (!existsSync(part) || statSync(part).isFile()) continue;
      throw new IoError(`cannot write ${part}: it is not a regular file`);
    }
    const unlock = await lock(target);
    try {
      return new CheckpointFile(path, `${target}.journal`, unlock, onNote);
    } catch (error) {
      unlock();
      throw error;
    }
  }

  private constructor(
    readonly path: string,
    private readonly journalPath: string,
    private readonly unlock: () => void,
    onNote?: (note: string) => void,
  ) {
    const saved = existsSync(path) ? readWhole(path) : undefined;
    this.stages = naming(path, () => createCheckpoint(saved));
    this.epochs = this.restore<Epochs>('journal');
    this.track('journal', () => this.epochs);
    this.journal = new Journal(journalPath);
    const found = readJournal(journalPath);
    if (!found) return;
    const follows = (epoch?: Uint8Array): boolean =>
      epoch !== undefined && Buffer.compare(epoch, found.epoch) === 0;
    if (follows(this.epochs?.current)) this.journaled = found.batches;
    // A crash just after a save leaves a journal that the checkpoint already holds.
    else if (!follows(this.epochs?.previous) && found.batches.length > 0) {
      onNote?.(`${journalPath} belongs to another checkpoint, and is discarded`);
    }
  }

  get journalBytes(): number {
    return this.journal.bytes;
  }

  restore<State>(stage: string): State | undefined {
    return this.stages.restore<State>(stage);
  }

  track(stage: string, save: () => unknown): void {
    this.savers.set(stage, save);
    this.stages.track(stage, save);
  }

  toBytes(): Uint8Array {
    return this.stages.toBytes();
  }

  /** Drops the saved state of all stages but these. Call it before any stage restores. */
  forgetAllBut(...kept: string[]): void {
    const fresh = createCheckpoint();
    for (const stage of kept) fresh.track(stage, () => this.restore(stage));
    this.stages = createCheckpoint(fresh.toBytes());
    for (const [stage, save] of this.savers) this.stages.track(stage, save);
  }

  /** Hands over the batches that came after the last save. Replay them before `begin`. */
  takeJournaled(): unknown[][] {
    return this.journaled.splice(0);
  }

  /** Saves, and makes the journal ready if there is to be one. */
  begin(withJournal: boolean): void {
    // The save also flushes the folder, and with it the name of a new journal.
    if (withJournal && !existsSync(this.journalPath)) this.journal.clear();
    this.isJournaling = withJournal;
    this.save();
    if (!withJournal) rmSync(this.journalPath, { force: true });
  }

  append(inputs: readonly unknown[], flush: boolean): void {
    this.journal.append((this.epochs as Epochs).current, inputs, flush);
  }

  save(): void {
    this.epochs = { current: randomBytes(EPOCH_BYTES), previous: this.epochs?.current };
    writeAtomically(this.path, this.toBytes());
    if (this.isJournaling) this.journal.clear();
    this.savedAt = Date.now();
    for (const callback of this.awaiting) {
      this.awaiting.delete(callback);
      callback();
    }
  }

  /** For output that must not be given before its cause is on the disk. It hastens the save. */
  afterNextSave(callback: () => void): void {
    this.awaiting.add(callback);
  }

  get isAwaited(): boolean {
    return this.awaiting.size > 0;
  }

  /**
   * Call it before the stages are completed. That flushes their unfinished nodes, which the next
   * run must still find unfinished, so later saves update only the `LATE_STAGES`.
   */
  freeze(): void {
    this.stages = createCheckpoint(this.toBytes());
    for (const [stage, save] of this.savers) {
      if (stage === 'journal' || LATE_STAGES.includes(stage)) this.stages.track(stage, save);
    }
  }

  close(): void {
    this.journal.close();
    this.unlock();
  }
}
