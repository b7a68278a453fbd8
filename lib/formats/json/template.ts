import { CR, LF } from '../lineSplitter.js';
import type { PathGetter, JsonObject } from './paths.js';

/** A string, with the colon after it if it is a name; or a number. */
const TOKEN = /"(?:[^"\\]|\\.)*"(\s*:)?|-?\d[\d.eE+-]*/g;
const QUOTE = 34;
const BACKSLASH = 92;
const MINUS = 45;
const PLUS = 43;
const POINT = 46;
const ZERO = 48;
const LOWER_E = 101;
/** With so many digits, a number and its power of ten are exact, and so is their quotient. */
const EXACT_DIGITS = 15;
const POWERS = Array.from({ length: EXACT_DIGITS + 1 }, (_, power) => Number(`1e${power}`));
const CACHED_STRINGS = 4096;
const UNUSED = -1;

/**
 * Reads JSON lines that differ from a sample only in their numbers and plain strings, straight
 * from the bytes. Whatever it takes, `JSON.parse` would read alike; the rest it leaves.
 */
export class Template {
  /** The values of the line last matched, in the order of the getters. */
  readonly values: unknown[];
  private readonly strings: string[] = new Array<string>(CACHED_STRINGS).fill('');

  private constructor(
    /** The text around the values, joined, and where each piece ends. */
    private readonly literals: Uint8Array,
    private readonly ends: Int32Array,
    /** For each value, whether it is a string, and its place in `values`. */
    private readonly isString: Uint8Array,
    private readonly targets: Int32Array,
    count: number,
  ) {
    this.values = new Array<unknown>(count).fill('');
  }

  /** Undefined unless the line is an ordinary record, with a value of its own for each getter. */
  static of(
    line: string,
    getters: readonly PathGetter[],
    isOrdinary: (record: JsonObject) => boolean,
  ): Template | undefined {
    if (!/^\{[ -~]*\}$/.test(line)) return undefined;
    const pieces: string[] = [];
    const isString: number[] = [];
    let from = 0;
    // With each value replaced by its number, the getters tell which ones they take.
    const numbered = line.replace(TOKEN, (token: string, colon: string, at: number) => {
      if (colon) return token;
      pieces.push(line.slice(from, at));
      from = at + token.length;
      return String(isString.push(Number(token[0] === '"')) - 1);
    });
    pieces.push(line.slice(from));
    let record: JsonObject;
    try {
      JSON.parse(line);
      record = JSON.parse(numbered) as JsonObject;
    } catch {
      return undefined;
    }
    if (!isOrdinary(record)) return undefined;
    const targets = new Int32Array(isString.length).fill(UNUSED);
    for (const [index, getter] of getters.entries()) {
      const slot = getter.from(record);
      // The length of an array is a number too, but is none of the values.
      if (typeof slot !== 'number' || getter.name.endsWith('.length')) return undefined;
      if (targets[slot] !== UNUSED) return undefined;
      targets[slot] = index;
    }
    let length = 0;
    const ends = Int32Array.from(pieces, (piece) => (length += piece.length));
    const literals = new TextEncoder().encode(pieces.join(''));
    return new Template(literals, ends, Uint8Array.from(isString), targets, getters.length);
  }

  /** Where the line at `start` ends, or -1. `text` has one character for each of the bytes. */
  match(bytes: Uint8Array, text: string, start: number): number {
    const { literals, ends, isString, targets } = this;
    let at = start;
    for (let slot = 0, literal = 0; ; slot++) {
      for (const end = ends[slot]; literal < end;) {
        if (bytes[at++] !== literals[literal++]) return -1;
      }
      if (slot === targets.length) return bytes[at] === LF || bytes[at] === CR ? at : -1;
      at = isString[slot]
        ? this.string(bytes, text, at, targets[slot])
        : this.number(bytes, text, at, targets[slot]);
      if (at < 0) return -1;
    }
  }

  private string(bytes: Uint8Array, text: string, start: number, target: number): number {
    if (bytes[start] !== QUOTE) return -1;
    let at = start + 1;
    let hash = 0;
    for (let byte; (byte = bytes[at]) !== QUOTE; at++) {
      if (!(byte >= 32 && byte < 128) || byte === BACKSLASH) return -1;
      hash = (31 * hash + byte) & (CACHED_STRINGS - 1);
    }
    if (target === UNUSED) return at + 1;
    const known = this.strings[hash];
    let isKnown = known.length === at - start - 1;
    for (let index = 0; isKnown && index < known.length; index++) {
      isKnown = known.charCodeAt(index) === bytes[start + 1 + index];
    }
    // A slice would keep the whole block alive for as long as a node has this key.
    if (!isKnown) this.strings[hash] = JSON.parse(text.slice(start, at + 1)) as string;
    this.values[target] = this.strings[hash];
    return at + 1;
  }

  private number(bytes: Uint8Array, text: string, start: number, target: number): number {
    const isNegative = bytes[start] === MINUS;
    const first = isNegative ? start + 1 : start;
    let at = first;
    let digits = 0;
    for (let digit; (digit = bytes[at] - ZERO) >= 0 && digit <= 9; at++)
      digits = 10 * digits + digit;
    const whole = at - first;
    if (whole === 0 || (whole > 1 && bytes[first] === ZERO)) return -1;
    let decimals = 0;
    if (bytes[at] === POINT) {
      for (let digit; (digit = bytes[++at] - ZERO) >= 0 && digit <= 9; decimals++) {
        digits = 10 * digits + digit;
      }
      if (decimals === 0) return -1;
    }
    let isExact = whole + decimals <= EXACT_DIGITS;
    if ((bytes[at] | 32) === LOWER_E) {
      at += bytes[at + 1] === MINUS || bytes[at + 1] === PLUS ? 2 : 1;
      const exponent = at;
      while (bytes[at] >= ZERO && bytes[at] <= ZERO + 9) at++;
      if (at === exponent) return -1;
      isExact = false;
    }
    if (target === UNUSED) return at;
    this.values[target] = isExact
      ? (isNegative ? -digits : digits) / POWERS[decimals]
      : Number(text.slice(start, at));
    return at;
  }
}
