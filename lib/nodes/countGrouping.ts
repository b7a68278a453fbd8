import { emptyDraft, type Draft } from './openNode.js';
import type { DraftKeeper, Grouping } from './grouping.js';
import { MAX_OPEN_KEYS } from '../model/inputLimits.js';
import type { Reading } from '../model/reading.js';

/** Every `size` readings of one key make a node. */
export class CountGrouping implements Grouping<Draft[]> {
  private unkeyed = emptyDraft();
  private readonly keyed = new Map<string, Draft>();

  constructor(
    private readonly size: number,
    private readonly keeper: DraftKeeper,
  ) {}

  add(point: ArrayLike<number>, about: Partial<Reading>): void {
    const { key } = about;
    const draft = key === undefined ? this.unkeyed : (this.keyed.get(key) ?? emptyDraft(key));
    if (key !== undefined && draft.count === 0 && this.keyed.size >= MAX_OPEN_KEYS) {
      const reason = `more than ${MAX_OPEN_KEYS} keys have an unfinished node`;
      return this.keeper.refuse(`${reason}; does the key really name a device?`, about);
    }
    if (!this.keeper.add(draft, point, about)) return;
    if (draft.count >= this.size) {
      if (key !== undefined) this.keyed.delete(key);
      this.keeper.close(draft);
    } else if (key !== undefined && draft.count === 1) {
      this.keyed.set(key, draft);
    }
  }

  finish(): void {
    const drafts = this.drafts();
    this.keyed.clear();
    for (const draft of drafts) this.keeper.abandon(draft);
  }

  save(): Draft[] {
    return this.drafts().map((draft) => this.keeper.copy(draft));
  }

  restore(drafts: Draft[]): void {
    for (const draft of drafts) {
      if (draft.key === undefined) this.unkeyed = this.keeper.copy(draft);
      else this.keyed.set(draft.key, this.keeper.copy(draft));
    }
  }

  private drafts(): Draft[] {
    return [this.unkeyed, ...this.keyed.values()].filter((draft) => draft.count > 0);
  }
}
