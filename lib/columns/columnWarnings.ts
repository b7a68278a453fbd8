// Warns of guessed columns that are probably no measurements.

import { show } from '../model/errors.js';
import { option } from '../model/optionNames.js';
import type { Reading } from '../model/reading.js';
import { shellWord } from './schema.js';

const TIME_NAME = /(^|[^a-z])(time|timestamp|ts|date|epoch|millis|year|month|day|hour|minute)$/i;
const COUNTER_NAME = /(^|[^a-z])(id|no|nr|index|idx|row|record|seq|sequence|counter|fcnt)$|^#$/i;
/** Fewer rows than this say nothing about a trend. */
const MIN_ROWS = 5;
const MAX_LISTED = 12;
const SWAMPING_RATIO = 20;

/** Doubts about columns that were taken only because they are numeric. */
export function columnWarnings(readings: readonly Reading[]): string[] {
  const names = readings[0]?.node ? [] : (readings[0]?.columns ?? []);
  if (names.length < 2) return [];
  const columns = names.map((_, index) => readings.map(({ point }) => point[index]));
  const likenesses = names.map((name, index) => likenessOf(name, columns[index]));
  // A column that never changes in a table without names is as a rule the device.
  const others = names.filter(
    (name, index) =>
      !likenesses[index] && !(/^\d+$/.test(name) && new Set(columns[index]).size === 1),
  );
  const isListed = others.length > 0 && others.length <= MAX_LISTED;
  const choice = option('columns', isListed ? shellWord(others.join(',')) : undefined);
  const warnings = likenesses.flatMap((likeness, index) =>
    likeness ? `column ${show(names[index])} looks like ${likeness}; choose with ${choice}` : [],
  );
  const variances = columns.map(variance);
  const largest = variances.reduce((best, value, at) => (value > variances[best] ? at : best), 0);
  const rest = variances.reduce((sum, value, at) => (at === largest ? sum : sum + value), 0);
  if (readings.length >= MIN_ROWS && rest > 0 && variances[largest] > SWAMPING_RATIO ** 2 * rest) {
    const finding = `column ${show(names[largest])} varies far more than the rest`;
    warnings.push(
      `${finding} and will swamp them; consider ${option('standardize')} or ${option('columns')}`,
    );
  }
  return warnings.slice(0, 10);
}

function likenessOf(name: string, values: readonly number[]): string | undefined {
  const words = name.replace(/([a-z])([A-Z])/g, '$1 $2');
  if (TIME_NAME.test(words)) return 'a time';
  if (COUNTER_NAME.test(words)) return 'a counter or an id';
  if (values.length < MIN_ROWS) return undefined;
  const steps = values.slice(1).map((value, at) => value - values[at]);
  if (steps.some((step) => step < 0) || !steps.some((step) => step > 0)) return undefined;
  if (values[0] >= 1e9) return 'a time';
  const isEven = steps.every((step) => step === steps[0]);
  const alwaysRises = values.length >= 50 && steps.every((step) => step > 0);
  return isEven || alwaysRises ? 'a counter or a time' : undefined;
}

function variance(values: readonly number[]): number {
  const mean = values.reduce((sum, value) => sum + value, 0) / values.length;
  return values.reduce((sum, value) => sum + (value - mean) ** 2, 0) / values.length;
}
