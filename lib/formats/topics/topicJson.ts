// JSON after a topic, a time or both, as `mosquitto_sub -v` prints it: `home/shed {"temp":21.5}`.

import type { LineRecord, LineSyntax } from '../format.js';
import { isObject } from '../json/paths.js';
import { parsedJson } from '../json/splitter.js';
import { afterTime } from '../leadingTime.js';

/** One word, or more if the first has a slash. Anything else may be the cells of a table. */
const TOPIC_THEN_JSON = /^(?:([^\s,;|"{[/]*\/[^\t,;|"{[]{0,500}|[^\s,;|"{[/]+)[ \t]+)?([{[].*)$/;
const TOPIC_THEN_TEXT = /^([^\s,;|"{[]+)[ \t]([^{[]*)$/;

export const TOPIC_JSON: LineSyntax = { name: 'JSON after a topic', recordOf };

function recordOf(text: string, isExpected: boolean): LineRecord | undefined {
  const { time, rest } = afterTime(text);
  const json = TOPIC_THEN_JSON.exec(rest);
  // Other topics of the broker carry words, such as "online".
  const match = json ?? (isExpected ? TOPIC_THEN_TEXT.exec(rest) : null);
  if (!match) return undefined;
  const topic = (match[1] as string | undefined)?.trim();
  if (!isExpected && (topic === undefined ? !time : /^[-+\d.]+$/.test(topic))) return undefined;
  const payload = json ? parsedJson(match[2]) : match[2];
  if (payload === undefined || (!isExpected && !isObject(payload) && !topic?.includes('/')))
    return undefined;
  const around = Object.entries({ time, topic }).filter(([, value]) => value !== undefined);
  const own = isObject(payload) ? payload : { payload };
  return {
    fields: { ...Object.fromEntries(around), ...own },
    labels: around.map(([name]) => name).filter((name) => !(name in own)),
    topic,
  };
}
