/** What `cost` and `assign` share: their flags, the file of centers, and the data to hold to it. */
import type { Command } from 'commander';
import { tap, type Observable } from 'rxjs';
import { ArgumentCheck } from '../../lib/model/arguments.js';
import type { Centers } from '../../lib/cluster/assigner.js';
import { checkedCenters } from '../../lib/cluster/checkCenters.js';
import { ArgumentError, DataError } from '../../lib/model/errors.js';
import type { UncertainNode } from '../../lib/model/node.js';
import { pick } from '../../lib/model/rules.js';
import { sourceStartedBy } from '../../lib/model/sourceStart.js';
import { startsWithMagic } from '../../lib/summary/magic.js';
import { readWhole } from '../sources/files.js';
import { SETTINGS } from '../settings/table.js';
import { throughStage } from '../../operators/support/throughStage.js';
import type { NodeReader, TextInput } from '../nodeReader.js';
import { InputReport } from './inputReport.js';
import { openInputs } from './openInputs.js';
import { addSettingFlags, settingsFrom, type SettingFlags } from './settingFlags.js';
import { note } from './terminal.js';
import { positionNames } from '../../lib/columns/schema.js';

export interface CentersFlags extends SettingFlags {
  readonly centers: string;
  readonly seed?: string;
  readonly json?: boolean;
}

/** The arguments of a command that holds data against given centers. */
export function addCentersFlags(command: Command): Command {
  command
    .argument('[input...]', 'data files; none or - is standard input')
    .requiredOption('--centers <file>', 'from probi cluster --json, or a JSON array of points');
  return addSettingFlags(command, ['files', 'parse', 'nodes', 'summary', 'solver'], (setting) => {
    const { withCenters } = setting;
    if (withCenters === 'refused') return undefined;
    if (withCenters === 'ignored') return { ...setting, hidden: true, choices: undefined };
    return withCenters ? { ...setting, ...withCenters, group: 'Options:' } : setting;
  });
}

export interface CentersJob {
  readonly centers: Centers;
  readonly nodes: Observable<UncertainNode>;
  readonly report: InputReport;
  readonly outliers?: number;
}

/** The centers, and the nodes of the inputs in the columns and the space of those centers. */
export async function openCentersJob(
  inputs: readonly string[],
  flags: CentersFlags,
  showProgress: boolean,
): Promise<CentersJob> {
  const used = SETTINGS.filter(({ withCenters }) => withCenters !== 'ignored').map(
    ({ name }) => name,
  );
  const settings = settingsFrom(pick(flags, used));
  const stored = readCenters(flags.centers);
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
  const report = new InputReport();
  let seen: readonly string[] | undefined;
  let reader: NodeReader;
  const reading = { threads: settings.threads, plan: () => reader.plan };
  const parse = {
    ...settings.parse,
    preferredColumns: centers.columns ?? positionNames(centers.centers[0].length),
  };
  const nodes = (await openInputs(inputs, reading, showProgress)).pipe(
    tap(refuseSummary),
    throughStage<TextInput, UncertainNode>(
      (sink) => (reader = report.openReader({ ...settings, parse }, sink)),
    ),
    tap(({ columns }) => {
      if (!seen && columns && centers.columns)
        compareColumns(
          (seen = columns),
          centers.columns,
          Boolean(settings.parse.columns ?? settings.parse.geo),
        );
    }),
  );
  return { centers, nodes, report, outliers: settings.outliers };
}

function readCenters(path: string): Centers {
  const bytes = readWhole(path);
  // PowerShell redirects output as UTF-16.
  const text = new TextDecoder(bytes[0] === 0xff ? 'utf-16le' : 'utf-8').decode(bytes).trim();
  // Of the lines that `probi watch` prints, the last counts.
  const value =
    parseJson(text) ??
    (text.startsWith('{') ? parseJson(text.slice(text.lastIndexOf('\n'))) : undefined);
  if (value === undefined) {
    throw new DataError('it is not JSON; make it with probi cluster --json', { source: path });
  }
  try {
    return checkedCenters(new ArgumentCheck(path), value);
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

/** Other names pass only where the user chose them, or where one side has mere positions. */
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
