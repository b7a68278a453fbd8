// Presents the record batches of Arrow IPC data as typed columns.

import {
  CompressionType,
  getCompressionCodec,
  setCompressionCodec,
  tableFromIPC,
  Type,
  type Batch,
  type DataType,
} from '@uwdata/flechette';
import { decompress } from 'fzstd';
import { expansionFault } from '../../model/inputLimits.js';
import { clockText, longsAsNumbers } from '../columnar/typedValues.js';
import type { ColumnGroup, TypedColumn, Values } from '../decoded.js';
import { asJson } from '../json/asJson.js';
import { expandLz4Frame } from './lz4Frame.js';

type Field = Batch<unknown>;

const NUMBERS: number[] = [Type.Int, Type.Float, Type.Decimal, Type.Duration];
const LISTS = [Type.List, Type.LargeList, Type.FixedSizeList, Type.ListView, Type.LargeListView];
const NESTED: number[] = [...LISTS, Type.Map, Type.Struct];
/** By Arrow's number for the unit of a time. */
const PER_MILLISECOND = [1e-3, 1, 1e3, 1e6];

/** Takes a whole file, or messages of a stream that begin with its schema. */
export function recordBatches(data: Uint8Array | Uint8Array[]): ColumnGroup[] {
  const stored = [data].flat().reduce((sum, { length }) => sum + length, 0);
  const { schema, children } = withCodecs(stored, () =>
    tableFromIPC(data, { useBigInt: true, useMap: true }),
  );
  return (children[0]?.data ?? []).map(({ length: rows }, index) => ({
    format: 'Arrow',
    rows,
    columns: schema.fields.flatMap(({ name, type }, at) =>
      columnsOf(name, type, children[at].data[index], [], rows),
    ),
  }));
}

/** flechette keeps its codecs in a global table, which the program around us may also use. */
function withCodecs<Result>(stored: number, decode: () => Result): Result {
  const types = [CompressionType.LZ4_FRAME, CompressionType.ZSTD];
  const before = types.map(getCompressionCodec);
  let expanded = 0;
  for (const type of types) {
    const expand = (bytes: Uint8Array, size: number): Uint8Array => {
      const fault = expansionFault(stored, (expanded += size));
      if (fault) throw new Error(fault);
      if (type === CompressionType.LZ4_FRAME) return expandLz4Frame(bytes, size);
      // A copy, since typed arrays must be aligned.
      return new Uint8Array(decompress(bytes));
    };
    setCompressionCodec(type, { decode: expand, encode: (bytes) => bytes });
  }
  try {
    return decode();
  } finally {
    types.forEach((type, at) => setCompressionCodec(type, before[at] as never));
  }
}

/** A field of a struct is also null where one of its `parents` is. */
function columnsOf(
  name: string,
  type: DataType,
  field: Field,
  parents: Field[],
  rows: number,
): TypedColumn[] {
  if (type.typeId === Type.Struct) {
    return type.children.flatMap((child, at) =>
      columnsOf(`${name}.${child.name}`, child.type, field.children[at], [...parents, field], rows),
    );
  }
  const kind = kindOf(type.typeId === Type.Dictionary ? type.dictionary : type);
  const masks = [...parents, field].filter(({ nullCount }) => nullCount > 0);
  const open: TypedColumn['open'] = (isLabel) => {
    if (field.length < rows) throw new Error('the column ends early');
    let next = 0;
    return (count) => {
      const from = next;
      next += count;
      const numbers = numbersOf(type, field, from, next, isLabel);
      const values = numbers ?? valuesOf(type, field, from, next, kind);
      const none = values instanceof Float64Array ? NaN : null;
      for (const mask of masks) {
        for (let at = 0; at < count; at++) if (!mask.isValid(from + at)) values[at] = none;
      }
      return values as Values;
    };
  };
  return [{ name, kind, open }];
}

function kindOf({ typeId }: DataType): TypedColumn['kind'] {
  if (typeId === Type.Timestamp || typeId === Type.Date) return 'time';
  return NUMBERS.includes(typeId) ? 'number' : NESTED.includes(typeId) ? 'nested' : 'text';
}

/** A copy of the values, if they are stored as plain numbers. */
function numbersOf(
  type: DataType,
  { values }: Field,
  from: number,
  to: number,
  isLabel: boolean,
): Float64Array | undefined {
  const isFloat = type.typeId === Type.Float && type.precision > 0;
  if (!isFloat && type.typeId !== Type.Int && type.typeId !== Type.Timestamp) return undefined;
  const part = values.subarray(from, to);
  if (part.length < to - from) throw new Error('the column ends early');
  if (!(part instanceof BigInt64Array || part instanceof BigUint64Array)) {
    return new Float64Array(part);
  }
  if (type.typeId !== Type.Timestamp) return isLabel ? undefined : longsAsNumbers(part);
  if (type.unit > 0) return longsAsNumbers(part, PER_MILLISECOND[type.unit]);
  return longsAsNumbers(part).map((seconds) => 1000 * seconds);
}

function valuesOf(
  type: DataType,
  field: Field,
  from: number,
  to: number,
  kind: TypedColumn['kind'],
): Float64Array | unknown[] {
  const values: unknown[] = [];
  for (let row = from; row < to; row++) {
    const value = field.at(row) ?? null;
    const isClock = type.typeId === Type.Time && value !== null;
    values.push(isClock ? clockText(Number(value) / PER_MILLISECOND[type.unit]) : asJson(value, 1));
  }
  return kind === 'time' ? Float64Array.from(values, (time) => Number(time ?? NaN)) : values;
}
