import { show } from '../model/errors.js';
import { emptyDraft, type Draft } from './openNode.js';
import type { DraftKeeper, Grouping } from './grouping.js';
import { MAX_OPEN_KEYS } from '../model/inputLimits.js';
import type { Reading } from '../model/reading.js';

export interface IdState {
  open: [slot: string, draft: Draft][];
  closed: string[];
  last: string;
  interleaved: boolean;
}

/** While each id's rows have come together, this much is held in case they stop doing so. */
const HELD_NODES = 50_000;
const HELD_VALUES = 4_000_000;

/**
 * The readings with one node id make a node. Rows sorted by id take bounded memory. Once ids are
 * seen to interleave, every node stays open until the end.
 */
export class IdGrouping implements Grouping<IdState> {
  private open = new Map<string, Draft>();
  /** The first ids that were closed early. If ids come round again, these come first. */
  private closed = new Set<string>();
  private last = '';
  private interleaved = false;

  constructor(
    private readonly live: boolean,
    private readonly keeper: DraftKeeper,
  ) {}

  add(point: ArrayLike<number>, about: Partial<Reading>): void {
    const { key, nodeId, weight = 1 } = about;
    // On a feed each key has one open node, which the next id replaces.
    const slot = this.live ? (key ?? '') : `${key ?? ''}\n${nodeId}`;
    let draft = this.open.get(slot);
    if (draft && draft.key !== nodeId) {
      this.open.delete(slot);
      this.keeper.close(draft);
      draft = undefined;
    }
    if (draft) {
      if (weight !== draft.weight) {
        const weights = `${draft.weight} and ${weight}`;
        return this.keeper.refuse(`node ${show(nodeId)} has two weights, ${weights}`, about);
      }
      this.interleaved ||= slot !== this.last;
      this.keeper.add(draft, point, about);
    } else if (this.closed.has(slot) || this.open.size >= MAX_OPEN_KEYS) {
      const reason = `too many nodes lie between the rows of one node, at ${show(nodeId)}`;
      this.keeper.refuse(`${reason}; sort the input by node id`, about);
    } else {
      if (!this.live && !this.interleaved) this.makeRoom();
      draft = emptyDraft(nodeId);
      if (this.keeper.add(draft, point, about)) this.open.set(slot, draft);
    }
    this.last = slot;
  }

  finish(): void {
    const drafts = [...this.open.values()];
    this.open.clear();
    for (const draft of drafts) this.keeper.close(draft);
  }

  save(): IdState {
    return {
      open: Array.from(this.open, ([slot, draft]) => [slot, this.keeper.copy(draft)]),
      closed: [...this.closed],
      last: this.last,
      interleaved: this.interleaved,
    };
  }

  restore({ open, closed, last, interleaved }: IdState): void {
    this.open = new Map(open.map(([slot, draft]) => [slot, this.keeper.copy(draft)]));
    this.closed = new Set(closed);
    this.last = last;
    this.interleaved = interleaved;
  }

  private makeRoom(): void {
    if (this.open.size < HELD_NODES && this.keeper.openValues < HELD_VALUES) return;
    const oldest = [...this.open].slice(0, Math.ceil(this.open.size / 2));
    for (const [slot, draft] of oldest) {
      this.open.delete(slot);
      if (this.closed.size < 2 * HELD_NODES) this.closed.add(slot);
      this.keeper.close(draft);
    }
  }
}
