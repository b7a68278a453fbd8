// InfluxDB's line protocol: `air,site=shed temp=21.5,hum=50i 1710410400000000000`.

import type { LineRecord, LineSyntax } from '../format.js';

/** A backslash escapes a comma, an equals sign or a space. Elsewhere it stands for itself. */
const NAME = String.raw`(?:\\.|[^\\,= ])+`;
const MEASUREMENT = new RegExp(NAME, 'y');
const TAG = new RegExp(`,(${NAME})=(${NAME})`, 'y');
const FIELD = new RegExp(String.raw`(?:,| +)(${NAME})=("(?:\\.|[^\\"])*"|[^,"= ]+)`, 'y');
const END = /^(?: +(-?\d+))? *$/;
const NUMBER = /^(?:[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?|-?\d+i|\d+u)$/i;
const BOOLEAN = /^(?:t|f|true|false)$/i;

export const LINE_PROTOCOL: LineSyntax = { name: 'line protocol', recordOf };

function recordOf(text: string, isExpected: boolean): LineRecord | undefined {
  let at = 0;
  const next = (pattern: RegExp): RegExpExecArray | null => {
    pattern.lastIndex = at;
    const match = pattern.exec(text);
    if (match) at = pattern.lastIndex;
    return match;
  };
  const measurement = next(MEASUREMENT)?.[0];
  // A line that begins with a time or a number is some logger's own.
  if (measurement === undefined || (!isExpected && /^\[?\d[\d:.,TZ+\]-]*$/.test(measurement)))
    return undefined;
  const tags = new Map<string, unknown>([['measurement', unescaped(measurement)]]);
  for (let tag; (tag = next(TAG));) tags.set(unescaped(tag[1]), unescaped(tag[2]));
  const values = new Map<string, unknown>();
  for (let field; text[at] === (values.size === 0 ? ' ' : ',') && (field = next(FIELD));) {
    const [, name, value] = field;
    if (!isExpected && !NUMBER.test(value) && !BOOLEAN.test(value) && value[0] !== '"')
      return undefined;
    values.set(unescaped(name), valueOf(value));
  }
  const end = END.exec(text.slice(at));
  if (!end || values.size === 0) return undefined;
  if (end[1]) tags.set('time', end[1]);
  return {
    fields: Object.fromEntries([...tags, ...values]),
    labels: [...tags.keys()].filter((name) => !values.has(name)),
    isLone: tags.size + values.size === 2,
  };
}

function unescaped(name: string): string {
  return name.includes('\\') ? name.replace(/\\([,= ])/g, '$1') : name;
}

function valueOf(text: string): unknown {
  if (text[0] === '"') return text.slice(1, -1).replace(/\\(["\\])/g, '$1');
  if (BOOLEAN.test(text)) return /^t/i.test(text);
  if (!NUMBER.test(text)) return text;
  // As text, an integer that is an id keeps all its digits.
  return /[iu]$/i.test(text) ? text.slice(0, -1) : Number(text);
}
