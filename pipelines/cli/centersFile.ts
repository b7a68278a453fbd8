/** What `cost` and `assign` share: their flags, the file of centers, and the data to hold to it. */
import type { Command } from 'commander';
import { tap, type Observable } from 'rxjs';
import { ArgumentCheck } from '../../lib/model/arguments.js';
import type { Centers } from '../../lib/cluster/assigner.js';
import { checkedCenters } from '../../lib/cluster/checkCenters.js';
import { ArgumentError, DataError } from '../../lib/model/errors.js';
import type { UncertainNode } from '../../lib/model/node.js';
import type { RowListening } from '../../lib/columns/rowListener.js';
import type { Skipped } from '../../lib/model/reading.js';
import type { Membership } from '../../lib/nodes/membership.js';
import { pick } from '../../lib/model/rules.js';
import { sourceStartedBy } from '../../lib/model/sourceStart.js';
import { startsWithMagic } from '../../lib/summary/magic.js';
import { readWhole } from '../sources/files.js';
import type { PipelineSettings } from '../settings/settings.js';
import { SETTINGS } from '../settings/table.js';
import { throughStage } from '../../operators/support/throughStage.js';
import type { NodeReader, TextInput } from '../nodeReader.js';
import type { InputReport } from './inputReport.js';
import { openInputs } from './openInputs.js';
import { rememberedIn } from './remembered.js';
import { addSettingFlags, flagValues, settingsFrom, type SettingFlags } from './settingFlags.js';
import { note } from './terminal.js';
import { positionNames } from '../../lib/columns/schema.js';

export interface CentersFlags extends SettingFlags {
  readonly centers: string;
  readonly seed?: string;
  readonly json?: boolean;
  readonly remembered?: boolean;
}

/** The arguments of a command that holds data against given centers. */
export function addCentersFlags(command: Command): Command {
  command
    .argument('[input...]', 'data files; none or - is standard input')
    .requiredOption('--centers <file>', 'from probi cluster --json, or a JSON array of points')
    .option('--no-remembered', 'do not read the input with the flags that the result remembers');
  return addSettingFlags(command, ['files', 'parse', 'nodes', 'summary', 'solver'], (setting) => {
    const { withCenters } = setting;
    if (withCenters === 'refused') return undefined;
    if (withCenters === 'ignored') return { ...setting, hidden: true, choices: undefined };
    return withCenters ? { ...setting, ...withCenters, group: 'Options:' } : setting;
  });
}

/** Centers, and how to read the data that is held to them. */
export interface Baseline {
  readonly centers: Centers;
  readonly settings: PipelineSettings;
  /** Whether a flag chose the columns, which may then have other names than the centers'. */
  readonly hasChosenColumns: boolean;
}

/** Follows each row from the input to its node. */
export interface RowTracing extends Required<RowListening> {
  readonly membership: Membership;
  /** Told of the rows that the parser leaves out. */
  onSkip(skipped: Skipped): void;
  /** Hands an input to the reader. */
  feed(input: TextInput, reader: NodeReader): void;
}

/** The centers in their space, and the flags together with those that the result remembers. */
export function baselineFrom(flags: CentersFlags): Baseline {
  const used = SETTINGS.filter(({ withCenters }) => withCenters !== 'ignored').map(
    ({ name }) => name,
  );
  const usedFlags = pick(flags, used);
  const given = flagValues(usedFlags);
  const { stored, input } = readResult(flags.centers);
  const remembered = flags.remembered === false ? {} : rememberedIn(input, given, flags.centers);
  const settings = settingsFrom(usedFlags, remembered);
  if (flags.standardize && !stored.scale) {
    throw new ArgumentError(
      `--standardize needs the scale that probi cluster found, but ${flags.centers} has none`,
    );
  }
  const space = {
    scale: settings.scale ?? stored.scale,
    geo: settings.geo || stored.geo,
  };
  const centers = checkedCenters(new ArgumentCheck(flags.centers), { ...stored, ...space });
  // Deviations are meters wherever the centers lie on the globe.
  const geo = settings.sigma === undefined ? settings.geo : space.geo;
  return {
    centers,
    settings: { ...settings, geo },
    hasChosenColumns: Boolean(given.columns ?? given.geo),
  };
}

/** The nodes of the inputs, in the columns of the centers. */
export async function openNodes(
  inputs: readonly string[],
  baseline: Baseline,
  report: InputReport,
  { showProgress = true, tracing }: { showProgress?: boolean; tracing?: RowTracing } = {},
): Promise<Observable<UncertainNode>> {
  const { centers, settings } = baseline;
  let reader: NodeReader;
  const reading = { threads: tracing ? 1 : settings.threads, plan: () => reader.plan };
  const onSkip = (skipped: Skipped): void => {
    tracing?.onSkip(skipped);
    report.tally.skip(skipped);
  };
  const parse = {
    ...settings.parse,
    preferredColumns: preferredColumnsOf(centers),
    ...(tracing && { rowListener: tracing.rowListener, onSkip }),
  };
  const options = { ...settings, parse, membership: tracing?.membership };
  return (await openInputs(inputs, reading, showProgress)).pipe(
    tap(refuseSummary),
    throughStage<TextInput, UncertainNode>((sink) => {
      reader = report.openReader(options, sink);
      if (!tracing) return reader;
      return { push: (input) => tracing.feed(input, reader), finish: () => reader.finish() };
    }),
    tap(columnCheck(baseline)),
  );
}

/** The columns to read if no flag chooses them, and the input has them all. */
export function preferredColumnsOf({ columns, centers }: Centers): readonly string[] {
  return columns ?? positionNames(centers[0].length);
}

/** Holds the columns of the first node that has any to those of the centers. */
export function columnCheck({
  centers,
  hasChosenColumns,
}: Baseline): (node: UncertainNode) => void {
  let seen: readonly string[] | undefined;
  return ({ columns }) => {
    if (!seen && columns && centers.columns)
      compareColumns((seen = columns), centers.columns, hasChosenColumns);
  };
}

function readResult(path: string): { stored: Centers; input: unknown } {
  const bytes = readWhole(path);
  // PowerShell redirects output as UTF-16.
  const text = new TextDecoder(bytes[0] === 0xff ? 'utf-16le' : 'utf-8').decode(bytes).trim();
  // Of the lines that `probi watch` prints, the last clustering counts.
  const lines = text.startsWith('{') ? text.split('\n') : [];
  const value =
    parseJson(text) ?? parseJson(lines.findLast((line) => line.includes('"centers":')) ?? '');
  if (value === undefined) {
    throw new DataError('it is not JSON; make it with probi cluster --json', { source: path });
  }
  try {
    const stored = checkedCenters(new ArgumentCheck(path), value);
    return { stored, input: (value as { input?: unknown }).input };
  } catch (error) {
    throw error instanceof ArgumentError ? new DataError(error.message) : error;
  }
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

function refuseSummary(chunk: TextInput): void {
  if (!(chunk instanceof Uint8Array)) return;
  const source = sourceStartedBy(chunk);
  if (source === undefined || !startsWithMagic(chunk)) return;
  throw new DataError('it is a saved summary, but this command needs the data itself', { source });
}

/** Names may differ, with a warning, only if a flag chose the columns or one side has no names. */
function compareColumns(
  read: readonly string[],
  expected: readonly string[],
  chosen: boolean,
): void {
  const [found, wanted] = [read, expected].map((names) =>
    names.map((name) => name.trim().toLowerCase()),
  );
  const isAsLong = found.length === wanted.length;
  if (isAsLong && found.every((name, at) => name === wanted[at])) return;
  const message = `the centers are in the columns ${expected.join(', ')}, but the data in ${read.join(', ')}`;
  if (isAsLong && found.every((name) => wanted.includes(name))) {
    throw new ArgumentError(`${message}: put --columns in that order`);
  }
  const isNameless = [found, wanted].some((names) => names.every((name) => /^\d+$/.test(name)));
  if (!isAsLong || !(chosen || isNameless)) {
    throw new DataError(`${message}; --columns says which ones match`);
  }
  note(`warning: ${message}`);
}
