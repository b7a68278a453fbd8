// The flags that the commands on NATS share: the server's address and login, and durations.

import { Option, type Command } from 'commander';
import { parseDuration } from '../../../lib/values/duration.js';
import { ArgumentError, show } from '../../../lib/model/errors.js';
import type { ServerOptions } from '../../nats/job/server.js';
import { collected } from '../flags.js';
import { note } from '../terminal.js';

/** The flags of `addServerFlags`, as commander hands them over. */
export interface ServerFlags extends Omit<ServerOptions, 'server' | 'onNote'> {
  readonly server?: string[];
}

const FLAGS = [
  ['--username <name>', 'who to log in as', 'NATS_USER'],
  ['--password <text>', 'the environment hides it from other users', 'NATS_PASSWORD'],
  ['--token <text>', 'in place of a username and password', 'NATS_TOKEN'],
  ['--creds <file>', 'a .creds file, or an NKey seed', 'NATS_CREDS'],
  ['--ca <file>', 'the certificate authority to trust for TLS', 'NATS_CA'],
  ['--cert <file>', 'a client certificate', 'NATS_CERT'],
  ['--cert-key <file>', "the client certificate's private key", 'NATS_KEY'],
] as const;

/** Adds the flags that say how to reach NATS. The variables are those of its own tools. */
export function addServerFlags(command: Command): Command {
  command
    .optionsGroup('Server:')
    .addOption(
      new Option('--server <url>', 'such as nats://host:4222; several with commas between them')
        .env('NATS_URL')
        .argParser(collected),
    );
  for (const [flag, description, variable] of FLAGS) {
    command.addOption(new Option(flag, description).env(variable));
  }
  return command.optionsGroup('Options:');
}

export function serverOptions(flags: ServerFlags): ServerOptions {
  const { server, username, password, token, creds, ca, cert, certKey } = flags;
  if (!server) throw new ArgumentError('--server is needed, such as nats://localhost:4222');
  // A variable that is set but empty counts as not set.
  const given = Object.entries({ username, password, token, creds, ca, cert, certKey });
  return { server, ...Object.fromEntries(given.filter(([, value]) => value)), onNote: note };
}

/** The text of a flag that is a duration between two others. */
export function durationFlag(
  flag: string,
  text: string | undefined,
  least: string,
  most: string,
): string | undefined {
  if (text === undefined) return undefined;
  const spelled = text === '0' ? '0s' : text;
  const [ms = NaN, from = 0, to = 0] = [spelled, least, most].map(parseDuration);
  if (ms >= from && ms <= to) return spelled;
  throw new ArgumentError(`${flag} must be a duration from ${least} to ${most}, got ${show(text)}`);
}
