/** Reads the flags of `probi watch`, and holds them against those that made its checkpoint. */
import { inputSettingsOf, type InputSettings } from '../../settings/inputSettings.js';
import { copyFileSync } from 'node:fs';
import { isDeepStrictEqual } from 'node:util';
import { DURATION_RULE, parseDuration } from '../../../lib/values/duration.js';
import { ArgumentError, show } from '../../../lib/model/errors.js';
import { ColumnFinder } from '../../../lib/columns/schema.js';
import type { StoredParser } from '../../../lib/formats/stored.js';
import { epochUnit } from '../../../lib/values/times.js';
import type { AddressFlags } from '../addressFlags.js';
import type { CheckpointFile } from '../../live/checkpoint/checkpointFile.js';
import { DEFAULT_SAVE_EVERY } from '../../live/checkpoint/saveSchedule.js';
import { FLEET_COLUMNS } from '../../sources/simulatedFleet.js';
import { MAX_TIMER_MS } from '../../sources/waiting.js';
import { asFlag } from '../../settings/flagSpelling.js';
import { shapeOf, type PipelineSettings } from '../../settings/settings.js';
import { counted } from '../../../lib/values/counts.js';
import { baselineFrom, preferredColumnsOf, type Baseline } from '../centersFile.js';
import { kFlag } from '../flags.js';
import { settingsFrom, type SettingFlags } from '../settingFlags.js';
import { note } from '../terminal.js';
import type { SourceFlags, SourceKind } from './source.js';

export interface WatchFlags extends SettingFlags, SourceFlags, AddressFlags {
  readonly k?: string;
  readonly seed?: string;
  readonly centers?: string;
  readonly remembered?: boolean;
  readonly json?: boolean;
  readonly every?: string;
  readonly assign?: boolean;
  readonly checkpoint?: string;
  readonly checkpointEvery?: string;
  readonly output?: string;
}

/** A count of nodes, or a period. Undefined is each second in which there were new nodes. */
type Every = { readonly nodes: number } | { readonly milliseconds: number } | undefined;

export interface WatchSettings {
  readonly k: number;
  readonly pipeline: PipelineSettings;
  /** For results to remember. A feed's own defaults are not among these. */
  readonly input?: InputSettings;
  readonly every: Every;
  readonly saveEvery: number;
  readonly assign: boolean;
  /** The centers of `--centers`, which stand in for a solver. */
  readonly baseline?: Baseline;
}

/** `isDrawn` says that a table takes the place of the lines. */
export function watchSettings(
  given: WatchFlags,
  kind: SourceKind,
  isDrawn: boolean,
): WatchSettings {
  const flags = kind === 'demo' ? withDemoDefaults(given) : given;
  const baseline = baselineOf(flags);
  const named = baseline?.settings ?? settingsFrom(flags);
  const keyFromTopic = (kind === 'mqtt' && named.parse.key === 'topic') || undefined;
  const read = { ...named, parse: { ...named.parse, ...(keyFromTopic && { key: undefined }) } };
  const skipBad = read.parse.skipBad ?? !read.parse.strict;
  // A file that is not followed is read as `probi cluster` reads it.
  const live = kind !== 'file' || flags.follow !== false;
  const parse = { ...read.parse, keyFromTopic, skipBad, live };
  const pipeline = baseline ? heldTo(baseline, { ...read, parse }, kind) : { ...read, parse };
  if (read.alert !== undefined && !read.events) throw new ArgumentError('--alert needs --events');
  if (flags.checkpointEvery !== undefined && flags.checkpoint === undefined) {
    throw new ArgumentError('--checkpoint-every needs --checkpoint');
  }
  const { checkpointEvery = DEFAULT_SAVE_EVERY } = flags;
  const saveEvery = parseDuration(checkpointEvery);
  if (!saveEvery) {
    throw new ArgumentError(
      `--checkpoint-every must be ${DURATION_RULE}, got ${show(checkpointEvery)}`,
    );
  }
  return {
    k: baseline?.centers.centers.length ?? kFlag(flags.k as string),
    pipeline,
    input: inputSettingsOf({ ...read, parse: { ...read.parse, keyFromTopic } }),
    every: everyFlag(flags.every),
    saveEvery,
    assign: flags.assign ?? (baseline !== undefined && !read.events && !isDrawn),
    baseline,
  };
}

function baselineOf(flags: WatchFlags): Baseline | undefined {
  const { k, centers, remembered } = flags;
  if (centers === undefined) {
    if (k === undefined) throw new ArgumentError('-k is needed, or --centers');
    if (remembered === false) throw new ArgumentError('--no-remembered needs --centers');
    return undefined;
  }
  const baseline = baselineFrom({ ...flags, centers });
  const { length } = baseline.centers.centers;
  if (k !== undefined && kFlag(k) < length) {
    throw new ArgumentError(`-k is ${k}, but ${centers} has ${counted(length, 'center')}`);
  }
  // A result may have fewer centers than its k, so its own flags can be passed on.
  if (k !== undefined && kFlag(k) > length)
    note(`-k has no effect: ${centers} has ${counted(length, 'center')}`);
  return baseline;
}

/** The feed is read in the columns of the centers, and summarized in their space. */
function heldTo(
  { centers }: Baseline,
  pipeline: PipelineSettings,
  kind: SourceKind,
): PipelineSettings {
  const { scale, geo } = centers;
  const preferredColumns = preferredColumnsOf(centers);
  // A broker or a server also sends other messages, and the first must not choose the columns.
  const mustHave =
    (kind === 'mqtt' || kind === 'websocket') && !geo && /\D/.test(preferredColumns.join(''));
  const { columns = mustHave ? preferredColumns : undefined } = pipeline.parse;
  return { ...pipeline, scale, geo, parse: { ...pipeline.parse, preferredColumns, columns } };
}

function everyFlag(text: string | undefined): Every {
  if (text === undefined) return undefined;
  const milliseconds = parseDuration(text) ?? 0;
  if (milliseconds > 0 && milliseconds <= MAX_TIMER_MS) return { milliseconds };
  if (Number.isSafeInteger(Number(text)) && Number(text) > 0) return { nodes: Number(text) };
  throw new ArgumentError(
    `--every must be a count of nodes, or a time such as 5s of up to 24d, got ${show(text)}`,
  );
}

function withDemoDefaults(flags: WatchFlags): WatchFlags {
  const hasNodes = flags.nodeWindow !== undefined || flags.nodeId !== undefined;
  return {
    ...(flags.geo === undefined && { columns: FLEET_COLUMNS.join(',') }),
    ...(!hasNodes && { nodeSize: '5' }),
    ...(flags.window === undefined && { halfLife: '4s' }),
    key: 'device',
    time: 'time',
    ...flags,
  };
}

type Shape = Record<string, unknown>;

type Agrees = (saved: StoredParser, given: PipelineSettings['parse']) => boolean;

const tablesOf = ({
  stream,
  messages,
}: StoredParser): NonNullable<StoredParser['stream']['tables']['table']>[] =>
  [stream, messages].flatMap((router) => router?.tables.table ?? []);

/** The flags that stand in for a guess, and whether each says what was guessed. */
const GUESSES: Record<string, Agrees> = {
  columns({ choice }, { columns = [] }) {
    if (!choice) return false;
    const { names, binding, width } = choice;
    const all = Array.from(
      { length: width },
      (_, at) => names.coordinates[binding.coordinates.indexOf(at)] ?? '',
    );
    const found = new ColumnFinder({ names: all, named: true, kinds: [] }).find([columns].flat());
    return isDeepStrictEqual(found, binding.coordinates);
  },
  timeUnit: ({ times: { unit, last } }, { timeUnit }) =>
    unit === 'epoch'
      ? last === undefined || epochUnit(last) === timeUnit
      : (unit ?? timeUnit) === timeUnit,
  dateOrder: ({ times }, { dateOrder }) => times.orders.some((order) => order === dateOrder),
  delimiter: (saved, { delimiter }) =>
    tablesOf(saved).every(({ dialect }) => dialect.delimiter === delimiter),
  decimal: (saved, { decimal }) =>
    tablesOf(saved).every(({ style }) => (style.mark ?? decimal) === decimal),
  header: (saved, { header }) => tablesOf(saved).every(({ named }) => named === header),
};

/**
 * Refuses to go on from a checkpoint whose readings were taken in another way, unless that way was
 * only a guess.
 */
export function matchSettings(checkpoint: CheckpointFile, settings: WatchSettings): void {
  // No flag gives `preferredColumns`. They come from `--centers`, and are checked on the nodes.
  const parse = { ...settings.pipeline.parse, preferredColumns: undefined };
  const shape = shapeOf(settings.k, { ...settings.pipeline, parse });
  const saved = checkpoint.restore<Shape>('settings');
  if (!saved && checkpoint.restore('mergeReduce')) {
    throw new ArgumentError(`${checkpoint.path} was not made by probi watch`);
  }
  const names = Object.keys({ ...saved, ...shape });
  const changed = saved ? names.filter((name) => !isDeepStrictEqual(saved[name], shape[name])) : [];
  // The default size depends on k, so a message about k need not name it too.
  const told = changed.filter((name) => name !== 'size' || !changed.includes('k'));
  if (saved && changed.length > 0) {
    const isEmpty = checkpoint.restore<{ rows: number }>('report')?.rows === 0;
    const wereGuessed = changed.every((name) => name in GUESSES && saved[name] === undefined);
    if (!isEmpty && !wereGuessed) {
      throw new ArgumentError(
        `the checkpoint ${checkpoint.path} was made with ${spelled(saved, told)}, but this run has ` +
          `${spelled(shape, told)}; use the same settings, or another checkpoint`,
      );
    }
    const parser = checkpoint.restore<StoredParser>('parse');
    if (isEmpty) {
      // No row was ever used, as after a mistyped column, so there is nothing to keep.
      checkpoint.forgetAllBut('mqtt');
    } else if (
      !parser ||
      !changed.every((name) => GUESSES[name](parser, settings.pipeline.parse))
    ) {
      const copy = `${checkpoint.path}.old`;
      copyFileSync(checkpoint.path, copy);
      note(
        `${spelled(shape, told)} corrects a guess, so the summary starts anew; the old one is in ${copy}`,
      );
      checkpoint.forgetAllBut('mqtt');
    }
  }
  checkpoint.track('settings', () => shape);
}

function spelled(shape: Shape, names: readonly string[]): string {
  const flags = names.map((name) => {
    const flag = name === 'k' ? '-k' : asFlag(name);
    const value = shape[name];
    if (typeof value === 'boolean') return asFlag(name, value);
    return value === undefined ? `no ${flag}` : `${flag} ${String(value)}`;
  });
  return flags.join(' and ');
}
