// Warns of columns that are probably no measurements, or that the scale does no justice.

import { show } from '../model/errors.js';
import { ROUNDING_NOISE } from '../model/moments.js';
import { realizationCount, type UncertainNode } from '../model/node.js';
import { option } from '../model/optionNames.js';
import type { Reading } from '../model/reading.js';
import { stepsOf } from './bookkeeping.js';

const TIME_NAME = /(^|[^a-z])(time|timestamp|ts|date|epoch|millis|year|month|day|hour|minute)$/i;
const COUNTER_NAME = /(^|[^a-z])(id|no|nr|index|idx|row|record|seq|sequence|counter|fcnt)$|^#$/i;
/** Fewer rows than this say nothing about a trend. */
const MIN_ROWS = 5;
const MAX_LISTED = 12;
const SWAMPING_RATIO = 20;
/** A column flickers if it has at most so many values, within this share of their size. */
const FLICKER_VALUES = 3;
const FLICKER_RANGE = 0.01;
const MIN_FLICKER_ROWS = 100;

/** Doubts about columns that were taken only because they are numeric. */
export function columnWarnings(readings: readonly Reading[], isScaled = false): string[] {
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
  const choice = option('columns', isListed ? others.join(',') : undefined);
  const warnings = likenesses.flatMap((likeness, index) =>
    likeness ? `column ${show(names[index])} looks like ${likeness}; choose with ${choice}` : [],
  );
  const variances = columns.map(variance);
  const largest = variances.reduce((best, value, at) => (value > variances[best] ? at : best), 0);
  const rest = variances.reduce((sum, value, at) => (at === largest ? sum : sum + value), 0);
  const swamps = rest > 0 && variances[largest] > SWAMPING_RATIO ** 2 * rest;
  if (swamps && !isScaled && readings.length >= MIN_ROWS) {
    const finding = `column ${show(names[largest])} varies far more than the rest`;
    warnings.push(
      `${finding} and will swamp them; consider ${option('standardize')} or ${option('columns')}`,
    );
  }
  return warnings.slice(0, 10);
}

/** Names the all but constant columns, whose last digit standardizing blows up. */
export function flickerWarnings(
  nodes: readonly UncertainNode[],
  names?: readonly string[],
): string[] {
  const rows = realizationCount(nodes);
  if (rows < MIN_FLICKER_ROWS) return [];
  return Array.from({ length: nodes[0].dimension }, (_, column) => column)
    .filter((column) => flickers(nodes, column))
    .map(
      (column) =>
        `column ${show(names?.[column] ?? column + 1)} only flickers in its last digit, but ` +
        `${option('standardize')} weighs it like the others; leave it out with ${option('columns')}`,
    );
}

function flickers(nodes: readonly UncertainNode[], column: number): boolean {
  const values = new Set<number>();
  for (const { coordinates, dimension } of nodes) {
    for (let at = column; at < coordinates.length; at += dimension) {
      if (values.add(coordinates[at]).size > FLICKER_VALUES) return false;
    }
  }
  const [least, most] = [Math.min(...values), Math.max(...values)];
  const range = (most - least) / Math.abs(most);
  return range > 2 * ROUNDING_NOISE && range <= FLICKER_RANGE;
}

function likenessOf(name: string, values: readonly number[]): string | undefined {
  const words = name.replace(/([a-z])([A-Z])/g, '$1 $2');
  if (TIME_NAME.test(words)) return 'a time';
  if (COUNTER_NAME.test(words)) return 'a counter or an id';
  if (values.length < MIN_ROWS) return undefined;
  const steps = stepsOf(values);
  const rises = steps.filter((step) => step > 0).length;
  const falls = steps.filter((step) => step < 0).length;
  // A clock may run newest first, or start again for each device.
  const hasDirection = Math.max(rises, falls) > 9 * Math.min(rises, falls);
  if (values[0] >= 1e9 && hasDirection) return 'a time';
  if (falls > 0 || rises === 0) return undefined;
  const isEven = steps.every((step) => step === steps[0]);
  const alwaysRises = values.length >= 50 && steps.every((step) => step > 0);
  return isEven || alwaysRises ? 'a counter or a time' : undefined;
}

/** Without the outer hundredth at each end, since a glitch is no reason to standardize. */
function variance(all: readonly number[]): number {
  const outer = Math.floor(all.length / 100);
  const values = [...all].sort((a, b) => a - b).slice(outer, all.length - outer);
  const mean = values.reduce((sum, value) => sum + value, 0) / values.length;
  return values.reduce((sum, value) => sum + (value - mean) ** 2, 0) / values.length;
}
