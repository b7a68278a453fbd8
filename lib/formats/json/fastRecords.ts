import { afterLineEnd, lineEndFrom } from '../lineSplitter.js';
import { Fault, type RecordReader } from '../../columns/recordReader.js';
import { vectorFault, type ObjectForm } from './records.js';
import { Template } from './template.js';
import { isWholeNode } from './wholeNode.js';

interface RecordCursor {
  line: number;
  readonly source: string | undefined;
  /** The form of the records, if the next line would be read as one by itself. */
  readonly recordForm: ObjectForm | undefined;
}

const MAX_SAMPLE_LENGTH = 2000;
/** Lines of many shapes are sampled ever more rarely, down to one in so many. */
const MAX_PATIENCE = 4096;
/** A template that has read so many lines has paid for its making. */
const WORTH_LINES = 64;

/** Reads the JSON lines of a block by a template where they fit it. It holds no lasting state. */
export class FastRecords {
  private template: Template | undefined;
  private patience = 1;
  private hits = 0;
  private misses = 0;

  constructor(private readonly rows: RecordReader) {}

  /** `text` has one character for each of the bytes, which are whole lines. */
  read(bytes: Uint8Array, text: string, cursor: RecordCursor, slow: (line: string) => void): void {
    const { rows } = this;
    let form = cursor.recordForm;
    for (let start = 0; start < bytes.length && !rows.sink.closed;) {
      const { template } = this;
      let end = form && template ? template.match(bytes, text, start) : -1;
      const at = { text: '', line: cursor.line + 1, source: cursor.source, topic: undefined };
      const reading = form && template && end >= 0 && rows.read(template.values, form, at);
      if (reading && !(reading instanceof Fault)) {
        cursor.line++;
        this.hits++;
        rows.sink.next(reading);
      } else {
        end = lineEndFrom(bytes, start);
        const line = text.slice(start, end);
        slow(line);
        form = cursor.recordForm;
        if (form && ++this.misses >= this.patience) this.learn(line, form);
      }
      start = afterLineEnd(bytes, end);
    }
  }

  private learn(line: string, form: ObjectForm): void {
    const { hits, misses } = this;
    this.patience = hits >= WORTH_LINES ? 8 : Math.min(MAX_PATIENCE, 2 * this.patience);
    this.hits = this.misses = 0;
    if (hits > misses || line.length > MAX_SAMPLE_LENGTH) return;
    this.template = Template.of(
      line,
      form.getters,
      (record) => !isWholeNode(record, this.rows) && !vectorFault(record, form),
    );
  }
}
