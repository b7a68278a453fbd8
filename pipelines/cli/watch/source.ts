/** Opens what `probi watch` is to follow, and checks the flags of that kind of source. */
import { existsSync } from 'node:fs';
import type { Observable } from 'rxjs';
import { ArgumentError, show } from '../../../lib/model/errors.js';
import type { ParseInput } from '../../../lib/model/reading.js';
import { parseAddress } from '../../sources/address.js';
import type { FeedOptions } from '../../sources/feed.js';
import type { Credentials } from '../../sources/reconnect.js';
import { readWhole } from '../../sources/files.js';
import { asFlag } from '../../settings/flagSpelling.js';
import { counted } from '../../../lib/values/counts.js';
import { note } from '../terminal.js';
import type { Publish } from './eventLog.js';

export interface SourceFlags {
  readonly follow?: boolean;
  readonly listen?: boolean;
  readonly send?: string;
  readonly topic?: readonly string[];
  readonly publish?: string;
  readonly clientId?: string;
  readonly username?: string;
  readonly password?: string;
  readonly ca?: string;
  readonly cert?: string;
  readonly certKey?: string;
}

export type SourceKind = 'stdin' | 'file' | 'demo' | 'tcp' | 'websocket' | 'mqtt';

export interface WatchedSource {
  readonly kind: SourceKind;
  /** Fit to be shown to anyone. */
  readonly name: string;
  /** Whether a sender is kept waiting while we are busy. */
  readonly isConnection: boolean;
  open(seed: number, callbacks: FeedOptions): Promise<Observable<ParseInput>>;
  /** The way back to the broker, if `--publish` asks for one. */
  openOutlet(): Promise<Outlet | undefined>;
}

export interface Outlet {
  clustering(line: string): void;
  readonly event: Publish;
  close(): Promise<void>;
}

const SCHEMES: Record<string, SourceKind> = {
  tcp: 'tcp',
  ws: 'websocket',
  wss: 'websocket',
  mqtt: 'mqtt',
  mqtts: 'mqtt',
};

/** Checks the source against its flags, and opens nothing yet. */
export function watchedSource(text: string, flags: SourceFlags): WatchedSource {
  // A URL with a slip in it must not be shown as the name of a missing file.
  const isUrl = /^[a-z][a-z\d+.-]+:\/|:.*@/i.test(text) && !existsSync(text);
  const address = isUrl ? parseAddress(text, Object.keys(SCHEMES), 'the source') : undefined;
  const plain = text === '-' ? 'stdin' : text === 'demo' ? 'demo' : 'file';
  const named = address ? SCHEMES[address.scheme] : plain;
  const kind = named === 'websocket' && flags.topic ? 'mqtt' : named;
  checkFlags(kind, address?.scheme, flags);
  // The trace that this turns on in the MQTT packages would print the password.
  if (kind === 'mqtt') delete process.env.DEBUG;
  const names = { stdin: 'standard input', demo: 'a simulated fleet', file: text };
  const secure = (): Credentials => credentials(flags, address?.username, address?.password);
  const own = flags.publish === undefined ? undefined : topicsUnder(flags.publish);
  return {
    kind,
    name: address?.name ?? names[plain],
    isConnection: isUrl,
    async open(seed, callbacks) {
      const { follow, listen, send, topic, clientId } = flags;
      const connection = { ...callbacks, reconnect: follow };
      switch (kind) {
        case 'stdin':
          return (await import('../../sources/streamFeed.js')).fromStandardInput(callbacks);
        case 'demo':
          return (await import('../../sources/simulatedFleet.js')).simulatedFleet(seed, callbacks);
        case 'file':
          return (await import('../../sources/followFile.js')).followFile(text, {
            ...callbacks,
            follow,
          });
        case 'tcp':
          return (await import('../../sources/fromTcp.js')).fromTcp(text, {
            ...connection,
            listen,
          });
        case 'websocket': {
          const { fromWebSocket } = await import('../../sources/fromWebSocket.js');
          return fromWebSocket(text, { ...connection, ...secure(), send });
        }
        case 'mqtt': {
          const { fromMqtt } = await import('../../sources/fromMqtt.js');
          const { isTopicFilter, TOPIC_RULE } = await import('../../sources/topicFilters.js');
          const bad = topic?.find((filter) => !isTopicFilter(filter));
          if (bad !== undefined) {
            throw new ArgumentError(`--topic must be ${TOPIC_RULE}, got ${show(bad)}`);
          }
          return fromMqtt(text, {
            ...connection,
            ...secure(),
            topic,
            clientId,
            except: own && Object.values(own),
          });
        }
      }
    },
    async openOutlet() {
      if (!own || !address) return undefined;
      const { MqttPublisher } = await import('../../sources/mqttPublisher.js');
      const publisher = new MqttPublisher({ address, ...secure() }, note);
      return {
        clustering: (line) => publisher.retain(own.clustering, line),
        event: (line, onSettled) => publisher.send(own.events, line, onSettled),
        async close() {
          const left = await publisher.close();
          if (left > 0) note(`${address.name} has not confirmed ${counted(left, 'message')}`);
        },
      };
    },
  };
}

function topicsUnder(topic: string): Record<'clustering' | 'events', string> {
  // A broker closes the connection at any of these.
  if (!/^[^$+#\p{Cc}][^+#\p{Cc}]{0,999}$/u.test(topic)) {
    throw new ArgumentError(
      `--publish must be a topic without +, # or a leading $, got ${show(topic)}`,
    );
  }
  const stem = topic.replace(/\/$/, '');
  return { clustering: `${stem}/clustering`, events: `${stem}/events` };
}

function checkFlags(kind: SourceKind, scheme: string | undefined, flags: SourceFlags): void {
  const logsIn = kind === 'mqtt' || kind === 'websocket';
  const hasTls = scheme === 'mqtts' || scheme === 'wss';
  const needs: [keyof SourceFlags, boolean, string][] = [
    ['listen', kind === 'tcp', 'a tcp:// source'],
    ['send', kind === 'websocket', 'a WebSocket source'],
    ['topic', kind === 'mqtt', 'an MQTT source'],
    ['publish', kind === 'mqtt', 'an MQTT source'],
    ['clientId', kind === 'mqtt', 'an MQTT source'],
    ['username', logsIn, 'an MQTT or WebSocket source'],
    ['password', logsIn, 'an MQTT or WebSocket source'],
    ['ca', hasTls, 'an mqtts:// or wss:// source'],
    ['cert', hasTls, 'an mqtts:// or wss:// source'],
    ['cert', flags.certKey !== undefined, '--cert-key'],
    ['certKey', flags.cert !== undefined, '--cert'],
  ];
  for (const [name, isMet, need] of needs) {
    if (flags[name] === undefined || isMet) continue;
    throw new ArgumentError(`${asFlag(name)} needs ${need}`);
  }
}

/** A flag goes before the URL, and the URL before the environment. */
function credentials(flags: SourceFlags, username?: string, password?: string): Credentials {
  const { PROBI_USERNAME, PROBI_PASSWORD } = process.env;
  const [ca, cert, key] = [flags.ca, flags.cert, flags.certKey].map((path) =>
    path === undefined ? undefined : readWhole(path),
  );
  return {
    username: flags.username ?? username ?? (PROBI_USERNAME || undefined),
    password: flags.password ?? password ?? (PROBI_PASSWORD || undefined),
    ca,
    cert,
    key,
  };
}
