// Lines of `name=value` or `name: value`, as sketches, loggers and query strings have them.

import { looksNumeric } from '../../values/numbers.js';
import { quantityOf } from '../../values/quantities.js';
import type { LineRecord, LineSyntax } from '../format.js';
import { afterTime } from '../leadingTime.js';

const WORD = String.raw`[\p{L}_][\p{L}\d_./-]{0,60}(?: ?[[(][^\])=:]{1,12}[\])])?`;
/** Only after a clear divider can a name have several words: in "21.5 C Hum: 50" it is "Hum". */
const NAME = new RegExp(
  String.raw`(?<=^|[,;|&\t] ?|  )(${WORD}(?: ${WORD}){1,3})(?::| =)(?!//)|(?<=^>?|[,;|&\s])(${WORD}) ?[=:](?!//)`,
  'gu',
);
const QUOTED = /"(?:\\.|[^\\"])*"/g;
const DIVIDERS = ',;|& \t';
const LABEL = /^[^\s,;|"]*$/;

export const PAIRS: LineSyntax = { name: 'names with values', recordOf };

function recordOf(text: string, isExpected: boolean): LineRecord | undefined {
  const { time, rest } = afterTime(text);
  const unquoted = rest.replace(QUOTED, (quoted) => '"'.repeat(quoted.length));
  const names = [...unquoted.matchAll(NAME)];
  if (names.length === 0) return undefined;
  const label = trimmed(rest.slice(0, names[0].index)).replace(/^>$/, '');
  const pairs = names.map((name, at): [string, string | string[]] => [
    name[1] ?? name[2],
    valueOf(trimmed(rest.slice(name.index + name[0].length, names[at + 1]?.index))),
  ]);
  // In "Mar 14 pi shed: temp=21.5", all up to the colon says who is writing.
  const hasSender = pairs[0][1] === '' && names[0][0].endsWith(':') && names[1]?.[0].endsWith('=');
  if (!hasSender && (!LABEL.test(label) || isAmount(label))) return undefined;
  const sender = hasSender ? pairs.shift()?.[0] : label;
  const around = Object.entries({ time, label: sender }).filter(([, value]) => value);
  const own = Object.fromEntries(pairs);
  // A name that comes twice is two lines run together, and a number without a name is a cell.
  const isSound =
    Object.keys(own).length === pairs.length && !pairs.some(([, value]) => hasCells(value));
  if (!isSound || !(isExpected || pairs.some(([, value]) => [value].flat().some(isAmount))))
    return undefined;
  return {
    fields: { ...Object.fromEntries(around), ...own },
    labels: around.map(([name]) => name).filter((name) => !(name in own)),
    isLone: pairs.length === 1 && !sender,
  };
}

function isAmount(text: string): boolean {
  return looksNumeric(text) || quantityOf(text) !== undefined;
}

function hasCells(value: string | string[]): boolean {
  return (
    typeof value === 'string' && !isAmount(value) && /[,;|\t] ?-?\d[\d.]*(?:$|[,;|\t])/.test(value)
  );
}

function trimmed(text: string): string {
  let end = text.length;
  while (end > 0 && DIVIDERS.includes(text[end - 1])) end--;
  return text.slice(0, end).trim();
}

/** Several numbers after one name are a list. */
function valueOf(text: string): string | string[] {
  if (/^".*"$/.test(text)) return text.slice(1, -1).replace(/\\(["\\])/g, '$1');
  if (isAmount(text)) return text;
  const parts = text.split(/[,;\s]+/);
  return parts.length > 1 && parts.every(isAmount) ? parts : text;
}
