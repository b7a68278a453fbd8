// Brings an MQTT session's subscriptions in line with the filters that were asked for.

import { crc32 } from 'node:zlib';
import type { IConnackPacket, MqttClient } from 'mqtt';
import type { FeedContext, FeedOptions } from './feed.js';
import { Refusal } from './reconnect.js';
import { isShared, overlap, topicMatcher, withoutCovered, withoutOverlap } from './topicFilters.js';

/** What a checkpoint stores of `Subscriptions`. */
export interface StoredSubscriptions {
  /** The filters that the broker has confirmed. */
  readonly topics: readonly string[];
  /** The latest filters that it was ever asked for, any of which a restored session may have. */
  readonly asked?: readonly string[];
}

interface Settings extends FeedOptions, Pick<FeedContext, 'save'> {
  readonly name: string;
  readonly topics: readonly string[];
}

const MAX_FORMER_FILTERS = 100;
const MAX_SUBSCRIPTION_ID = 2 ** 28 - 1;
// When an MQTT 5 broker is to send a subscription's retained messages.
const ALWAYS = 0;
const ONLY_IF_NEW = 1;
const SILENCE_MS = 10_000;

export class Subscriptions {
  confirmed: readonly string[];
  private asked: readonly string[];
  /** The filters that have had no message yet, each with its matcher. */
  private readonly silent: Map<string, (topic: string) => boolean>;

  constructor(
    private readonly settings: Settings,
    { topics, asked = topics }: StoredSubscriptions,
  ) {
    [this.confirmed, this.asked] = [topics, asked];
    this.silent = new Map(settings.topics.map((filter) => [filter, topicMatcher([filter])]));
  }

  save(): StoredSubscriptions {
    return { topics: this.confirmed, asked: this.asked };
  }

  /** Subscribes on every connection, as a session that is present may be an older one. */
  async renew(
    client: MqttClient,
    { sessionPresent, properties }: IConnackPacket,
    doubt: (reason: string) => void,
  ): Promise<void> {
    const hasIds =
      client.options.protocolVersion === 5 &&
      properties?.subscriptionIdentifiersAvailable !== false;
    // Without identifiers, a message's copies for two subscriptions look like two readings.
    const separate = withoutCovered(this.settings.topics);
    const filters: string[] = [];
    for (const filter of hasIds ? separate : withoutOverlap(separate)) {
      if (await this.subscribe(client, filter, hasIds)) filters.push(filter);
      else {
        const parts = separate.includes(filter)
          ? [filter]
          : separate.filter((part) => overlap(part, filter));
        for (const part of parts) {
          if (part !== filter && (await this.subscribe(client, part, hasIds))) filters.push(part);
          else throw new Refusal(`the broker refuses the topic ${part}`);
        }
      }
    }
    const overlaps = (one: string): boolean =>
      filters.some((other) => other !== one && overlap(one, other));
    if (!hasIds && filters.some(overlaps)) {
      doubt('may send a message once for each filter that matches, and each would count');
    }
    if (!hasIds && this.confirmed.some((old) => !filters.includes(old) && overlaps(old))) {
      doubt(
        'changes to filters that overlap the old ones: messages may be missing, or count twice',
      );
    }
    const former = this.asked.filter((filter) => !filters.includes(filter));
    if (sessionPresent && former.length > 0) {
      // If the broker will not, their messages are passed over as they come.
      await client.unsubscribeAsync(former).catch((error: Error) => {
        if (!client.connected) throw error;
      });
    }
    this.asked = [...former.slice(-MAX_FORMER_FILTERS), ...filters];
    if (String(filters) === String(this.confirmed)) return;
    this.confirmed = filters;
    this.settings.save?.();
  }

  /** Leaves the groups of shared subscriptions, so that the others get all further messages. */
  async leaveGroups(client: MqttClient): Promise<void> {
    const shared = this.confirmed.filter(isShared);
    if (shared.length > 0 && client.connected) await client.unsubscribeAsync(shared);
  }

  hear(topic: string): void {
    for (const [filter, matches] of this.silent) if (matches(topic)) this.silent.delete(filter);
  }

  /** Names the filters that stay without a message, once. The result stops the wait. */
  noteSilence(): () => void {
    const timer = setTimeout(() => {
      if (this.silent.size === 0) return;
      this.settings.onNote?.(
        `no message on ${[...this.silent.keys()].join(' or ')} in ${SILENCE_MS / 1000} s: nothing ` +
          "is published there, or the broker's access rules (ACL) deny it without saying so",
      );
      this.silent.clear();
    }, SILENCE_MS);
    return () => clearTimeout(timer);
  }

  /** False if the broker refuses. */
  private async subscribe(client: MqttClient, filter: string, hasIds: boolean): Promise<boolean> {
    const { name, onNote, save } = this.settings;
    if (!this.asked.includes(filter)) {
      this.asked = [...this.asked, filter];
      save?.();
    }
    // The same filter has the same identifier in every run, with or without a checkpoint.
    const properties = { subscriptionIdentifier: 1 + (crc32(filter) % MAX_SUBSCRIPTION_ID) };
    try {
      const rh = this.confirmed.includes(filter) ? ONLY_IF_NEW : ALWAYS;
      const options = { qos: 1, rh, ...(hasIds && { properties }) } as const;
      const [{ qos }] = await client.subscribeAsync(filter, options);
      if (qos === 0) onNote?.(`${name} grants only QoS 0 for ${filter}: it may lose messages`);
      return true;
    } catch (error) {
      if (!client.connected) throw error;
      return false;
    }
  }
}
