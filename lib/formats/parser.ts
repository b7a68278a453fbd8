import { DataError, FormatError, show } from '../model/errors.js';
import { option } from '../model/optionNames.js';
import { LineRouter, type RouterKind, type LineRouterState } from './lineRouter.js';
import { Encoding, narrowed, wideEncodingOf } from './encoding.js';
import { LineSplitter, type LineHandler, type SplitterState } from './lineSplitter.js';
import type { ParseOptions } from '../columns/parseOptions.js';
import { jsonCopy } from '../model/jsonCopy.js';
import type { Message, ParseInput, Reading, Sink, Stage } from '../model/reading.js';
import { RecordReader } from '../columns/recordReader.js';
import type { Choice } from '../columns/selection.js';
import { sourceStartedBy } from '../model/sourceStart.js';
import type { TimeStyle } from '../values/times.js';

interface ParserState {
  version: 1;
  items: number;
  choice?: Choice;
  columns: readonly string[];
  times: TimeStyle;
  stream: LineRouterState;
  messages?: LineRouterState;
  splitter: SplitterState;
}

/** Turns bytes, lines and messages into readings. */
export class Parser implements Stage<ParseInput>, LineHandler {
  private readonly rows: RecordReader;
  private readonly encoding: Encoding;
  private readonly splitter: LineSplitter;
  /** For the bytes and lines of the current source. */
  private stream: LineRouter;
  private messages: LineRouter | undefined;
  private items = 0;

  constructor(
    private readonly options: ParseOptions,
    private readonly sink: Sink<Reading>,
  ) {
    this.rows = new RecordReader(options, sink);
    this.encoding = new Encoding(options.encoding, () =>
      options.onNote?.(
        `reading text that is not UTF-8 as Windows-1252; ${option('encoding')} says otherwise`,
      ),
    );
    this.splitter = new LineSplitter(this, this.encoding.wide);
    this.stream = this.streamChannel(undefined);
    const saved = options.checkpoint?.restore<ParserState>('parse');
    if (saved) this.restore(saved);
    options.checkpoint?.track('parse', () => this.save());
  }

  get closed(): boolean {
    return this.sink.closed;
  }

  push(input: ParseInput): void {
    this.items++;
    if (typeof input === 'string') return this.stream.text(input);
    if (!isBytes(input)) return this.pushMessage(input);
    const source = sourceStartedBy(input);
    if (source !== undefined) {
      this.endStream();
      this.stream = this.streamChannel(source);
    }
    this.splitter.push(input);
  }

  finish(): void {
    this.endStream();
    this.messages?.finish();
  }

  block(bytes: Uint8Array): void {
    this.stream.block(bytes);
  }

  overflow(bytes: Uint8Array, isFirst: boolean, isLast: boolean): void {
    this.stream.overflow(bytes, isFirst, isLast);
  }

  private channel(kind: RouterKind): LineRouter {
    return new LineRouter(kind, this.rows, this.encoding);
  }

  private streamChannel(source: string | undefined): LineRouter {
    const { live = false, skipBad = false } = this.options;
    const patience = live ? 'feed' : source === undefined ? 'stream' : 'file';
    return this.channel({ source, patience, isMixed: live && skipBad });
  }

  private endStream(): void {
    this.splitter.end();
    this.stream.finish();
  }

  private pushMessage(message: Message): void {
    const { payload, topic } = (message ?? {}) as Partial<Message>;
    if ((typeof payload !== 'string' && !isBytes(payload)) || typeof (topic ?? '') !== 'string') {
      const expected = 'expected bytes, a string or a message with a payload';
      throw new DataError(`${expected}, got ${show(message)}`, { item: this.items });
    }
    this.messages ??= this.channel({ patience: 'feed', isMixed: true });
    const text = typeof payload === 'string' ? payload : this.textOf(payload);
    this.messages.message(text, topic ?? `message ${this.items}`, topic);
  }

  private textOf(payload: Uint8Array): string {
    const wide = wideEncodingOf(payload) ?? this.encoding.wide;
    return this.encoding.line(wide ? narrowed(payload, wide)[0] : payload);
  }

  private save(): ParserState {
    const { selection, times } = this.rows;
    const plain = jsonCopy({
      items: this.items,
      choice: selection.choice,
      columns: selection.columns,
      times: times.style,
      stream: this.stream.save(),
      messages: this.messages?.save(),
    });
    return { version: 1, ...plain, splitter: this.splitter.save() };
  }

  private restore({ version, splitter, ...plain }: ParserState): void {
    if (version !== 1) throw new FormatError('the saved state of parse is from a newer version');
    const { items, choice, columns, times, stream, messages } = jsonCopy(plain);
    this.items = items;
    this.rows.selection.choice = choice;
    this.rows.selection.columns = Object.freeze(columns);
    this.rows.times.style = times;
    this.stream = this.channel(stream.kind).restore(stream);
    this.messages = messages && this.channel(messages.kind).restore(messages);
    this.splitter.restore(splitter);
  }
}

/** Also true of bytes from another realm, such as a test runner's sandbox. */
function isBytes(value: unknown): value is Uint8Array {
  return ArrayBuffer.isView(value) && (value as Uint8Array)[Symbol.toStringTag] === 'Uint8Array';
}
