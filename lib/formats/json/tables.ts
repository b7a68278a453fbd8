// The ways in which one JSON object can hold a table: by column, by id, or as a series a metric.

import { isContainer, isObject, type JsonObject } from './paths.js';

/** The records in an object with lists of one length, if there are at least `least` lists. */
export function byColumn(holder: JsonObject, least: number): JsonObject[] | undefined {
  const lists = Object.entries(holder).filter(
    (entry): entry is [string, unknown[]] => Array.isArray(entry[1]) && !entry[1].some(isContainer),
  );
  const length = lists.reduce((most, [, list]) => Math.max(most, list.length), 0);
  const columns = lists.filter(([, list]) => list.length === length);
  // Beside rows without names, `columns` is their header.
  if (columns.length < least || length < least || Array.isArray(holder.columns)) return undefined;
  return Array.from({ length }, (_, row) =>
    Object.fromEntries(columns.map(([name, list]) => [name, list[row]])),
  );
}

/** Whether an object's values are records of one kind, and its keys their ids. */
export function isKeyedById(holder: JsonObject): boolean {
  const entries = Object.entries(holder);
  if (entries.length < 2 || !entries.every(([, one]) => isObject(one))) return false;
  if (entries.length === 2 && !entries.every(([id]) => /\d/.test(id))) return false;
  const names = Object.keys(entries[0][1] as JsonObject);
  const isAlike = ([, one]: [string, unknown]): boolean =>
    2 * names.filter((name) => name in (one as JsonObject)).length > names.length;
  return 2 * entries.filter(isAlike).length > entries.length;
}

/**
 * The records in `{ "temp": [{ "ts": 1, "value": 21.5 }], "hum": [...] }`, as ThingsBoard writes
 * it: one for each time, with the metrics that have a value then.
 */
export function bySeries(holder: JsonObject): JsonObject[] | undefined {
  const series = Object.entries(holder);
  const first: unknown = series.map(([, list]) => Array.isArray(list) && list[0]).find(Boolean);
  const clock = isObject(first) && Object.keys(first).find((name) => name !== 'value');
  if (series.length < 2 || !clock || !/^(?:ts|t|time|timestamp|date)$/i.test(clock)) return;
  const isSample = (one: unknown): one is JsonObject =>
    isObject(one) && 'value' in one && clock in one && Object.keys(one).length === 2;
  const records = new Map<string, JsonObject>();
  for (const [name, list] of series) {
    if (!Array.isArray(list) || !list.every(isSample)) return undefined;
    const repeats = new Map<unknown, number>();
    for (const { [clock]: time, value } of list) {
      // Values of one metric at one time each keep a record.
      const repeat = repeats.get(time) ?? 0;
      repeats.set(time, repeat + 1);
      const id = `${repeat} ${String(time)}`;
      records.set(id, { [clock]: time, ...records.get(id), [name]: value });
    }
  }
  return [...records.values()];
}
