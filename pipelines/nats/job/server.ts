// Checks the options that name the NATS servers, and separates their secrets from their addresses.

import { ArgumentCheck } from '../../../lib/model/arguments.js';
import { ArgumentError } from '../../../lib/model/errors.js';
import { unescaped } from '../../sources/address.js';

/** How to reach the NATS servers. No secret in it is ever stored or put into a message. */
export interface ServerOptions {
  /** URLs such as `nats://host:4222`, `tls://user:password@host` or `nats://token@host`. */
  readonly server: string | readonly string[];
  /** Default: the one in the URL. */
  readonly username?: string;
  /** Default: the one in the URL. */
  readonly password?: string;
  /** Default: the one in the URL. */
  readonly token?: string;
  /** The path of a `.creds` file, or of a file that holds an NKey seed. Default: none. */
  readonly creds?: string;
  /** The path of the certificate authority to trust. Default: Node's own list. */
  readonly ca?: string;
  /** The path of a client certificate. Default: none. */
  readonly cert?: string;
  /** The path of that certificate's private key. Default: none. */
  readonly certKey?: string;
  /** Called with what a person should know of, such as a takeover or lost data. Default: none. */
  readonly onNote?: (note: string) => void;
  /** Called with what keeps failing, and with undefined whenever all works. Default: none. */
  readonly onHealth?: (trouble: string | undefined) => void;
}

/** The servers' addresses, apart from the secrets that their URLs held. */
interface Endpoint extends Pick<ServerOptions, 'username' | 'password' | 'token'> {
  readonly hosts: string[];
  readonly needsTls: boolean;
}

const TEXT_OPTIONS = ['username', 'password', 'token', 'creds', 'ca', 'cert', 'certKey'] as const;
const JOB_NAME = /^\w[\w-]{0,63}$/;

/** Checks what every call has: a job's name and a way to the server. */
export function checkCall(
  caller: string,
  name: string,
  options: ServerOptions,
  otherOptions: readonly string[] = [],
): ArgumentCheck {
  const check = new ArgumentCheck(caller);
  if (typeof name !== 'string' || !JOB_NAME.test(name)) {
    // Not shown, since a URL with a password is an easy thing to put here by mistake.
    throw new ArgumentError("a job's name must be 1 to 64 letters, digits, _ or -");
  }
  check.rule(typeof options === 'object', 'options', 'an object', typeof options);
  check.options(options, ['server', 'onNote', 'onHealth', ...TEXT_OPTIONS, ...otherOptions]);
  for (const option of TEXT_OPTIONS) {
    const type = typeof options[option];
    check.rule(type === 'undefined' || type === 'string', option, 'a string', type);
  }
  check.type('onNote', options.onNote, 'function');
  check.type('onHealth', options.onHealth, 'function');
  if ((options.cert === undefined) !== (options.certKey === undefined)) {
    throw new ArgumentError('a client certificate and its key must be given together');
  }
  endpointOf(options);
  return check;
}

export function endpointOf(options: ServerOptions): Endpoint {
  const urls = [options.server].flat().flatMap((list) => splitList(list).map(parseUrl));
  if (urls.length === 0) throw badUrl();
  const login = urls.find((url) => url.username !== '');
  const [name, secret] = [login?.username, login?.password].map(unescaped);
  const password = options.password ?? secret;
  const username = options.username ?? (password === undefined ? undefined : name);
  if (password !== undefined && username === undefined) {
    throw new ArgumentError('a password needs a username');
  }
  return {
    hosts: urls.map((url) => url.host),
    needsTls: urls.some((url) => url.protocol === 'tls:'),
    username,
    password,
    token: options.token ?? (username === undefined ? name : undefined),
  };
}

function splitList(list: unknown): string[] {
  if (typeof list !== 'string') throw badUrl();
  const parts = list.split(',').map((part) => part.trim());
  // A comma inside a password would make half of that password a host, which messages show.
  const cutsLogin = parts.some((part, index) => index > 0 && /^[^/]*@/.test(part));
  if (cutsLogin) throw badUrl();
  return parts;
}

function parseUrl(text: string): URL {
  const spelled = text.includes('://') ? text : `nats://${text}`;
  if (!URL.canParse(spelled)) throw badUrl();
  const url = new URL(spelled);
  const isBare = url.pathname.length <= 1 && url.search === '' && url.hash === '';
  if (!['nats:', 'tls:'].includes(url.protocol) || url.hostname === '' || !isBare) throw badUrl();
  return url;
}

function badUrl(): ArgumentError {
  return new ArgumentError(
    'the server must be a URL such as nats://host:4222 or tls://user:password@host:4222, ' +
      'or several with commas between them; percent-encode , / ? and # in a password',
  );
}
