// Bounds the keys that a stage remembers: when there is no room for another, the stalest go.

import { MAX_OPEN_KEYS, MAX_OPEN_VALUES, USUAL_OPEN_KEYS } from '../model/inputLimits.js';
import type { StoredKeyRoom } from './stored.js';

/** So much goes at once, so that finding the stalest costs little for each key. */
const SHARE_EVICTED = 1 / 16;
const SAMPLES_OF_AN_EVICTION = 8;
const MAX_SAMPLES = 256;

/** A map, or what serves as one. */
export interface SlotsByKey<Key, Slot> extends Iterable<[Key, Slot]> {
  readonly size: number;
  values(): Iterable<Slot>;
  delete(key: Key): boolean;
}

export class KeyRoom {
  private limit: number;
  /** Some evicted keys. If one returns, the fleet is larger than the limit, which is then raised. */
  private evicted = new Set<string | undefined>();

  constructor(
    usual = USUAL_OPEN_KEYS,
    private readonly most = MAX_OPEN_KEYS,
  ) {
    this.limit = usual;
  }

  /**
   * Call it before `key` joins `open`, which has each key's slot. `touched` gives a slot's last
   * row, and `openValues` are the numbers in all slots.
   */
  makeRoom<Key extends string | undefined, Slot>(
    key: Key,
    open: SlotsByKey<Key, Slot>,
    touched: (slot: Slot) => number,
    openValues: number,
    evict: (slot: Slot, key: Key) => void,
  ): void {
    if (this.evicted.size > 0 && this.evicted.has(key)) this.limit = this.most;
    if (open.size < this.limit && openValues < 0.99 * MAX_OPEN_VALUES) return;
    const ages = new Float64Array(open.size);
    let at = 0;
    for (const slot of open.values()) ages[at++] = touched(slot);
    const count = Math.floor(SHARE_EVICTED * open.size);
    const stalest = ages.sort()[count - 1];
    const spacing = Math.ceil(count / SAMPLES_OF_AN_EVICTION);
    let left = count;
    for (const [old, slot] of open) {
      if (left === 0) break;
      if (touched(slot) > stalest) continue;
      if (left-- % spacing === 0) this.evicted.add(old);
      open.delete(old);
      evict(slot, old);
    }
    this.evicted = new Set([...this.evicted].slice(-MAX_SAMPLES));
  }

  save(): StoredKeyRoom {
    return { limit: this.limit, evicted: Array.from(this.evicted, (key) => key ?? null) };
  }

  restore({ limit, evicted }: StoredKeyRoom): void {
    this.limit = limit;
    this.evicted = new Set(evicted.map((key) => key ?? undefined));
  }
}
