// Parses the CSV or JSON that devices publish to a job themselves.

import type { Joiner } from '../../../lib/columns/joining/joiner.js';
import { Parser } from '../../../lib/formats/parser.js';
import { readingAt } from '../../../lib/model/batch.js';
import { DataError, ProbiError } from '../../../lib/model/errors.js';
import type { Message, Reading, Skipped } from '../../../lib/model/reading.js';
import type { StageStore } from '../../../lib/model/stageStore.js';
import { columnsFault } from '../job/columns.js';
import type { JobParseOptions } from '../job/settings.js';

/** What one message held. */
interface Parsed {
  readonly readings: Reading[];
  readonly skips: Skipped[];
}

/**
 * Reads the text that devices send. No row is held back for a later message, and whatever one
 * message holds, the next is still read.
 */
export class MessageParser {
  private parser: Parser | undefined;
  private parsed: Parsed = { readings: [], skips: [] };
  private saved: unknown;
  /** Whether the running parser has found its columns. */
  private isSettled = false;
  private knewColumns = false;

  constructor(
    private readonly options: JobParseOptions,
    private readonly checkpoint: StageStore,
    private readonly stage: string,
    private readonly joiner?: Joiner,
  ) {
    this.saved = checkpoint.restore(stage);
  }

  /** `columns` are the job's, if it has any yet. */
  read(message: Message, columns: readonly string[] | undefined): Parsed {
    const { readings, skips } = (this.parsed = { readings: [], skips: [] } as Parsed);
    const parser = (this.parser ??= this.start(columns));
    try {
      const parts = this.joiner?.parts;
      parser.push(message);
      this.isSettled ||= readings.length > 0 || this.joiner?.parts !== parts;
      // It may be waiting for more rows, which on a quiet partition could take for ever.
      if (!this.isSettled) parser.finish();
    } catch (error) {
      this.isSettled = false;
      const reason = error instanceof ProbiError ? error.message : String(error);
      skips.push({ cause: 'malformed', count: 1, message: reason });
    }
    if (!this.isSettled) this.parser = undefined;
    const found = readings[0]?.columns;
    const fault = columns && found && columnsFault(columns, found, this.options);
    if (!fault) return this.parsed;
    // The parser has settled on other columns than the job, and would keep to them.
    this.parser = undefined;
    if (!this.knewColumns) return this.read(message, columns);
    const { message: reason } = new DataError(fault, { source: message.topic });
    return {
      readings: [],
      skips: [...skips, { cause: 'malformed', count: readings.length, message: reason }],
    };
  }

  private start(columns: readonly string[] | undefined): Parser {
    const { saved, checkpoint, stage, options } = this;
    this.saved = undefined;
    this.isSettled = saved !== undefined;
    this.knewColumns = columns !== undefined;
    return new Parser(
      {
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
          track: (_, save) => checkpoint.track(stage, () => this.parser && save()),
        },
      },
      // Messages are never scanned, so each batch has one row.
      { closed: false, next: (batch) => this.parsed.readings.push(readingAt(batch, 0)) },
      this.joiner,
    );
  }
}
