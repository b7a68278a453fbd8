// The live source for an MQTT broker: checks the options, and restores the session.

import { ArgumentCheck } from '../../lib/model/arguments.js';
import type { Message } from '../../lib/model/reading.js';
import { parseAddress, unescaped } from './address.js';
import type { Delivery } from './deliveries.js';
import type { LiveSource } from './feed.js';
import { liveSource } from './liveSource.js';
import { MqttSession, type SessionState } from './mqttSession.js';
import {
  checkSecureOptions,
  reconnecting,
  type ConnectionOptions,
  type Credentials,
} from './reconnect.js';
import { randomClientId } from './takeover.js';
import { isTopicFilter, TOPIC_RULE } from './topicFilters.js';

/** The options of `fromMqtt`. */
export interface FromMqttOptions extends ConnectionOptions, Credentials {
  /** One topic filter or several, such as `plant/#`. Default: the URL's path, or else `#`. */
  readonly topic?: string | readonly string[];
  /** Filters for topics to pass over, such as those that you publish results to. Default: none. */
  readonly except?: string | readonly string[];
  /** The name of the session at the broker. Default: a random one, kept in the checkpoint. */
  readonly clientId?: string;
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
  checkSecureOptions(check, options, ['topic', 'except', 'clientId']);
  // The # of a filter starts what a URL calls its fragment.
  const inUrl = /^mqtts?:\/\/[^/]*\/([^?]+)/.exec(address.url.href)?.[1];
  const topics = [...new Set([options.topic ?? unescaped(inUrl) ?? '#'].flat())];
  check.rule(topics.length > 0, 'topic', TOPIC_RULE, options.topic);
  for (const topic of topics) check.rule(isTopicFilter(topic), 'topic', TOPIC_RULE, topic);
  const except = [options.except ?? []].flat();
  for (const topic of except) check.rule(isTopicFilter(topic), 'except', TOPIC_RULE, topic);
  const { clientId: named } = options;
  const isName = named === undefined || (typeof named === 'string' && named !== '');
  check.rule(isName, 'clientId', 'a name', named);

  return liveSource({
    name: address.name,
    recovery: 'flushed journal',
    open({ signal, checkpoint, save, journaled = [] }) {
      const saved = checkpoint?.restore<SessionState>('mqtt');
      const clientId = named ?? saved?.clientId ?? randomClientId();
      const isLasting = checkpoint !== undefined || named !== undefined;
      const settings = { ...options, address, clientId, topics, except, isLasting, signal, save };
      const session = new MqttSession(settings, saved, journaled.flat() as Delivery[]);
      checkpoint?.track('mqtt', () => session.save());
      return (async function* () {
        try {
          yield* reconnecting(address.name, signal, options, (onOpen) => session.connect(onOpen));
        } finally {
          await session.close();
        }
      })();
    },
  });
}
