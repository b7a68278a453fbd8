// Gives Parquet's stored values their meaning: numbers, times or labels.

import type { DecodedArray, SchemaElement } from 'hyparquet';
import { convert, DEFAULT_PARSERS } from 'hyparquet/src/convert.js';
import { clockText, longsAsNumbers } from '../columnar/typedValues.js';
import type { TypedColumn, Values } from '../decoded.js';
import { asJson } from '../json/asJson.js';

export type Decoder = Parameters<typeof convert>[1];

const PER_MILLISECOND: Record<string, number> = { MILLIS: 1, MICROS: 1e3, NANOS: 1e6 };

function logicalType({ logical_type, converted_type }: SchemaElement): string {
  return logical_type?.type ?? converted_type?.replace(/_(MILLIS|MICROS)$/, '') ?? '';
}

function perMillisecond({ logical_type: logical, converted_type }: SchemaElement): number {
  return PER_MILLISECOND[
    logical && 'unit' in logical ? logical.unit : (converted_type?.slice(-6) ?? '')
  ];
}

export function kindOf(element: SchemaElement): TypedColumn['kind'] {
  const logical = logicalType(element);
  if (logical === 'TIMESTAMP' || logical === 'DATE' || element.type === 'INT96') return 'time';
  if (logical === 'DECIMAL' || logical === 'FLOAT16') return 'number';
  if (logical === 'JSON') return 'nested';
  const isNumber = ['INT32', 'INT64', 'FLOAT', 'DOUBLE'].includes(element.type ?? '');
  return isNumber && logical !== 'TIME' ? 'number' : 'text';
}

/** Whether `leafValues` gives a `Float64Array`. */
export function givesNumbers(element: SchemaElement, isLabel: boolean): boolean {
  const kind = kindOf(element);
  return kind === 'time' || (kind === 'number' && !(isLabel && element.type === 'INT64'));
}

export function decoderOf(parts: Omit<Decoder, 'parsers'>): Decoder {
  const { element } = parts;
  const { logical_type: logical } = element;
  // hyparquet knows a decimal or a date only by its older annotation.
  const older =
    logical?.type === 'DECIMAL'
      ? { converted_type: logical.type, scale: logical.scale }
      : logical?.type === 'DATE' && { converted_type: logical.type };
  return { ...parts, element: { ...element, ...older }, parsers: DEFAULT_PARSERS };
}

export function leafValues(stored: DecodedArray, decoder: Decoder, isLabel: boolean): Values {
  const { element } = decoder;
  const logical = logicalType(element);
  if (logical === 'TIMESTAMP' && stored instanceof BigInt64Array) {
    return longsAsNumbers(stored, perMillisecond(element));
  }
  if (logical === 'TIME') {
    const unit = perMillisecond(element);
    return Array.from(stored as unknown[], (time) => clockText(Number(time) / unit));
  }
  const values = convert(stored, decoder);
  if (!givesNumbers(element, isLabel)) {
    return Array.from(values as unknown[], (value) => asJson(value, 1));
  }
  if (values instanceof Float64Array) return values;
  if (values instanceof BigInt64Array || values instanceof BigUint64Array) {
    return longsAsNumbers(values);
  }
  return new Float64Array(Array.isArray(values) ? values.map(Number) : values);
}
