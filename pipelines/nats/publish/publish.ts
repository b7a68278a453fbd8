/** Sends the readings in files or streams to a job's partitions. */
import { createHash, randomUUID, type Hash } from 'node:crypto';
import { decodedIn } from '../../../lib/formats/decoded.js';
import { chosenSheet } from '../../../lib/formats/workbook/sheetLines.js';
import { DataError } from '../../../lib/model/errors.js';
import type { Reading } from '../../../lib/model/reading.js';
import { pick } from '../../../lib/model/rules.js';
import type { ParseOptions } from '../../../operators/parse.js';
import { SETTINGS } from '../../settings/table.js';
import { bytesAtMost, type BatchMessage } from '../job/batchMessage.js';
import { columnsFault } from '../job/columns.js';
import { withJob, type Job } from '../job/job.js';
import { Outbox } from './outbox.js';
import { readSources, type SourceHandler } from './readSources.js';
import { Router, tooLarge } from './router.js';
import { checkCall, type ServerOptions } from '../job/server.js';
import {
  checkJobParseOptions,
  parseOptionsOf,
  SETTING_NAMES,
  type JobParseOptions,
  type JobSettings,
} from '../job/settings.js';
import { openSource, type PublishInput, type Source } from './sources.js';

/** The options of `publish`. */
export interface PublishOptions extends ServerOptions, Pick<ParseOptions, 'onSkip'> {
  /**
   * Names the input. Under one id each row counts once, by its number, so a file may grow between
   * two runs. Default: a hash of the file's name and content; for a feed, a new id for each run.
   */
  readonly id?: string;
  /** The dialect of these inputs, where it is not the job's. Default: the job's. */
  readonly parse?: JobParseOptions;
  /** Settings that the job must have, or nothing is published. Default: none. */
  readonly expect?: Partial<JobSettings>;
}

/** What `publish` did. */
export interface Published {
  readonly rows: number;
  readonly skipped: number;
  readonly messages: number;
  /** Rows that the server recognized from a recent run. Workers recognize those of older runs. */
  readonly duplicates: number;
}

const ROLES = SETTINGS.filter(({ isRole }) => isRole).map(({ name }) => name);
const MESSAGES_IN_FLIGHT = 16;
/** For a batch's own fields and the message's headers. */
const HEADROOM_BYTES = 1024;

/**
 * Sends the readings in files or streams to a job. Sending an input again, whole or after an
 * interruption, counts no reading twice. If a file has a bad row, nothing is sent.
 *
 * @example
 * const { rows } = await publish('fleet', ['monday.csv', 'tuesday.csv.gz'], { server });
 */
export function publish(
  name: string,
  input: PublishInput | readonly PublishInput[],
  options: PublishOptions,
): Promise<Published> {
  const check = checkCall('publish', name, options, ['id', 'parse', 'expect', 'onSkip']);
  const inputs = [input].flat();
  for (const one of inputs) {
    const isInput = typeof one === 'string' ? one !== '' : Symbol.asyncIterator in Object(one);
    check.rule(isInput, 'input', 'a path, an async iterable of bytes, or an array of them', one);
  }
  const { id, parse = {}, expect = {} } = options;
  check.rule(id === undefined || (typeof id === 'string' && id !== ''), 'id', 'a name', id);
  check.type('onSkip', options.onSkip, 'function');
  checkJobParseOptions(check, parse);
  check.options(expect, ['k', ...SETTING_NAMES]);
  return withJob(name, options, async (job) => {
    job.expect(expect);
    const { columns, geo } = job.settings.parse;
    const fixed = columns || geo ? [...ROLES, 'columns'] : ROLES;
    job.expect({ parse: pick(parse, fixed) });
    const sources: Source[] = [];
    for (const one of inputs) sources.push(await openSource(one));
    return new Publisher(job, sources, options).run();
  });
}

class Publisher {
  private readonly outbox: Outbox;
  private rows = 0;
  private skipped = 0;
  /** The columns of the first reading. All later ones have the same. */
  private found: readonly string[] | undefined;

  constructor(
    private readonly job: Job,
    private readonly sources: readonly Source[],
    private readonly options: PublishOptions,
  ) {
    this.outbox = new Outbox(job);
  }

  async run(): Promise<Published> {
    const { job, sources, outbox } = this;
    const columns = await job.connection.persist(`read ${job.name}`, () => job.loadColumns());
    const given = Object.entries(this.options.parse ?? {}).filter(([, set]) => set !== undefined);
    const parsing: ParseOptions = {
      ...parseOptionsOf(job.settings),
      ...(columns && { preferredColumns: columns }),
      ...Object.fromEntries(given),
      // Scale factors are given for all numeric columns.
      ...(job.settings.scale && { measurementsOnly: false }),
      live: sources.some(({ isSlow }) => isSlow),
    };
    const ids = await this.identify(parsing);
    const onNote = (note: string): void => job.connection.note(note);
    await readSources(sources, { ...parsing, onNote }, (at) => this.sending(sources[at], ids[at]));
    await outbox.settle();
    const { rows, skipped } = this;
    return { rows, skipped, messages: outbox.messages, duplicates: outbox.repeated };
  }

  /**
   * Reads all but the feeds once without sending. A file that was mended after half of it had
   * been sent would be another input, and that half would count twice.
   */
  private async identify(parsing: ParseOptions): Promise<string[]> {
    const { sources, job } = this;
    const { id } = this.options;
    const hashes = new Map(sources.map((source) => [source, hashOf(`file ${source.label}\0`)]));
    const finite = sources.filter(({ isFeed }) => !isFeed);
    const areJoined = await readSources(finite, parsing, (at) => ({
      reading: (reading) => this.check(reading),
      afterChunk(chunk) {
        const sheet = otherSheetIn(chunk, parsing, job.settings.parse);
        hashes.get(finite[at])?.update(chunk).update(sheet);
      },
      end: () => undefined,
    }));
    if (areJoined && sources.length > 1) {
      // Joined readings belong to all the inputs together.
      const all = Array.from(hashes.values(), (hash) => hash.copy().digest('hex')).join();
      for (const hash of hashes.values()) hash.update(all);
    }
    return Array.from(hashes, ([{ isFeed, name }, hash], index) => {
      if (id !== undefined) return shortened(hashOf(`id ${index} ${id}`));
      if (!isFeed) return shortened(hash);
      job.connection.note(
        `${name} is a feed: each run counts anew, unless it has the --id of an earlier one`,
      );
      return shortened(hashOf(randomUUID()));
    });
  }

  private sending({ isFeed, name }: Source, source: string): SourceHandler {
    const { job, outbox } = this;
    const waiting: [partition: number, batch: Omit<BatchMessage, 'columns'>][] = [];
    const router = new Router(
      {
        source,
        mayGoOn: isFeed || this.options.id !== undefined,
        partitions: job.partitions.length,
        nodeSize: job.settings.nodeSize,
        room: this.room(),
      },
      (...message) => waiting.push(message),
    );
    const send = async (inFlight: number): Promise<void> => {
      const columns = await this.agreedColumns(name);
      for (const [partition, batch] of waiting.splice(0)) {
        outbox.send(partition, { ...batch, columns });
      }
      await outbox.settle(inFlight);
    };
    return {
      reading: (reading) => {
        this.found ??= reading.columns;
        this.rows++;
        router.add(reading);
      },
      skip: (skipped) => {
        this.skipped += skipped.count;
        router.skip(skipped.count);
        this.options.onSkip?.(skipped);
      },
      afterChunk: () => {
        if (isFeed) router.flush();
        return send(isFeed ? 0 : MESSAGES_IN_FLIGHT);
      },
      end: () => {
        router.end();
        return send(0);
      },
    };
  }

  private check(reading: Reading): void {
    if (bytesAtMost(reading) > this.room()) throw tooLarge(reading);
  }

  /** A quarter of a message is left for the names of the columns. */
  private room(): number {
    return 0.75 * this.job.connection.maxPayload - HEADROOM_BYTES;
  }

  private async agreedColumns(source: string): Promise<readonly string[]> {
    const { job, found } = this;
    if (!found) return [];
    const { scale, parse } = job.settings;
    if (scale && scale.length !== found.length) {
      const reason = `it has ${found.length} columns, but the job has ${scale.length} scale factors`;
      throw new DataError(reason, { source });
    }
    const columns =
      job.columns ??
      (await job.connection.persist('store the columns', () => job.agreeOnColumns(found)));
    const fault = columnsFault(columns, found, parse);
    if (fault) throw new DataError(fault, { source });
    return columns;
  }
}

/**
 * Two sheets of one workbook are two inputs. Gives the name of the sheet that is read, or '' if the
 * chunk is no workbook or the job's settings alone would choose that sheet.
 */
function otherSheetIn(chunk: Uint8Array, parsing: ParseOptions, ofJob: JobParseOptions): string {
  const sheets = decodedIn(chunk)?.sheets;
  if (!sheets) return '';
  const { name } = chosenSheet(sheets, parsing);
  try {
    return chosenSheet(sheets, ofJob).name === name ? '' : name;
  } catch {
    // The job's settings choose none of these sheets.
    return name;
  }
}

function hashOf(text: string): Hash {
  return createHash('sha256').update(text);
}

/** 96 bits: every partition stores it for each input. */
function shortened(hash: Hash): string {
  return hash.digest('base64url').slice(0, 16);
}
