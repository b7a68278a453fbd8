// Finds where JSON values begin and end in lines of text.

import { show } from '../../model/errors.js';
import { MAX_JSON_DEPTH, MAX_LINE_BYTES, MAX_LINE_TEXT } from '../../model/inputLimits.js';
import type { Line } from '../../columns/recordReader.js';

export interface JsonHandler {
  value(value: unknown, at: Line): void;
  reject(reason: string, at: Line): void;
  /** Told when an array begins whose elements are the values. */
  beginList(): void;
}

interface JsonSplitterState {
  /** The unfinished value, and where it began. */
  open: Line | null;
  /** Its brackets that are still open, and its last character outside strings. */
  brackets: string;
  last: string;
  inString: boolean;
  escaped: boolean;
  /** Where the array began whose elements are the records. */
  list: Line | null;
  /** The rest of this line is lost to an error. */
  skipping: boolean;
}

const JSON_START =
  /^\s*(?:\{(?![\da-f-]{36}\})|\[\s*(?:$|[[{"\]]|(?:-?[\d.]+(?:e[+-]?\d+)?|null|NaN)\s*(?:[,\]]|$)))/i;
/** An array whose elements are records. */
export const LIST_START = /^\s*\[\s*[[{]/;
/** What Python and hand-written files add to JSON. */
const LENIENCIES = /"[^"\\]*(?:\\.[^"\\]*)*"|NaN|Infinity|,(?=\s*[}\]])/g;
const REPAIRS = new Map([
  ['NaN', 'null'],
  ['Infinity', '1e999'],
  [',', ''],
]);

export function startsLikeJson(text: string): boolean {
  return JSON_START.test(text);
}

/** Undefined if the text is no JSON, even with NaN, Infinity and trailing commas allowed. */
export function parsedJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    try {
      return JSON.parse(text.replace(LENIENCIES, (token) => REPAIRS.get(token) ?? token));
    } catch {
      return undefined;
    }
  }
}

export function mayBeTooDeep(text: string): boolean {
  if (text.length <= 2 * MAX_JSON_DEPTH) return false;
  let count = 0;
  for (const bracket of '{[') {
    for (let at = text.indexOf(bracket); at >= 0; at = text.indexOf(bracket, at + 1)) count++;
  }
  return count > MAX_JSON_DEPTH;
}

/** Finds the records in JSON text: a value a line, values over many lines, or an array of them. */
export class JsonSplitter {
  state: JsonSplitterState = {
    open: null,
    brackets: '',
    last: '',
    inString: false,
    escaped: false,
    list: null,
    skipping: false,
  };

  constructor(private readonly handler: JsonHandler) {}

  push(line: Line): void {
    const { text } = line;
    const { open, list } = this.state;
    if (open && this.interrupts(text[0])) {
      this.abandon();
      return this.push(line);
    }
    if (!open && isOneValue(text, list !== null)) {
      let value: unknown;
      try {
        value = JSON.parse(text);
      } catch {
        // The scan below finds out what is wrong.
      }
      if (value !== undefined) return this.handler.value(value, line);
    }
    this.pushPiece(line);
    this.endLine();
  }

  /** Scans a line, or a piece of one. */
  pushPiece(piece: Line): void {
    const { state } = this;
    const { text } = piece;
    let start = 0;
    for (let at = 0; at < text.length && !state.skipping; at++) {
      const character = text[at];
      if (state.inString) {
        state.inString = state.escaped || character !== '"';
        state.escaped = !state.escaped && character === '\\';
        continue;
      }
      if (character <= ' ') continue;
      const opens = character === '{' || character === '[';
      if (opens && !state.list && state.brackets === '[' && state.last === '[') {
        this.handler.beginList();
        state.list = state.open;
        state.open = null;
        state.brackets = '';
      }
      if (state.open || opens) {
        if (!state.open) start = at;
        state.open ??= { ...piece, text: '' };
        if (this.closesValue(character, opens)) this.emit(text.slice(start, at + 1));
      } else if (character === ']' && state.list) {
        state.list = null;
      } else if (character !== ',') {
        this.fail(`expected a JSON object or array, found ${show(text.slice(at, at + 70))}`, piece);
      }
    }
    if (state.open) this.extend(text.slice(start));
  }

  endLine(): void {
    if (this.state.inString) this.abandon();
    if (this.state.open) this.extend('\n');
    this.state.skipping = false;
  }

  /** Gives up an unfinished value. If it was only a cut line, the lines after it are read again. */
  abandon(): void {
    const { open } = this.state;
    if (!open) return;
    const lines = open.text.split('\n', 5);
    this.fail('the JSON value is cut short', open);
    this.state.skipping = false;
    if (lines.length > 4) return;
    lines.slice(1).forEach((text, index) => {
      if (/^[[{]/.test(text)) this.push({ ...open, text, line: open.line + index + 1 });
    });
  }

  finish(): void {
    const wasOpen = this.state.open !== null;
    while (this.state.open) this.abandon();
    const { list } = this.state;
    this.state.list = null;
    if (list && !wasOpen) this.handler.reject('the JSON array is cut short', list);
  }

  /** Whether a line that starts so cannot go on with the open value. */
  private interrupts(first: string): boolean {
    const { brackets, last } = this.state;
    if (first !== '{' && first !== '[') return false;
    return brackets.endsWith('{') ? last !== ':' : last !== '[' && last !== ',';
  }

  private closesValue(character: string, opens: boolean): boolean {
    const { state } = this;
    state.last = character;
    if (character === '"') state.inString = true;
    else if (character === '}' || character === ']') state.brackets = state.brackets.slice(0, -1);
    else if (opens && (state.brackets += character).length > MAX_JSON_DEPTH) {
      this.fail(`JSON may be nested at most ${MAX_JSON_DEPTH} deep`, state.open as Line);
      return false;
    }
    return state.brackets === '';
  }

  private extend(more: string): void {
    const open = this.state.open as Line;
    this.state.open = { ...open, text: open.text + more };
    if (this.state.open.text.length <= MAX_LINE_BYTES) return;
    this.fail(`one JSON value is longer than ${MAX_LINE_TEXT}`, open);
  }

  private emit(end: string): void {
    this.extend(end);
    const { open } = this.state;
    if (!open) return;
    this.state.open = null;
    const value = parsedJson(open.text);
    if (value === undefined) this.handler.reject(`${show(open.text)} is not valid JSON`, open);
    else this.handler.value(value, open);
  }

  private fail(reason: string, at: Line): void {
    const { state } = this;
    Object.assign(state, {
      open: null,
      brackets: '',
      inString: false,
      escaped: false,
      skipping: true,
    });
    if (state.list?.line === at.line) state.list = null;
    this.handler.reject(reason, at);
  }
}

/** Whether a line is worth handing to JSON.parse whole. A failure there is slow. */
function isOneValue(text: string, inList: boolean): boolean {
  const last = text.charCodeAt(text.length - 1);
  const isObject = last === 125 && text.charCodeAt(0) === 123;
  const isArray = last === 93 && text.charCodeAt(0) === 91 && (inList || !LIST_START.test(text));
  return (isObject || isArray) && !mayBeTooDeep(text);
}
