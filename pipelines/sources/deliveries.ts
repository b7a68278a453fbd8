// What is remembered of an MQTT broker's messages, so that one which comes again can be known.

import { crc32 } from 'node:zlib';
import type { Message } from '../../lib/model/reading.js';
import { PacketIds, type StoredPacketIds } from './packetIds.js';

/** A message as it is handed on and journaled, with all that `Deliveries` needs of it. */
export interface Delivery extends Message {
  readonly topic: string;
  /** The number that the broker gave it, if it is to be acknowledged. */
  readonly packetId?: number;
  /** Set if the broker sent it from its store, because of a subscription. */
  readonly retained?: true;
  /** The identifiers of the subscriptions that it came by. */
  readonly via?: readonly number[];
  /** The messages just before it that were left out, and so are in no journal. */
  readonly after?: readonly (readonly [packetId: number, checksum: number])[];
}

/** The checksums of a topic's last retained and last live message. 0 is none. */
type Heard = [retained: number, live: number];

/** The last live message, and the subscriptions by which its copies have come. */
interface Copies {
  readonly checksum: number;
  readonly via: readonly number[];
}

/** What a checkpoint stores of `Deliveries`. Version 1 has only `taken`. */
export interface StoredDeliveries {
  readonly taken?: StoredPacketIds;
  readonly heard?: readonly (readonly [topic: string, ...Heard])[];
  readonly hasAllTopics?: boolean;
  readonly copies?: Copies | null;
}

/** Bounds the memory for topics, to about 40,000 of usual length. */
const MAX_TOPIC_BYTES = 4 * 2 ** 20;
const TOPIC_OVERHEAD_BYTES = 64;
/** Stands for a subscription without an identifier. */
const UNNAMED = [0];

export function checksumOf({ topic, payload }: Delivery): number {
  return crc32(payload, crc32(topic)) || 1;
}

export class Deliveries {
  ids: PacketIds;
  /** False if a topic that `heardOn` does not know may have had a message all the same. */
  hasAllTopics: boolean;
  private readonly heard = new Map<string, Heard>();
  private topicBytes = 0;
  private copies: Copies | null;

  constructor(saved: StoredDeliveries) {
    this.ids = new PacketIds(saved.taken);
    this.hasAllTopics = saved.hasAllTopics ?? saved.taken === undefined;
    this.copies = saved.copies ?? null;
    for (const [topic, ...heard] of saved.heard ?? []) this.addTopic(topic, heard);
  }

  heardOn(topic: string): Readonly<Heard> | undefined {
    return this.heard.get(topic);
  }

  /** A broker may send a message once for each subscription that matches, one after the other. */
  isCopy({ via = UNNAMED, retained }: Delivery, checksum: number): boolean {
    const { copies } = this;
    return !retained && copies?.checksum === checksum && !via.some((id) => copies.via.includes(id));
  }

  /** For each message but those that the broker resends, whether it is handed on or not. */
  add(delivery: Delivery, checksum: number): void {
    const { packetId, retained, via = UNNAMED } = delivery;
    if (packetId !== undefined) this.ids.add(packetId, checksum);
    if (retained) return;
    const earlier = this.isCopy(delivery, checksum) ? this.copies?.via : undefined;
    this.copies = { checksum, via: earlier ? [...earlier, ...via] : via };
  }

  /** For each message that is handed on. */
  hear({ topic, retained }: Delivery, checksum: number): void {
    const heard = this.heard.get(topic) ?? this.addTopic(topic, [0, 0]);
    heard[retained ? 0 : 1] = checksum;
  }

  /** Catches up with a message of the journal. */
  replay(delivery: Delivery): void {
    for (const [id, checksum] of delivery.after ?? []) {
      if (!this.ids.holds(id, checksum)) this.ids.add(id, checksum);
    }
    const checksum = checksumOf(delivery);
    // It was handed on, so it was no copy of the message before it.
    this.copies = null;
    this.add(delivery, checksum);
    this.hear(delivery, checksum);
  }

  /** A new session numbers its messages anew, but sends the same retained ones. */
  forgetSession(): void {
    this.ids = new PacketIds();
    this.copies = null;
  }

  save(): StoredDeliveries {
    const { hasAllTopics, copies } = this;
    const heard = Array.from(this.heard, ([topic, checksums]) => [topic, ...checksums] as const);
    return { taken: this.ids.save(), heard, hasAllTopics, copies };
  }

  private addTopic(topic: string, heard: Heard): Heard {
    this.topicBytes += topic.length + TOPIC_OVERHEAD_BYTES;
    if (this.topicBytes > MAX_TOPIC_BYTES) this.hasAllTopics = false;
    else this.heard.set(topic, heard);
    return heard;
  }
}
