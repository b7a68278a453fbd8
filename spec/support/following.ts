// Drives a file follower step by step into a parser, with no timers and no process.
import { Subject } from 'rxjs';
import { onTestFinished } from 'vitest';
import type { Gap } from '../../lib/model/gap.js';
import { createCheckpoint } from '../../lib/summary/checkpoint.js';
import { parse } from '../../operators/parse.js';
import { FileFollower } from '../../pipelines/sources/follow/fileFollower.js';

/** Rows `n,n+1000000`, so that a row put together from two others shows. */
export const numbered = (from: number, to: number) =>
  Array.from({ length: to - from }, (_, at) => `${from + at},${from + at + 1e6}\n`).join('');

export const range = (from: number, to: number) =>
  Array.from({ length: to - from }, (_, at) => from + at);

export class Following {
  points: number[][] = [];
  gaps: Gap[] = [];
  skipped = 0;
  notes: string[] = [];
  private saved = { bytes: undefined as Uint8Array | undefined, points: 0, gaps: 0, skipped: 0 };
  private run: ReturnType<Following['open']> | undefined;

  constructor(readonly path: string) {
    onTestFinished(() => this.run?.follower.close());
  }

  get seen() {
    return this.points.map(([first]) => first);
  }

  /** Starts if it is stopped, and reads all that there is, or so many batches. */
  async read(batches = 1000) {
    const { follower, inputs } = (this.run ??= this.open());
    for (let count = 0; count < batches; count++) {
      const batch = await follower.next();
      if (!batch) return;
      batch.commit?.();
      batch.inputs.forEach((input) => inputs.next(input));
    }
    if (batches === 1000) throw new Error('the follower does not come to rest');
  }

  save() {
    if (!this.run) return;
    const { points, gaps, skipped } = this;
    const bytes = this.run.checkpoint.toBytes();
    this.saved = { bytes, points: points.length, gaps: gaps.length, skipped };
  }

  stop() {
    this.save();
    this.kill();
  }

  /** All that came after the last save is forgotten. */
  kill() {
    this.run?.follower.close();
    this.run = undefined;
    this.points.length = this.saved.points;
    this.gaps.length = this.saved.gaps;
    this.skipped = this.saved.skipped;
  }

  private open() {
    const checkpoint = createCheckpoint(this.saved.bytes);
    const onSkip = ({ count }: { count: number }) => void (this.skipped += count);
    const onGap = (gap: Gap) => void this.gaps.push(gap);
    const options = { onSkip, onGap, onNote: (note: string) => void this.notes.push(note) };
    const follower = new FileFollower(this.path, options, checkpoint.restore('file'));
    checkpoint.track('file', () => follower.position);
    const inputs = new Subject<Uint8Array>();
    inputs
      .pipe(parse({ live: true, skipBad: true, delimiter: ',', onSkip, checkpoint }))
      .subscribe(({ point }) => this.points.push([...point]));
    return { follower, inputs, checkpoint };
  }
}
