// How often nodes stray from a state and come back, which says how many it takes to prove a change.
import type { StoredStrayRate } from './stored.js';

/** Counts are halved at this many nodes, so that the rate follows the feed. */
const MEMORY = 4096;

export class StrayRate {
  nodes = 0;
  /** The strays that ended without a change. */
  strays = 0;
  /** The strays since the last node that stayed. */
  streak = 0;

  stray(): void {
    this.streak++;
  }

  /** Counts a node that stayed, and so ends a streak. `fleet` pools the counts of all devices. */
  stay(fleet?: StrayRate): void {
    fleet?.count(this.streak);
    this.count(this.streak);
    this.streak = 0;
  }

  /** The rate, as if there had been `extra` more strays. */
  with(extra: number): number {
    return Math.min(0.9, Math.max(0, this.strays + extra) / (this.nodes + 1));
  }

  private count(strays: number): void {
    this.strays += strays;
    this.nodes += strays + 1;
    if (this.nodes < MEMORY) return;
    this.nodes /= 2;
    this.strays /= 2;
  }

  save(): StoredStrayRate {
    return [this.nodes, this.strays, this.streak];
  }

  restore(saved: StoredStrayRate): this {
    [this.nodes, this.strays, this.streak] = saved;
    return this;
  }
}
