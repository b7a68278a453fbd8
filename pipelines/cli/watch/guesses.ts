// Notices when a feed's rows nearly all disagree with its columns. Columns that were guessed are
// guessed again, and columns that were mistyped end the run.

import type { Line } from '../../../lib/columns/recordReader.js';
import { listed } from '../../../lib/columns/schema.js';
import { isAboutCall } from '../../../lib/columns/selection.js';
import { Parser } from '../../../lib/formats/parser.js';
import { rowCount, type Batch } from '../../../lib/model/batch.js';
import { ArgumentError } from '../../../lib/model/errors.js';
import type { ParseInput, Stage } from '../../../lib/model/reading.js';
import type { StageStore } from '../../../lib/model/stageStore.js';
import type { SummaryKeeper } from '../../../lib/summary/summaryKeeper.js';
import { counted } from '../../../lib/values/counts.js';
import type { NodeReader } from '../../nodeReader.js';
import type { ClusterTextOptions } from '../../settings/options.js';
import type { InputReport } from '../inputReport.js';

/** The columns are guessed again after 16 unreadable lines, if 9 rows fail for each that is read. */
const DOUBT = { lines: 16, ratio: 9 };
/** So many rows without a column that was asked for, and none with it, show a typo. */
const ROWS_FOR_TYPO = 100;
/** Unread lines are kept only while the guess has at most so many rows, or is in doubt. */
const ROWS_THAT_PROVE = 1000;
const MAX_KEPT_CHARACTERS = 2 ** 23;
const LISTED_SHAPES = 3;

/** Reads a feed into nodes, and keeps an eye on its columns. */
export class CheckedReader implements Stage<ParseInput> {
  private readonly reader: NodeReader;
  private unread: Line[] = [];
  private unreadCharacters = 0;
  /** How often each reason has said that a column is not there. */
  private readonly misses = new Map<string, number>();

  constructor(
    private readonly options: ClusterTextOptions,
    private readonly report: InputReport,
    private readonly keeper: SummaryKeeper,
    onBatch: (batch: Batch) => void,
  ) {
    this.reader = report.openReader(options, keeper, onBatch);
    this.reader.parser.onUnread = (reason, line) => this.noteUnread(reason, line);
  }

  push(input: ParseInput): void {
    this.reader.push(input);
    if (this.misses.size > 0) this.stopAtTypo(ROWS_FOR_TYPO);
    if (this.unread.length >= DOUBT.lines) this.reconsider();
  }

  finish(): void {
    this.reader.finish();
    this.stopAtTypo(1);
  }

  private get isInDoubt(): boolean {
    const { rows, byCause } = this.report.tally;
    return (byCause.missing ?? 0) + (byCause.malformed ?? 0) >= DOUBT.ratio * rows;
  }

  private noteUnread(reason: string, line: Line): void {
    const { misses, unread } = this;
    const { rows } = this.report.tally;
    const { columns, geo } = this.options.parse ?? {};
    if (rows === 0 && isAboutCall(reason) && (misses.size < ROWS_FOR_TYPO || misses.has(reason))) {
      misses.set(reason, (misses.get(reason) ?? 0) + 1);
    }
    if (columns || geo || (rows > ROWS_THAT_PROVE && !this.isInDoubt)) return;
    // A line with several records is told of once for each.
    const last = unread.at(-1);
    if (
      last &&
      last.line === line.line &&
      last.source === line.source &&
      last.text === line.text &&
      line.topic === undefined
    )
      return;
    if ((this.unreadCharacters += line.text.length) <= MAX_KEPT_CHARACTERS) unread.push(line);
  }

  private stopAtTypo(least: number): void {
    const { tally } = this.report;
    if (tally.rows > 0 || tally.byCause.remainder || this.reader.parser.columns.length > 0)
      this.misses.clear();
    const misses = [...this.misses].sort((a, b) => b[1] - a[1]);
    if (misses.reduce((sum, [, count]) => sum + count, 0) < least) return;
    const [first, ...others] = misses.slice(0, LISTED_SHAPES).map(([reason]) => reason);
    const more = others.map((reason) =>
      reason.replace(/^.*?; the columns are /, '; other rows have '),
    );
    throw new ArgumentError(first + more.join(''));
  }

  private reconsider(): void {
    const { unread, reader, report, options } = this;
    this.unread = [];
    this.unreadCharacters = 0;
    const before = reader.parser.columns;
    if (before.length === 0 || reader.parser.joinsRows || !this.isInDoubt) return;
    const better = this.columnsOf(unread);
    if (!better || listed(better) === listed(before)) return;
    const { tally } = report;
    report.note(
      `nearly every row disagrees with the columns ${listed(before)}, so the summary starts anew without the ${counted(tally.rows, 'row')} that had them`,
    );
    const store: StageStore | undefined = options.checkpoint && {
      restore: () => undefined,
      track: (stage, save) => options.checkpoint?.track(stage, save),
    };
    tally.countSkipped('missing', tally.rows);
    tally.rows = 0;
    tally.reopen(unread.length);
    report.forgetColumns();
    this.keeper.clear(store);
    reader.startOver(unread, store);
  }

  /** The columns by which nearly all of these lines can be read, if there are such. */
  private columnsOf(lines: readonly Line[]): readonly string[] | undefined {
    let rows = 0;
    const count = { closed: false, next: (batch: Batch): void => void (rows += rowCount(batch)) };
    const trial = new Parser({ ...this.options.parse, skipBad: true }, count);
    trial.guessAgain(lines);
    return rows >= 0.75 * lines.length ? trial.columns : undefined;
  }
}
