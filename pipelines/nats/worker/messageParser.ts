import { Subject } from 'rxjs';
import { DataError, ProbiError } from '../../../lib/model/errors.js';
import type { Message, Reading, Skipped } from '../../../lib/model/reading.js';
import type { StageStore } from '../../../lib/model/stageStore.js';
import { parse } from '../../../operators/parse.js';
import { columnsFault } from '../job/columns.js';
import type { JobParseOptions } from '../job/settings.js';

export type Skip = Pick<Skipped, 'count' | 'message'>;

/** What one message held. */
interface Parsed {
  readonly readings: Reading[];
  /** Its other rows. */
  readonly skips: Skip[];
}

/**
 * Reads the text that devices send. No row is held back for a later message, and whatever one
 * message holds, the next is still read.
 */
export class MessageParser {
  private messages: Subject<Message> | undefined;
  private parsed: Parsed = { readings: [], skips: [] };
  private saved: unknown;
  /** Whether the running parser has found its columns. */
  private isSettled = false;
  private knewColumns = false;

  constructor(
    private readonly options: JobParseOptions,
    private readonly checkpoint: StageStore,
    private readonly stage: string,
  ) {
    this.saved = checkpoint.restore(stage);
  }

  /** `columns` are the job's, if it has any yet. */
  read(message: Message, columns: readonly string[] | undefined): Parsed {
    const { readings, skips } = (this.parsed = { readings: [], skips: [] } as Parsed);
    const messages = this.messages ?? this.start(columns);
    messages.next(message);
    this.isSettled ||= readings.length > 0;
    if (!this.isSettled) {
      // It may be waiting for more rows, which on a quiet partition could take for ever.
      messages.complete();
      this.messages = undefined;
    }
    const found = readings[0]?.columns;
    const fault = columns && found && columnsFault(columns, found, this.options);
    if (!fault) return this.parsed;
    // The parser has settled on other columns than the job, and would keep to them.
    this.messages = undefined;
    if (!this.knewColumns) return this.read(message, columns);
    const { message: reason } = new DataError(fault, { source: message.topic });
    return { readings: [], skips: [...skips, { count: readings.length, message: reason }] };
  }

  private start(columns: readonly string[] | undefined): Subject<Message> {
    const { saved, checkpoint, stage, options } = this;
    const messages = (this.messages = new Subject<Message>());
    this.saved = undefined;
    this.isSettled = saved !== undefined;
    this.knewColumns = columns !== undefined;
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
        restore: <State>() => saved as State | undefined,
        track: (_, save) => checkpoint.track(stage, () => this.messages && save()),
      },
    });
    let failure: unknown;
    messages.pipe(parsing).subscribe({
      next: (reading) => this.parsed.readings.push(reading),
      error: (error: unknown) => {
        failure = error;
        this.messages = undefined;
        const message = error instanceof ProbiError ? error.message : String(error);
        this.parsed.skips.push({ count: 1, message });
      },
    });
    // So early, it is the saved state that is at fault.
    if (failure) throw failure;
    return messages;
  }
}
