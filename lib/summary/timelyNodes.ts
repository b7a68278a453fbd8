import type { UncertainNode } from '../model/node.js';
import type { Skipped, Stage } from '../model/reading.js';
import type { StageStore } from '../model/stageStore.js';
import { restoredNode, storedNode } from '../nodes/clock/heldNodes.js';
import type { TimeLimits } from '../nodes/clock/limits.js';
import { Present, type Disowned, type PresentHost } from '../nodes/clock/present.js';
import type { Device, StoredHeldNode, StoredPresent } from '../nodes/clock/stored.js';
import { timelineOf } from '../nodes/clock/timeline.js';
import type { SummaryKeeper } from './summaryKeeper.js';

/** The stage `present`. */
interface StoredTimelyNodes {
  readonly present: StoredPresent<StoredHeldNode>;
  readonly skipped: number;
}

/** Puts the present in front of a summary whose nodes do not come straight from an intake. */
export class TimelyNodes implements Stage<UncertainNode>, PresentHost<UncertainNode> {
  private readonly present: Present<UncertainNode>;

  constructor(
    limits: TimeLimits,
    private readonly keeper: SummaryKeeper,
    private readonly options: { checkpoint?: StageStore; onSkip?: (skipped: Skipped) => void },
  ) {
    const present = (this.present = new Present(limits, this));
    const saved = options.checkpoint?.restore<StoredTimelyNodes>('present');
    keeper.skipped = saved?.skipped ?? 0;
    if (saved) present.restore(saved.present, restoredNode);
    else if (keeper.times) present.startFrom(timelineOf(keeper.times, present.reach));
    options.checkpoint?.track('present', (): StoredTimelyNodes => ({
      present: present.save(storedNode),
      skipped: keeper.skipped,
    }));
  }

  push(node: UncertainNode): void {
    // The summary words the fault of anything that is no node with a time.
    if (!Number.isFinite(node?.time)) return this.admit(node);
    const [time, device] = [node.time as number, node.key ?? null];
    if (this.present.accepts(time, device)) this.admit(node);
    else this.present.doubt(time, device, node);
  }

  finish(): void {
    this.present.finish();
  }

  admit(node: UncertainNode): void {
    if (!this.keeper.closed) this.keeper.next(node);
  }

  refuse(node: UncertainNode, reason: string, device: Device): void {
    this.skip(node.probabilities.length, reason, device);
  }

  disown({ from, to, rows, device, reason }: Disowned): void {
    this.skip(Math.max(rows, this.keeper.discard(from, to)), reason, device);
  }

  private skip(count: number, message: string, device: Device): void {
    this.keeper.skipped += count;
    if (count > 0)
      this.options.onSkip?.({ cause: 'clock', count, message, key: device ?? undefined });
  }
}
