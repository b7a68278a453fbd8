// Decides which of an MQTT broker's messages are handed on, and reports those that are not.

import type { IPublishPacket } from 'mqtt';
import { MAX_LINE_TEXT } from '../../lib/model/inputLimits.js';
import { skippedFor } from '../../lib/model/skipping.js';
import { counted } from '../../lib/values/counts.js';
import { checksumOf, Deliveries, type Delivery, type StoredDeliveries } from './deliveries.js';
import { reportGap, type FeedBatch, type FeedContext, type FeedOptions } from './feed.js';
import { RECEIVE_MAXIMUM } from './packetIds.js';
import { sizeLeftOut } from './packetLimit.js';
import { Redeliveries } from './redeliveries.js';
import { topicMatcher } from './topicFilters.js';
import { quoted } from './webSocketEnds.js';

interface SieveSettings extends FeedOptions, Pick<FeedContext, 'save'> {
  readonly name: string;
  readonly topics: readonly string[];
  readonly except: readonly string[];
}

/** What is known of a connection once the broker has accepted it. */
interface Opening {
  readonly isVersion5: boolean;
  readonly isSessionPresent: boolean;
  /** The filters that the session has had without a break. */
  readonly held: readonly string[];
}

/** A broker that is overrun drops messages all the time, and each batch would have a note. */
const LOSS_NOTE_PERIOD_MS = 10_000;

export class MqttSieve {
  /** Such messages are passed over without a word or a count. */
  readonly isExcepted: (topic: string) => boolean;
  /** It runs a batch ahead of `committed`, since one batch may hold a message and its double. */
  private readonly sifted: Deliveries;
  /** It alone is saved: after a failed write of the journal, a resent message must count. */
  private readonly committed: Deliveries;
  private readonly isWanted: (topic: string) => boolean;
  private leftOut: [packetId: number, checksum: number][] = [];
  private hasToldOfUnwanted = false;
  private nextLossNoteAt = 0;
  private dropped = 0;

  // Of the present connection.
  private redeliveries!: Redeliveries;
  private wasHeld!: (topic: string) => boolean;
  private resendsRetained = false;
  private readonly doubts = new Set<string>();
  /** Retained messages that were handed on, and that the session's queue may hold as well. */
  private readonly mayBeQueued = new Map<string, number>();

  constructor(
    private readonly settings: SieveSettings,
    saved: StoredDeliveries,
    journaled: readonly Delivery[],
  ) {
    this.isWanted = topicMatcher(settings.topics);
    this.isExcepted = settings.except.length > 0 ? topicMatcher(settings.except) : () => false;
    this.committed = new Deliveries(saved);
    for (const delivery of journaled) this.committed.replay(delivery);
    this.sifted = new Deliveries(this.committed.save());
  }

  save(): StoredDeliveries {
    return this.committed.save();
  }

  /** Call it before the first message of each connection. */
  open({ isVersion5, isSessionPresent, held }: Opening): void {
    if (!isSessionPresent) {
      for (const deliveries of [this.sifted, this.committed]) deliveries.forgetSession();
      this.leftOut = [];
    }
    const dropped = (count: number): void => void (this.dropped += count);
    this.redeliveries = new Redeliveries({ doubt: this.doubt, dropped }, isVersion5);
    // MQTT 5 sends no retained messages for a subscription that the session already has.
    this.resendsRetained = !isVersion5;
    this.wasHeld = topicMatcher(held);
    this.doubts.clear();
    this.mayBeQueued.clear();
  }

  /** Reports a doubt, once in a connection. The message is the broker's name, then `reason`. */
  readonly doubt = (reason: string): void => {
    if (this.doubts.has(reason)) return;
    this.doubts.add(reason);
    reportGap(this.settings, { message: `${this.settings.name} ${reason}`, lost: 0 });
    this.settings.save?.();
  };

  sift(packets: readonly IPublishPacket[]): Required<FeedBatch<Delivery>> {
    const { sifted, committed } = this;
    const inputs: Delivery[] = [];
    const fresh: [Delivery, checksum: number, isHandedOn: boolean][] = [];
    let duplicates = 0;
    for (const packet of packets) {
      const delivery = deliveryOf(packet);
      const checksum = checksumOf(delivery);
      const { packetId: id } = delivery;
      if (id !== undefined && this.redeliveries.isResent(sifted.ids, id, checksum, packet.dup)) {
        if (!this.isExcepted(delivery.topic)) duplicates++;
        // One that came under a new id is remembered by that id too, in case it comes once more.
        if (sifted.ids.holds(id, checksum)) continue;
        this.leaveOut(id, checksum);
        sifted.add(delivery, checksum);
        fresh.push([delivery, checksum, false]);
        continue;
      }
      const isWanted = this.checkTopic(delivery.topic);
      const isDouble = isWanted && this.isDouble(delivery, checksum);
      const isHandedOn = isWanted && !isDouble && this.checkSize(packet);
      sifted.add(delivery, checksum);
      fresh.push([delivery, checksum, isHandedOn]);
      if (isDouble) duplicates++;
      if (!isHandedOn) this.leaveOut(id, checksum);
      else {
        sifted.hear(delivery, checksum);
        const after = this.leftOut.length > 0 && this.leftOut.splice(0);
        inputs.push(after ? { ...delivery, after } : delivery);
      }
    }
    if (duplicates > 0) this.settings.onDuplicates?.(duplicates);
    this.reportDropped();
    const commit = (): void => {
      for (const [delivery, checksum, isHandedOn] of fresh) {
        committed.add(delivery, checksum);
        if (isHandedOn) committed.hear(delivery, checksum);
      }
    };
    // After a kill, packet ids that were passed over and not journaled would look like a loss.
    const { topic } = packets.findLast((packet) => this.isExcepted(packet.topic)) ?? {};
    const after = topic === undefined ? [] : this.leftOut.splice(0);
    const marks: Delivery[] =
      topic && after.length > 0 ? [{ topic, payload: '', retained: true, after }] : [];
    return { inputs, marks, commit };
  }

  private leaveOut(id: number | undefined, checksum: number): void {
    if (id !== undefined && this.leftOut.push([id, checksum]) > RECEIVE_MAXIMUM)
      this.leftOut.shift();
  }

  /** Whether it has come before: by another subscription, or as a topic's retained message. */
  private isDouble(delivery: Delivery, checksum: number): boolean {
    const { sifted, mayBeQueued } = this;
    const { topic } = delivery;
    if (!delivery.retained) {
      const wasTakenAsRetained = mayBeQueued.get(topic) === checksum;
      if (wasTakenAsRetained) mayBeQueued.delete(topic);
      return wasTakenAsRetained || sifted.isCopy(delivery, checksum);
    }
    const heard = sifted.heardOn(topic);
    if (!this.wasHeld(topic)) return heard?.includes(checksum) ?? false;
    // The session has had this topic's messages all along, unless a crash cut the first ones off.
    if (heard || !sifted.hasAllTopics) return true;
    if (this.resendsRetained && delivery.packetId !== undefined) mayBeQueued.set(topic, checksum);
    return false;
  }

  /** A session may have subscriptions of an earlier run, and a joined filter matches too much. */
  private checkTopic(topic: string): boolean {
    if (this.isExcepted(topic)) return false;
    if (this.isWanted(topic)) return true;
    const { name, onNote } = this.settings;
    if (!this.hasToldOfUnwanted) {
      onNote?.(`passing over messages from ${name} that no filter matches, as on ${quoted(topic)}`);
    }
    this.hasToldOfUnwanted = true;
    return false;
  }

  private checkSize({ topic, payload }: IPublishPacket): boolean {
    const size = sizeLeftOut(payload as Buffer);
    if (size === undefined) return true;
    const reason = `a message of ${counted(size, 'byte')} is larger than ${MAX_LINE_TEXT}`;
    this.settings.onSkip?.(skippedFor('malformed', reason, { source: topic }));
    return false;
  }

  private reportDropped(): void {
    const { dropped: lost, settings } = this;
    if (lost === 0) return;
    this.dropped = 0;
    const message =
      `${settings.name} has dropped ${counted(lost, 'message')}, going by its packet ids; ` +
      'its queue for this client may be too short';
    const isNoted = performance.now() >= this.nextLossNoteAt;
    reportGap(isNoted ? settings : { onGap: settings.onGap }, { message, lost });
    if (!isNoted) return;
    this.nextLossNoteAt = performance.now() + LOSS_NOTE_PERIOD_MS;
    settings.save?.();
  }
}

function deliveryOf(packet: IPublishPacket): Delivery {
  const { topic, payload, qos, messageId, retain, properties } = packet;
  const via = properties?.subscriptionIdentifier;
  return {
    topic,
    payload,
    ...(qos > 0 && { packetId: messageId }),
    ...(retain && { retained: true }),
    ...(via !== undefined && { via: [via].flat() }),
  };
}
