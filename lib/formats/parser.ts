// The way from bytes, lines, messages and records to batches, for every format.

import { DataError, FormatError, show } from '../model/errors.js';
import { option } from '../model/optionNames.js';
import { LineRouter, type RouterKind } from './lineRouter.js';
import { Encoding, narrowed, wideEncodingOf } from './encoding.js';
import { ObjectReader } from './json/objectReader.js';
import { decodedIn, type Decoded } from './decoded.js';
import { DecodedReader } from './decodedReader.js';
import { LineSplitter, type LineHandler } from './lineSplitter.js';
import type { ParseOptions } from '../columns/parseOptions.js';
import { jsonCopy } from '../model/jsonCopy.js';
import type { Message, ParseInput, RecordInput, Sink, Stage } from '../model/reading.js';
import type { Line, RecordReader } from '../columns/recordReader.js';
import type { Joiner } from '../columns/joining/joiner.js';
import { PartReader } from '../columns/joining/partReader.js';
import { HEAD_LENGTH, RowReaders } from './rowReaders.js';
import { isBytes } from '../model/bytes.js';
import { sourceStartedBy } from '../model/sourceStart.js';
import type { Scan } from '../kernels/scanner.js';
import type { ScanPlan } from '../kernels/scanPlan.js';
import type { Batch } from '../model/batch.js';
import { withEveryRole, type StoredParser, type StoredRouter } from './stored.js';
import type { LikelyKey } from '../columns/selection.js';

/** Whole lines that end in LF, with what another thread has found in them. */
export class ScannedLines {
  constructor(
    readonly bytes: Uint8Array,
    readonly scan: Scan,
  ) {}
}

/** Turns its input into batches, each of which lasts only while the sink has it. */
export class Parser implements Stage<ParseInput | RecordInput | ScannedLines>, LineHandler {
  private readonly readers: RowReaders;
  private readonly encoding: Encoding;
  private readonly splitter: LineSplitter;
  /** For the bytes and lines of the current source. */
  private stream: LineRouter;
  private messages: LineRouter | undefined;
  /** For the records of the current source. */
  private objects: ObjectReader | undefined;
  /** For the rows of the current source, if it is binary. */
  private decoded: DecodedReader | undefined;
  private items = 0;

  /** A `joiner` that is given serves several parsers, and is finished by its owner. */
  constructor(
    private readonly options: ParseOptions,
    private readonly sink: Sink<Batch>,
    joiner?: Joiner,
  ) {
    this.readers = new RowReaders(options, sink, joiner);
    this.encoding = new Encoding(options.encoding, () =>
      options.onNote?.(
        `reading text that is not UTF-8 as Windows-1252; ${option('encoding')} says otherwise`,
      ),
    );
    this.splitter = new LineSplitter(this, this.encoding.wide);
    this.stream = this.streamRouter(undefined);
    const saved = options.checkpoint?.restore<StoredParser>('parse');
    if (saved) this.restore(saved);
    options.checkpoint?.track('parse', () => this.save());
  }

  get closed(): boolean {
    return this.sink.closed;
  }

  /** A column that no option uses, and that may name devices. */
  get likelyKey(): LikelyKey | undefined {
    return this.rows.selection.likelyKey;
  }

  /** The units of those of the columns that have one, as the option `units` takes them. */
  unitsOf(columns: readonly string[] = []): string[] {
    return columns.flatMap((column) => {
      const unit = this.readers.unitOf(column);
      return unit === undefined ? [] : `${column}=${unit}`;
    });
  }

  /** Whether a reading may come of several rows, and so of several sources. */
  get joinsRows(): boolean {
    return this.readers.joiner !== undefined;
  }

  private get rows(): RecordReader {
    return this.readers.reader;
  }

  /** The plan by which the next lines would be scanned, if there is one. */
  get plan(): ScanPlan | undefined {
    return this.stream.scanning?.plan;
  }

  /** The names of the coordinates, once they are chosen. */
  get columns(): readonly string[] {
    return this.rows.selection.columns;
  }

  set onUnread(listener: RecordReader['onUnread']) {
    this.rows.onUnread = listener;
  }

  /** Forgets all that was guessed, and reads these lines again. Call it between two inputs. */
  guessAgain(lines: readonly Line[]): void {
    const { line, source } = this.stream;
    const { onUnread } = this.rows;
    const hadMessages = this.messages !== undefined;
    this.readers.restore({});
    this.rows.onUnread = onUnread;
    this.stream = this.streamRouter(source);
    this.messages = this.objects = undefined;
    for (const one of lines) {
      this.stream.line = one.line - 1;
      if (hadMessages || one.topic !== undefined)
        this.pushMessage({ payload: one.text, topic: one.topic });
      else this.stream.text(one.text);
    }
    this.stream.line = line;
  }

  push(input: ParseInput | RecordInput | ScannedLines): void {
    this.items++;
    if (input instanceof ScannedLines) {
      if (this.splitter.isBetweenLines) this.block(input.bytes, input.scan);
      else this.splitter.push(input.bytes);
      return;
    }
    if (typeof input === 'string') {
      if (this.readers.awaitsHeader) this.seeHead(input.slice(0, HEAD_LENGTH));
      return this.stream.text(input);
    }
    if (!isBytes(input)) return isMessage(input) ? this.pushMessage(input) : this.pushRecord(input);
    const source = sourceStartedBy(input);
    if (source !== undefined) {
      this.endStream();
      this.stream = this.streamRouter(source);
    }
    const decoded = decodedIn(input);
    if (decoded) this.pushDecoded(decoded);
    else this.splitter.push(input);
  }

  finish(): void {
    this.endStream();
    this.messages?.finish();
    this.readers.finish();
  }

  block(bytes: Uint8Array, scan?: Scan): void {
    if (this.readers.awaitsHeader) {
      this.seeHead(new TextDecoder().decode(bytes.subarray(0, HEAD_LENGTH)));
    }
    this.stream.block(bytes, scan);
  }

  overflow(bytes: Uint8Array, isFirst: boolean, isLast: boolean): void {
    this.stream.overflow(bytes, isFirst, isLast);
  }

  private seeHead(text: string): void {
    if (this.rows.selection.choice) this.readers.awaitsHeader = false;
    else if (this.readers.seeHead(text)) this.reroute();
  }

  /** Hands what the routers hold to a new reader of rows. */
  private reroute(): void {
    const moved = (saved: StoredRouter): LineRouter => this.router(saved.kind).restore(saved);
    this.stream = moved(this.stream.save());
    this.messages &&= moved(this.messages.save());
  }

  private router(kind: RouterKind): LineRouter {
    return new LineRouter(kind, this.rows, this.encoding);
  }

  private streamRouter(source: string | undefined): LineRouter {
    const { live = false, skipBad = false } = this.options;
    return this.router({ source, patience: this.patienceFor(source), isMixed: live && skipBad });
  }

  private patienceFor(source: string | undefined): RouterKind['patience'] {
    return this.options.live ? 'feed' : source === undefined ? 'stream' : 'file';
  }

  private endStream(): void {
    this.splitter.end();
    this.stream.finish();
    this.objects?.finish();
    this.objects = this.decoded = undefined;
  }

  private pushDecoded(content: Decoded): void {
    this.decoded ??= new DecodedReader(this.rows, this.stream.source, (line) => this.push(line));
    this.decoded.push(content);
  }

  private pushRecord(record: unknown): void {
    if (typeof record !== 'object' || record === null) throw this.unexpected(record);
    const { source } = this.stream;
    this.objects ??= new ObjectReader(this.rows, { source, patience: this.patienceFor(source) });
    this.objects.push(record);
  }

  private unexpected(input: unknown): DataError {
    const expected = 'expected bytes, a string or a message with a payload, or a record';
    return new DataError(`${expected}, got ${show(input)}`, { item: this.items });
  }

  private pushMessage(message: Message): void {
    const { payload, topic } = message;
    if (typeof (topic ?? '') !== 'string') throw this.unexpected(message);
    if (this.readers.seeMessage(topic)) this.reroute();
    this.messages ??= this.router({ patience: 'feed', isMixed: true });
    const text = typeof payload === 'string' ? payload : this.textOf(payload);
    if (this.rows instanceof PartReader && this.rows.takesWhole(text, topic)) return;
    this.messages.message(text, topic ?? `message ${this.items}`, topic);
  }

  private textOf(payload: Uint8Array): string {
    const wide = wideEncodingOf(payload) ?? this.encoding.wide;
    return this.encoding.line(wide ? narrowed(payload, wide)[0] : payload);
  }

  private save(): StoredParser {
    const { selection } = this.rows;
    const { times } = this.rows.fields;
    const plain = jsonCopy({
      items: this.items,
      choice: selection.choice,
      columns: selection.columns,
      times: times.style,
      stream: this.stream.save(),
      messages: this.messages?.save(),
      objects: this.objects?.save(),
      readers: this.readers.save(),
    });
    return { version: 1, ...plain, splitter: this.splitter.save() };
  }

  private restore({ version, splitter, ...plain }: StoredParser): void {
    if (version !== 1) throw new FormatError('the saved state of parse is from a newer version');
    const { items, choice, columns, times, stream, messages, objects, readers } =
      withEveryRole(plain);
    if (readers) this.readers.restore(readers);
    // Rows that have been read in one way go on in that way, without further advice.
    if (choice) this.rows.pooling.isActive = this.rows.partialRows.isActive = false;
    this.items = items;
    this.rows.selection.choice = choice;
    this.rows.selection.columns = Object.freeze(columns);
    this.rows.fields.times.restore(times);
    this.stream = this.streamRouter(stream.kind.source).restore(stream);
    this.messages = messages && this.router(messages.kind).restore(messages);
    this.objects = objects && new ObjectReader(this.rows, objects.kind).restore(objects);
    this.splitter.restore(splitter);
  }
}

function isMessage(input: unknown): input is Message {
  const payload = (input as Partial<Message> | null | undefined)?.payload;
  return typeof payload === 'string' || isBytes(payload);
}
