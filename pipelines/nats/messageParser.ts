import { Subject } from 'rxjs';
import { ProbiError } from '../../lib/errors.js';
import type { Message, Reading, Skipped } from '../../lib/reading/reading.js';
import type { StageStore } from '../../lib/stages.js';
import { parse } from '../../operators/parse.js';
import { columnsFault } from './columns.js';
import type { JobParseOptions } from './settings.js';

export type Skip = Pick<Skipped, 'count' | 'message'>;

/** What one message held. */
export interface Parsed {
  readonly readings: Reading[];
  /** Its other rows. */
  readonly skips: Skip[];
}

/** Reads the text that devices send. Whatever one message holds, the next is still read. */
export class MessageParser {
  private messages: Subject<Message> | undefined;
  private parsed: Parsed = { readings: [], skips: [] };
  private isFirst = true;
  /** The job's columns, as known when the parser started. */
  private preferred: readonly string[] | undefined;

  constructor(
    private readonly options: JobParseOptions,
    private readonly checkpoint: StageStore,
  ) {}

  /** `columns` are the job's, if it has any yet. */
  read(message: Message, columns: readonly string[] | undefined): Parsed {
    this.parsed = { readings: [], skips: [] };
    const messages = this.messages ?? this.start(columns);
    messages.next(message);
    const { readings, skips } = this.parsed;
    const found = readings[0]?.columns;
    const fault = columns && found && columnsFault(columns, found, this.options);
    if (!fault) return this.parsed;
    // The parser has settled on other columns than the job, and would keep to them.
    this.messages = undefined;
    if (!this.preferred) return this.read(message, columns);
    return { readings: [], skips: [...skips, { count: readings.length, message: fault }] };
  }

  private start(columns: readonly string[] | undefined): Subject<Message> {
    const { isFirst, checkpoint, options } = this;
    const messages = (this.messages = new Subject<Message>());
    this.isFirst = false;
    this.preferred = columns;
    let unrestorable: unknown;
    const parsing = parse({
      ...options,
      // These two describe the top of a file.
      skipLines: undefined,
      header: undefined,
      preferredColumns: columns ?? options.preferredColumns,
      keyFromTopic: options.key === undefined,
      live: true,
      skipBad: true,
      onSkip: (skipped) => this.parsed.skips.push(skipped),
      checkpoint: {
        restore: (stage) => (isFirst ? checkpoint.restore(stage) : undefined),
        track: (stage, save) => checkpoint.track(stage, () => this.messages && save()),
      },
    });
    let isStarting = true;
    messages.pipe(parsing).subscribe({
      next: (reading) => this.parsed.readings.push(reading),
      error: (error: unknown) => {
        if (isStarting) unrestorable = error;
        this.messages = undefined;
        const message = error instanceof ProbiError ? error.message : String(error);
        this.parsed.skips.push({ count: 1, message });
      },
    });
    isStarting = false;
    if (unrestorable) throw unrestorable;
    return messages;
  }
}
