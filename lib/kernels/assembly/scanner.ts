// AssemblyScript. Finds the fields in lines of text; ../scanner.ts has the contract.

import {
  DIMENSION,
  ENDS,
  INPUT,
  IS_JSON,
  MAX_SCAN_DETAILS,
  MAX_SCAN_NUMBERS,
  MAX_SCAN_ROWS,
  MAX_SCAN_TEXTS,
  MAX_TEMPLATES,
  PLAN,
  POINTS,
  ROW_COUNT,
  TEXT_COUNT,
} from '../scanMemory';
import { byteAt, CR, find, LF } from './scanner/bytes';
import { delimitedLine } from './scanner/delimited';
import { forgetTexts } from './scanner/details';
import { jsonLine } from './scanner/json';
import { writePowers } from './scanner/numbers';

writePowers();

export function scan(start: i32, inputEnd: i32): void {
  const dimension = load<i32>(PLAN + DIMENSION);
  const isJson = load<i32>(PLAN + IS_JSON) != 0;
  const maxRows = min(MAX_SCAN_ROWS, MAX_SCAN_NUMBERS / dimension);
  const first = <usize>(INPUT + start);
  const limit = <usize>(INPUT + inputEnd);
  let next = first;
  let row = 0;
  forgetTexts(first, inputEnd - start);
  for (; next < limit && row < maxRows; row++) {
    if (load<i32>(TEXT_COUNT) + MAX_TEMPLATES * MAX_SCAN_DETAILS > MAX_SCAN_TEXTS) break;
    const point = POINTS + ((row * dimension) << 3);
    const found = isJson ? jsonLine(next, point, row) : delimitedLine(next, point, row);
    const end = found ? found : find(next, LF, LF, LF);
    next = end + (byteAt(end) == CR && end + 1 < limit && byteAt(end + 1) == LF ? 2 : 1);
    store<i32>(row << 2, found ? <i32>(next - first) : <i32>(first - next), ENDS);
  }
  store<i32>(ROW_COUNT, row);
}
