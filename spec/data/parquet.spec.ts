// Files of the Apache Parquet project's test set. DuckDB gave the counts and costs.
import { expect, it } from 'vitest';
import { probiJson } from '../support/cli.js';
import { dataPath, describeWithData } from '../support/needs.js';

describeWithData('Parquet files of other writers', () => {
  it.each([
    ['alltypes_plain.snappy', 'double_col', 2, 0, 10.1],
    ['byte_stream_split.zstd', 'f64', 300, 0, 235.6415],
    ['datapage_v2.snappy', 'c', 5, 0, 5],
    ['delta_encoding_optional_column', 'c_birth_year', 97, 3, 1466],
    ['float16_nonzeros_and_nans', 'x', 6, 2, 6],
    ['int32_decimal', 'value', 24, 0, 144],
    ['int32_with_null_pages', 'int32_field', 725, 275, 7.683264e11],
    ['lz4_raw_compressed', 'v11', 4, 0, 68.725],
  ])('%s, column %s', (name, column, rows, skipped, cost) => {
    const path = dataPath(`parquet/${name}.parquet`);
    const result = probiJson(['cluster', path, '-k', 1, '--columns', column]);
    expect(result).toMatchObject({ rows, skipped });
    expect(result.cost / cost).toBeCloseTo(1, 5);
  });
});
