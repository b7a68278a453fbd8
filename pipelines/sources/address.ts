// Parses a source's URL, and keeps its user, password and query out of messages.

import { ArgumentError } from '../../lib/model/errors.js';

/** A URL in parts. Messages use `name`, which holds no secret. */
export interface Address {
  /** Without user and password. */
  readonly url: URL;
  /** For messages: also without the query, which may hold a token. */
  readonly name: string;
  readonly scheme: string;
  /** Without the brackets of IPv6. */
  readonly host: string;
  readonly username?: string;
  readonly password?: string;
}

/** The error never quotes the text, since a password could be anywhere in a broken URL. */
export function parseAddress(
  text: string | URL,
  schemes: readonly string[],
  what: string,
): Address {
  const starts = schemes.map((scheme) => `${scheme}://`).join(', ');
  const refusal = new ArgumentError(
    `${what} must be a URL with a host that starts with one of ${starts}; ` +
      'in a password, write # / ? @ % as %23 %2F %3F %40 %25',
  );
  if (!URL.canParse(String(text))) throw refusal;
  const url = new URL(text);
  const scheme = url.protocol.slice(0, -1);
  // An @ after the host may end a password with a / in it. WebSocket paths have their own, though.
  const rest = scheme.startsWith('ws') ? url.hash : url.pathname + url.search + url.hash;
  const hidesPassword = rest.includes('@');
  if (!schemes.includes(scheme) || url.hostname === '' || hidesPassword) throw refusal;
  const [username, password] = [url.username, url.password].map((part) => {
    try {
      return decodeURIComponent(part) || undefined;
    } catch {
      throw refusal;
    }
  });
  url.username = url.password = '';
  const path = (url.pathname + url.search).includes('@') ? '/…' : url.pathname;
  const name = `${scheme}://${url.host}${path === '/' ? '' : path}`;
  return { url, name, scheme, host: url.hostname.replace(/^\[|\]$/g, ''), username, password };
}

/** A part of a URL with its % escapes decoded, or as it is if one is broken. Undefined if empty. */
export function unescaped(text: string | undefined): string | undefined {
  try {
    return text ? decodeURIComponent(text) : undefined;
  } catch {
    return text;
  }
}
