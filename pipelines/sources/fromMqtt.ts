// The live source for an MQTT broker: checks the options, and restores the session.

import { randomBytes } from 'node:crypto';
import { ArgumentCheck } from '../../lib/model/arguments.js';
import type { Message } from '../../lib/model/reading.js';
import { parseAddress } from './address.js';
import type { LiveSource } from './feed.js';
import { liveSource } from './liveSource.js';
import { MqttSession, type SessionState } from './mqttSession.js';
import {
  checkSecureOptions,
  reconnecting,
  type ConnectionOptions,
  type Credentials,
} from './reconnect.js';
import type { Delivery } from './redeliveries.js';

/** The options of `fromMqtt`. */
export interface FromMqttOptions extends ConnectionOptions, Credentials {
  /** One topic filter or several, such as `plant/#`. Default: the URL's path, or else `#`. */
  readonly topic?: string | readonly string[];
  /** The name of the session at the broker. Default: a random one, kept in the checkpoint. */
  readonly clientId?: string;
}

export const TOPIC_RULE = 'a topic filter, with + only as a whole level and # only as the last';

export function isTopicFilter(filter: unknown): boolean {
  if (typeof filter !== 'string' || filter === '' || filter.includes('\0')) return false;
  const levels = filter.split('/');
  return levels.every(
    (level, at) =>
      !/[+#]/.test(level) || level === '+' || (level === '#' && at === levels.length - 1),
  );
}

/**
 * The messages of an MQTT broker at QoS 1, by `mqtt://`, `mqtts://`, `ws://` or `wss://`. It
 * reconnects with backoff. Under `runFeed` with a checkpoint, the session outlives the process,
 * and a message is acknowledged only once it is on disk.
 *
 * @example
 * fromMqtt('mqtt://127.0.0.1', { topic: 'plant/#' })
 *   .pipe(parse({ keyFromTopic: true, skipBad: true }), toNodes(10));
 *
 * @see runFeed in `probi/node`
 */
export function fromMqtt(url: string | URL, options: FromMqttOptions = {}): LiveSource<Message> {
  const check = new ArgumentCheck('fromMqtt');
  const address = parseAddress(url, ['mqtt', 'mqtts', 'ws', 'wss'], 'an MQTT source');
  checkSecureOptions(check, options, ['topic', 'clientId']);
  // The # of a filter starts what a URL calls its fragment.
  const inUrl = /^mqtts?:\/\/[^/]*\/([^?]+)/.exec(address.url.href)?.[1];
  const topics = [...new Set([options.topic ?? unescaped(inUrl) ?? '#'].flat())];
  check.rule(topics.length > 0, 'topic', TOPIC_RULE, options.topic);
  for (const topic of topics) check.rule(isTopicFilter(topic), 'topic', TOPIC_RULE, topic);
  const { clientId: named } = options;
  const isName = named === undefined || (typeof named === 'string' && named !== '');
  check.rule(isName, 'clientId', 'a name', named);

  return liveSource({
    name: address.name,
    recovery: 'flushed journal',
    open({ signal, checkpoint, save, journaled = [] }) {
      const saved = checkpoint?.restore<SessionState>('mqtt');
      // Every broker takes an id of up to 23 letters and digits.
      const clientId = named ?? saved?.clientId ?? `probi${randomBytes(9).toString('hex')}`;
      const state = clientId === saved?.clientId ? saved : { clientId, topics: [] };
      const isLasting = checkpoint !== undefined || named !== undefined;
      const settings = { ...options, address, topics, isLasting, signal, save };
      const taken = state === saved ? (journaled.flat() as Delivery[]) : [];
      const session = new MqttSession(settings, state, taken);
      checkpoint?.track('mqtt', () => session.save());
      return reconnecting(address.name, signal, options, (onOpen) => session.connect(onOpen));
    },
  });
}

function unescaped(text: string | undefined): string | undefined {
  try {
    return text && decodeURIComponent(text);
  } catch {
    return text;
  }
}
