// Remembers which node ids are done with, so that one that returns is never taken for a new one.

import type { StoredIds } from './stored.js';

const MAX_RUNS = 10_000;
export const MAX_HASHED_IDS = 4_000_000;
const ENDS_IN_NUMBER = /[1-9]\d{0,14}$|0$/;

type Saved = Pick<StoredIds, 'closed' | 'closedRuns' | 'closedHashes'>;

/** Ids that count up, as n1, n2 and so on do, take no memory. Any other takes a hash of 53 bits. */
export class ClosedIds {
  private readonly runs = new Map<string, [first: number, last: number]>();
  /** Open addressing, at most half full. 0 is an empty place. */
  private hashes = new Float64Array(0);
  private hashed = 0;

  has(id: string): boolean {
    if (this.runs.size === 0 && this.hashed === 0) return false;
    const [prefix, number] = partsOf(id);
    const run = this.runs.get(prefix);
    if (run && number >= run[0] && number <= run[1]) return true;
    return this.hashed > 0 && this.hashes[this.placeOf(hashOf(id))] !== 0;
  }

  /** Gives false if there is no room to remember it. */
  add(id: string): boolean {
    const [prefix, number] = partsOf(id);
    const run = this.runs.get(prefix);
    if (run && number === run[1] + 1) run[1] = number;
    else if (!run && number >= 0 && this.runs.size < MAX_RUNS)
      this.runs.set(prefix, [number, number]);
    else if (this.hashed < MAX_HASHED_IDS) this.addHash(hashOf(id));
    else return false;
    return true;
  }

  save(): Saved {
    return {
      closed: [],
      closedRuns: Array.from(this.runs, ([prefix, run]) => [prefix, ...run]),
      closedHashes: new Uint8Array(this.hashes.filter(Boolean).buffer),
    };
  }

  restore({ closed, closedRuns = [], closedHashes = new Uint8Array() }: Saved): void {
    for (const [prefix, first, last] of closedRuns) this.runs.set(prefix, [first, last]);
    for (const hash of new Float64Array(new Uint8Array(closedHashes).buffer)) this.addHash(hash);
    for (const id of closed) this.add(id);
  }

  private addHash(hash: number): void {
    const old = this.hashes;
    if (2 * ++this.hashed > old.length) {
      this.hashes = new Float64Array(Math.max(1024, 2 * old.length));
      for (const known of old) if (known !== 0) this.hashes[this.placeOf(known)] = known;
    }
    this.hashes[this.placeOf(hash)] = hash;
  }

  private placeOf(hash: number): number {
    const { hashes } = this;
    let place = hash & (hashes.length - 1);
    while (hashes[place] !== 0 && hashes[place] !== hash) place = (place + 1) & (hashes.length - 1);
    return place;
  }
}

/** The number is NaN if the id ends in none. */
function partsOf(id: string): [prefix: string, number: number] {
  const match = ENDS_IN_NUMBER.exec(id);
  return match ? [id.slice(0, match.index), Number(match[0])] : [id, NaN];
}

function hashOf(id: string): number {
  let low = 1;
  let high = 2;
  // Two more rounds than characters, so that the last ones reach every bit.
  for (let at = 0; at < id.length + 2; at++) {
    low = Math.imul(low ^ (high >>> 15) ^ id.charCodeAt(at), 0x9e3779b1);
    high = Math.imul(high ^ low ^ (low >>> 13), 0x85ebca6b);
  }
  return (high >>> 11) * 2 ** 32 + ((low ^ (high >>> 16)) >>> 0) || 1;
}
