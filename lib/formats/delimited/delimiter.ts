// Guesses the delimiter from the first lines.

import { isComment } from '../../values/blankLines.js';
import { MONITOR_STAMP, type Dialect } from './fields.js';
import { countOf } from '../../values/kinds.js';
import type { Line, RecordReader } from '../../columns/recordReader.js';
import { profileOf, sampleRows, type SampleRow } from './sample.js';

/** Rarer characters first: where two divide equally well, the rarer is no accident. */
const DELIMITERS = ['\t', ';', '|', ','];
/** What is left of numbers when a line is divided at the wrong character. */
const DEBRIS = /^[-+.,;|\s]*\d[-+\d.,;|\seE]*$/;
const ENDS_IN_TWO_NUMBERS = /(?:^|\s)[-+]?\d\S*\s+[-+]?\d+$/;
const EXCEL_HINT = /^"?sep=(.)"?\s*$/i;

interface Division {
  readonly dialect: Dialect;
  readonly sample: SampleRow[];
}

interface Trial extends Division {
  readonly score: number;
  readonly isClean: boolean;
}

/** Finds the delimiter that leaves the most numbers whole, in rows of one width. */
export function divide(lines: readonly Line[], rows: RecordReader): Division {
  const { delimiter, decimal, comment, quote = '"' } = rows.options;
  const hasStamps = lines.some(({ text }) => MONITOR_STAMP.test(text));
  const attempt = (plain: Dialect): Trial => {
    // Between spaces, the stamp and its arrow are columns like any other.
    const dialect = hasStamps && plain.delimiter !== ' ' ? { ...plain, hasStamps } : plain;
    const sample = sampleRows(lines, dialect, rows.fields.missing, comment);
    return scored(
      dialect,
      sample.filter(({ text }) => !EXCEL_HINT.test(text)),
    );
  };
  const bySpaces = (): Trial => {
    const plain = attempt({ delimiter: ' ', quote });
    if (quote === '' || !plain.sample.some(({ kinds }) => kinds.includes('time'))) return plain;
    const joined = attempt({ delimiter: ' ', quote, joinsTimes: true });
    return hasHeader(joined.sample) && !hasHeader(plain.sample) ? joined : plain;
  };
  const declared = delimiter ?? EXCEL_HINT.exec(lines[0]?.text ?? '')?.[1];
  if (declared) return declared === ' ' ? bySpaces() : attempt({ delimiter: declared, quote });

  const texts = lines.map(({ text }) => text).filter((text) => !isComment(text, comment));
  const occurs = (character: string): boolean => texts.some((text) => text.includes(character));
  const commaIsDecimal = decimal === ',' && !occurs(quote || '\n') && !occurs(', ');
  const trials = DELIMITERS.filter((one) => occurs(one) && !(one === ',' && commaIsDecimal)).map(
    (one) => attempt({ delimiter: one, quote }),
  );
  if (trials.length === 0) trials.push(attempt({ delimiter: decimal === ',' ? ';' : ',', quote }));
  const best = trials.reduce((first, second) => (second.score > first.score ? second : first));
  if (best.isClean || !(occurs(' ') || occurs('\t'))) return best;
  const spaced = bySpaces();
  return spaced.score > best.score ? spaced : best;
}

function hasHeader(sample: readonly SampleRow[]): boolean {
  const profile = profileOf(sample);
  const areNames = ({ cells }: SampleRow): boolean => !cells.some((cell) => DEBRIS.test(cell));
  return sample.some((row) => row.numbers === 0 && row.filled === profile?.width && areNames(row));
}

function scored(dialect: Dialect, sample: SampleRow[]): Trial {
  const profile = profileOf(sample);
  if (!profile) {
    // With no numbers to go by, as in a header alone, more cells are better.
    const widest = sample.reduce((most, row) => Math.max(most, row.filled), 1);
    return {
      dialect,
      sample,
      score: dialect.delimiter === ' ' ? 0 : 0.1 - 0.1 / widest,
      isClean: false,
    };
  }
  let values = 0;
  let debris = 0;
  for (const { cells, kinds, numbers } of profile.rows) {
    values += numbers + countOf(kinds, 'time');
    debris += cells.filter((cell, at) => kinds[at] === 'text' && isDebris(cell, dialect)).length;
  }
  const isEven = sample.every(
    (row) => row.numbers === 0 || row.isComment || row.cells.length === profile.cells,
  );
  const agreesWithHeader = profile.width > 1 && hasHeader(sample);
  return {
    dialect,
    sample,
    score: Math.max(0.2, values - debris) * (agreesWithHeader ? 2.5 : 1),
    isClean: profile.cells > 1 && (debris === 0 || agreesWithHeader) && isEven,
  };
}

function isDebris(cell: string, { delimiter }: Dialect): boolean {
  const marks = delimiter === ' ' ? /[,;|]/ : /[,;|\s]/;
  if (cell.length > 1000 || !marks.test(cell)) return false;
  return DEBRIS.test(cell) || (delimiter === ',' && ENDS_IN_TWO_NUMBERS.test(cell));
}
