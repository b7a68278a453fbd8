// Keeps a message that an MQTT broker resends from being counted twice.

import { crc32 } from 'node:zlib';
import type { Message } from '../../lib/model/reading.js';

/** A message with the number that the broker gave it, if it is to be acknowledged. */
export interface Delivery extends Message {
  readonly topic: string;
  readonly packetId?: number;
}

/** What a checkpoint stores of `Redeliveries`. */
export interface RedeliveriesState {
  readonly lastId: number;
  /** Two bytes for each packet id up to `lastId`, the newest first. */
  readonly marks: Uint8Array;
}

/** Packet ids run from 1 to this, and then start again. */
const IDS = 65_535;
const UNSEEN = 0;

/**
 * Recognizes a message that the broker resends because its acknowledgment never arrived. That works
 * only if the broker counts its packet ids up: one that reuses free ids could give a new, equal
 * message the same id. So nothing is recognized until more than `window` ids have come in order.
 */
export class Redeliveries {
  private readonly marks = new Uint16Array(IDS);
  private lastId = 0;
  /** How many ids, back from the last, were counted up without a step back. */
  private run = 0;

  constructor(
    private readonly window: number,
    saved?: RedeliveriesState,
  ) {
    if (!saved) return;
    const marks = Buffer.from(saved.marks);
    this.lastId = saved.lastId;
    this.run = marks.length / 2;
    for (let age = 0; age < this.run; age++) {
      this.marks[slotOf(this.lastId - age)] = marks.readUInt16LE(2 * age);
    }
  }

  has(delivery: Delivery): boolean {
    const { packetId } = delivery;
    if (packetId === undefined || this.run <= this.window) return false;
    const age = slotOf(this.lastId - packetId);
    return age < this.run && this.marks[slotOf(packetId)] === markOf(delivery);
  }

  add(delivery: Delivery): void {
    const { packetId } = delivery;
    if (packetId === undefined) return;
    const step = slotOf(packetId - this.lastId);
    if (this.run === 0 || step === 0 || step > this.window) this.run = 1;
    else {
      for (let gap = 1; gap < step; gap++) this.marks[slotOf(packetId - gap)] = UNSEEN;
      // The next `window` ids are left out, as their marks date from before the ids wrapped.
      this.run = Math.min(this.run + step, IDS - this.window);
    }
    this.marks[slotOf(packetId)] = markOf(delivery);
    this.lastId = packetId;
  }

  clear(): void {
    this.run = 0;
  }

  save(): RedeliveriesState {
    const marks = Buffer.alloc(2 * this.run);
    for (let age = 0; age < this.run; age++) {
      marks.writeUInt16LE(this.marks[slotOf(this.lastId - age)], 2 * age);
    }
    return { lastId: this.lastId, marks };
  }
}

function slotOf(id: number): number {
  return (id + IDS) % IDS;
}

function markOf({ topic, payload }: Delivery): number {
  return 1 + (crc32(payload, crc32(topic)) % 0xffff);
}
