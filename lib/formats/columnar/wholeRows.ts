// Decodes all the columns of a group, for a row listener that gives the rows back.
import { undecodable, type ColumnGroup } from '../decoded.js';
import { asJson } from '../json/asJson.js';
import { timeText } from './typedValues.js';

const BLOCK_ROWS = 1024;

/** Every value of each row of a group, as JSON would hold it. */
export function* wholeRows(group: ColumnGroup, source: string | undefined): Generator<unknown[]> {
  const { columns, rows } = group;
  try {
    const cursors = columns.map((column) => column.open(true));
    for (let done = 0; done < rows; done += BLOCK_ROWS) {
      const length = Math.min(BLOCK_ROWS, rows - done);
      const block = cursors.map((cursor) => cursor(length));
      for (let row = 0; row < length; row++) {
        yield columns.map(({ kind }, at) => {
          const value = block[at][row];
          if (typeof value !== 'number') return asJson(value, 1);
          if (Number.isNaN(value)) return null;
          if (kind === 'time') return timeText(value);
          return Number.isFinite(value) ? value : String(value);
        });
      }
    }
  } catch (error) {
    throw undecodable(group, error, { source });
  }
}
