// Writes numbers, distances and times as the page shows them.

const formats = new Map<number, Intl.NumberFormat>();
const compact = new Intl.NumberFormat('en-US', {
  notation: 'compact',
  maximumSignificantDigits: 4,
});

const evenCompact = new Intl.NumberFormat('en-US', {
  notation: 'compact',
  minimumSignificantDigits: 4,
  maximumSignificantDigits: 4,
});

function fixed(value: number, decimals: number): string {
  let format = formats.get(decimals);
  if (!format) {
    const digits = { minimumFractionDigits: decimals, maximumFractionDigits: decimals };
    formats.set(decimals, (format = new Intl.NumberFormat('en-US', digits)));
  }
  return format
    .format(value)
    .replace(/^-(?=[0.]+$)/, '')
    .replace('-', '−');
}

const isExtreme = (size: number): boolean => size >= 1e15 || (size > 0 && size < 1e-6);
const exponential = (value: number, digits = 4): string =>
  value === 0 ? '0' : Number(value.toPrecision(digits)).toExponential().replace(/^-/, '−');
const decimalsFor = (step: number): number =>
  Math.max(0, Math.min(20, -Math.floor(Math.log10(step) + 1e-9)));

/** Four digits, or all of the whole part. */
export function figure(value: number): string {
  if (isExtreme(Math.abs(value))) return exponential(value);
  return fixed(value, Number.isInteger(value) ? 0 : decimalsFor(Math.abs(value) / 1000));
}

/** Such as `43.21M`. */
export function brief(value: number): string {
  return value >= 1e6 && value < 1e15 ? evenCompact.format(value) : figure(value);
}

export function score(value: number): string {
  return value < 1000 ? fixed(value, 2) : brief(value);
}

export function percent(share: number): string {
  return share > 0 && share < 0.0005 ? '<0.1%' : `${fixed(100 * share, 1)}%`;
}

/** One format for a column of numbers, with digits enough to tell near values apart. */
export function columnFormat(
  values: readonly number[],
  leastDecimals = 0,
): (value: number) => string {
  const largest = Math.max(...values.map(Math.abs));
  const range = Math.max(...values) - Math.min(...values) || largest;
  const digits = Math.min(17, 4 + Math.ceil(Math.log10(largest / range + 1)));
  if (isExtreme(largest)) return (value) => exponential(value, digits);
  const step = Math.max(Math.min(range, largest), largest * 1e-12) / 1000;
  const decimals = values.every(Number.isInteger) ? 0 : decimalsFor(step);
  return (value) => fixed(value, Math.max(leastDecimals, decimals));
}

/** Labels for evenly spaced values. */
export function tickLabels(values: readonly number[]): string[] {
  const largest = Math.max(...values.map(Math.abs));
  const step = Number(Math.abs(values[1] - values[0] || largest || 1).toPrecision(3));
  const digits = Math.min(16, Math.ceil(Math.log10(largest / step + 1)) + 2);
  if (isExtreme(largest)) return values.map((value) => exponential(value, digits));
  if (largest >= 1e4 && step >= largest / 100) return values.map((value) => compact.format(value));
  const decimals = decimalsFor(step) + (/^2\.5e(-|\+0)/.test(step.toExponential()) ? 1 : 0);
  return values.map((value) => fixed(value, decimals));
}

export function meters(value: number): string {
  const [length, unit] = value >= 1000 ? [value / 1000, 'km'] : [value, 'm'];
  return `${length >= 1e6 ? brief(length) : figure(Number(length.toPrecision(4)))} ${unit}`;
}

export function utcTime(milliseconds: number): string {
  const date = new Date(milliseconds);
  if (Number.isNaN(date.getTime())) return figure(milliseconds);
  return date
    .toISOString()
    .replace('T', ' ')
    .replace(/(\.000)?Z$/, '');
}

/** Without the milliseconds. */
export function utcSecond(milliseconds: number): string {
  return utcTime(1000 * Math.floor(milliseconds / 1000));
}

export function signed(value: number): string {
  return `${value > 0 ? '+' : ''}${figure(value)}`;
}

/** Columns without a header go by number. */
export function columnName(name: string): string {
  return /^\d+$/.test(name) ? `Column ${name}` : name;
}

/** For a round number, whose trailing zeros would claim digits that it lacks. */
export function withoutZeros(text: string): string {
  return text.replace(/(\.\d*?[1-9])0+(?!\d)|\.0+(?!\d)/, '$1');
}
