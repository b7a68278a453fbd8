// Remembers which message an MQTT broker last sent under each packet id, and how its ids run.

/** What a checkpoint stores of `PacketIds`. */
export interface StoredPacketIds {
  readonly lastId: number;
  /** Four bytes for each packet id up to `lastId`, the newest first. */
  readonly checksums?: Uint8Array;
  /** Version 1 has these in place of `checksums`: two bytes each, as `shortened` makes them. */
  readonly marks?: Uint8Array;
  readonly inOrder?: number;
  readonly hasGoneBack?: boolean;
}

/** The unacknowledged messages that an MQTT 5 broker may send. */
export const RECEIVE_MAXIMUM = 1000;
/** Packet ids run from 1 to this, and then start again. */
const IDS = 65_535;
const UNSEEN = 0;

export class PacketIds {
  private readonly checksums = new Uint32Array(IDS);
  private lastId = 0;
  private hasGoneBack = false;
  /** How many ids have come since the last step back. */
  inOrder = 0;

  constructor(saved?: StoredPacketIds) {
    if (!saved) return;
    const width = saved.checksums ? 4 : 2;
    const bytes = Buffer.from(saved.checksums ?? saved.marks ?? []);
    const count = bytes.length / width;
    for (let age = 0; age < count; age++) {
      this.checksums[slotOf(saved.lastId - age)] = bytes.readUIntLE(width * age, width);
    }
    this.lastId = count > 0 ? saved.lastId : 0;
    this.inOrder = saved.inOrder ?? count;
    this.hasGoneBack = saved.hasGoneBack ?? false;
  }

  /** A broker that takes free ids again could give a new, equal message the id of an old one. */
  get countsUp(): boolean {
    return !this.hasGoneBack || this.inOrder > RECEIVE_MAXIMUM;
  }

  holds(id: number, checksum: number): boolean {
    const held = this.checksums[slotOf(id)];
    return held === checksum || held === shortened(checksum);
  }

  /** Under how many ids this content has come. */
  occurrences(checksum: number): 'none' | 'one' | 'several' {
    const first = this.checksums.indexOf(checksum);
    if (first < 0) return 'none';
    return this.checksums.includes(checksum, first + 1) ? 'several' : 'one';
  }

  /** How far the id is ahead of the last. It is `late` if it was passed over, and else `back`. */
  stepTo(id: number): number | 'late' | 'back' {
    if (this.lastId === 0) return 1;
    const step = slotOf(id - this.lastId);
    if (step > 0 && step < IDS / 2) return step;
    const wasPassed = this.checksums[slotOf(id)] === UNSEEN && step > IDS - 2 * RECEIVE_MAXIMUM;
    return wasPassed ? 'late' : 'back';
  }

  add(id: number, checksum: number): void {
    const step = this.stepTo(id);
    if (step === 'back') [this.hasGoneBack, this.inOrder] = [true, 0];
    else if (step !== 'late') {
      // The ids that come next must not show what they held before the numbers wrapped.
      for (let ahead = 1; ahead <= step; ahead++) {
        this.checksums[slotOf(this.lastId + RECEIVE_MAXIMUM + ahead)] = UNSEEN;
      }
      this.inOrder++;
    }
    if (step !== 'late') this.lastId = id;
    this.checksums[slotOf(id)] = checksum;
  }

  save(): StoredPacketIds {
    const { lastId, inOrder, hasGoneBack } = this;
    const bytes = Buffer.alloc(4 * IDS);
    let length = 0;
    for (let age = 0; age < IDS; age++) {
      const checksum = this.checksums[slotOf(lastId - age)];
      if (checksum !== UNSEEN) length = bytes.writeUInt32LE(checksum, 4 * age);
    }
    return { lastId, checksums: bytes.subarray(0, length), inOrder, hasGoneBack };
  }
}

function slotOf(id: number): number {
  return (id + IDS) % IDS;
}

function shortened(checksum: number): number {
  return 1 + (checksum % 0xffff);
}
