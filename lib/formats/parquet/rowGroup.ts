// Presents a Parquet row group as typed columns, each decoded only when it is opened.

import type { ColumnMetaData, Compressors, DecodedArray, RowGroup, SchemaTree } from 'hyparquet';
import { assembleNested } from 'hyparquet/src/assemble.js';
import { readColumn } from 'hyparquet/src/column.js';
import { DEFAULT_PARSERS } from 'hyparquet/src/convert.js';
import { getTreePath, isListLike, isMapLike } from 'hyparquet/src/schema.js';
import type { ColumnGroup, TypedColumn } from '../decoded.js';
import { decoderOf, kindOf, type Decoder } from './leafValues.js';
import { PageCursor, pagesOf, readerOf, type Checksum } from './pageCursor.js';

/** What the row groups of one file share. */
interface ParquetFile {
  readonly schema: SchemaTree;
  readonly compressors: Compressors;
  readonly crc32: Checksum;
}

export function chunksOf({ columns }: RowGroup): ColumnMetaData[] {
  return columns.map(({ meta_data: chunk, file_path: path }) => {
    if (!chunk || path) throw new Error('a column is encrypted, or kept in another file');
    return chunk;
  });
}

/** Where a column chunk lies in its file. */
export function spanOf(chunk: ColumnMetaData): [start: number, end: number] {
  const start = Number(chunk.dictionary_page_offset || chunk.data_page_offset);
  return [start, start + Number(chunk.total_compressed_size)];
}

/** `bytes` hold the whole group, and begin at `offset` in the file. */
export function columnGroup(
  { schema, compressors, crc32 }: ParquetFile,
  group: RowGroup,
  bytes: Uint8Array,
  offset: number,
): ColumnGroup {
  const rows = Number(group.num_rows);
  const chunks = new Map(chunksOf(group).map((one) => [one.path_in_schema.join('\0'), one]));

  function leaf({ path, element }: SchemaTree): [Uint8Array, Decoder] {
    const chunk = chunks.get(path.join('\0'));
    if (!chunk) throw new Error('a row group lacks the column');
    const [start, end] = spanOf(chunk);
    const { type, codec } = chunk;
    const schemaPath = getTreePath(schema, path);
    const decoder = decoderOf({
      pathInSchema: path,
      type,
      element,
      schemaPath,
      codec,
      compressors,
    });
    return [bytes.subarray(start - offset, end - offset), decoder];
  }

  /** The values of a top-level field with lists or maps in it, which hyparquet puts together. */
  function assembled(field: SchemaTree): unknown[] {
    const parts = new Map<string, DecodedArray>();
    for (const node of leavesOf(field)) {
      const [stored, decoder] = leaf(node);
      Array.from(pagesOf(stored, crc32));
      const all = { groupStart: 0, selectStart: 0, selectEnd: rows, groupRows: rows };
      const { data } = readColumn(readerOf(stored), all, decoder);
      const values = data.flatMap((page) => Array.from(page as unknown[]));
      if (values.length !== rows) throw new Error('the column has the wrong length');
      parts.set(node.path.join('.'), values);
    }
    assembleNested(parts, field, DEFAULT_PARSERS);
    return parts.get(field.element.name) as unknown[];
  }

  function columnsOf(node: SchemaTree, field: SchemaTree): TypedColumn[] {
    const name = node.path.join('.');
    if (isNested(node)) {
      let values: unknown[] | undefined;
      const open: TypedColumn['open'] = () => {
        const all = (values ??= assembled(field).map((value) =>
          node.path.slice(1).reduce((outer, key) => outer && Reflect.get(outer, key), value),
        ));
        let at = 0;
        return (count) => all.slice(at, (at += count));
      };
      return [{ name, kind: 'nested', open }];
    }
    if (node.children.length > 0) return node.children.flatMap((child) => columnsOf(child, field));
    const open: TypedColumn['open'] = (isLabel) => {
      const [stored, decoder] = leaf(node);
      const cursor = new PageCursor(pagesOf(stored, crc32), decoder, isLabel);
      return (count) => cursor.next(count);
    };
    return [{ name, kind: kindOf(node.element), open }];
  }

  const columns = schema.children.flatMap((field) => columnsOf(field, field));
  return { format: 'Parquet', rows, columns };
}

function isNested(node: SchemaTree): boolean {
  const { repetition_type: repetition, logical_type: logical } = node.element;
  return (
    repetition === 'REPEATED' || logical?.type === 'VARIANT' || isListLike(node) || isMapLike(node)
  );
}

function leavesOf(node: SchemaTree): SchemaTree[] {
  return node.children.length > 0 ? node.children.flatMap(leavesOf) : [node];
}
