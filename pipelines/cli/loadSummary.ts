// Reads the inputs of `cluster` and `summarize`, which may be data or saved summaries.

import { ArgumentError, FormatError } from '../../lib/model/errors.js';
import { sourceStartedBy } from '../../lib/model/sourceStart.js';
import { startsWithMagic } from '../../lib/summary/magic.js';
import type { Summary } from '../../lib/model/summary.js';
import { asFlag } from '../settings/flagSpelling.js';
import { inputSettingsOf } from '../settings/inputSettings.js';
import { byFlag, type PipelineSettings } from '../settings/settings.js';
import { keeperSettings, solverOptions } from '../summarize.js';
import { openInputs } from './openInputs.js';
import type { NamedSummary } from './summaryFiles.js';
import { note } from './terminal.js';
import { lastValueFrom, groupBy, map, mergeMap, toArray, type Observable } from 'rxjs';
import { summaryOperator } from '../../operators/support/summaryOperator.js';
import type { NodeReader, TextInput } from '../nodeReader.js';
import { InputReport } from './inputReport.js';

interface InputSoFar {
  readonly name: string;
  /** Its bytes, if it is a saved summary. */
  readonly saved: Uint8Array[] | undefined;
  isEmpty?: boolean;
}

/** One summary of the inputs, of which each is data or a saved summary. Data needs `k`. */
export async function loadSummary(
  inputs: readonly string[],
  k: number | undefined,
  settings: PipelineSettings,
  onSavedSummary?: () => void,
): Promise<Summary> {
  const report = new InputReport();
  const files: InputSoFar[] = [];
  let reader: NodeReader | undefined;
  const plan = (): NodeReader['plan'] => (files.at(-1)?.saved ? undefined : reader?.plan);

  /** Notes which input the chunk is of, and keeps it if that is a saved summary. */
  function isData(chunk: TextInput): boolean {
    if (!(chunk instanceof Uint8Array)) return true;
    const name = sourceStartedBy(chunk);
    if (name !== undefined) files.push({ name, saved: startsWithMagic(chunk) ? [] : undefined });
    const file = files[files.length - 1];
    // A binary format also begins with an empty chunk, but more follow it.
    file.isEmpty = name !== undefined && chunk.length === 0;
    file.saved?.push(new Uint8Array(chunk));
    // An empty file may be a summary that was cut short, so it does not ask for a k.
    return !file.saved && !(file.isEmpty && k === undefined);
  }

  function summarizeData(chunks: Observable<TextInput>): Observable<NamedSummary> {
    if (k === undefined) throw missingK();
    return chunks.pipe(
      summaryOperator(
        keeperSettings(k, settings, report.tally),
        undefined,
        (keeper) => (reader = report.openReader(settings, keeper)),
      ),
      map((summary) => ({
        name: 'the data',
        summary: report.remembering(summary, inputSettingsOf(settings)),
      })),
    );
  }

  const parts = await lastValueFrom(
    (await openInputs(inputs, { threads: settings.threads, plan })).pipe(
      groupBy(isData),
      mergeMap((group) => (group.key ? summarizeData(group) : [])),
      toArray(),
    ),
  );
  const hasSaved = files.some(({ saved }) => saved);
  const empty = files.find(({ isEmpty }) => isEmpty);
  if (hasSaved && empty) throw emptyFile(empty.name);
  if (!hasSaved && k === undefined) throw missingK();
  report.finish();
  if (!hasSaved) return parts[0].summary;
  onSavedSummary?.();

  for (const [name, value] of parts.length > 0 ? [] : Object.entries(byFlag(settings))) {
    if (value === undefined || name in solverOptions(settings)) continue;
    note(`${asFlag(name, value !== false)} has no effect on a saved summary`);
  }
  const { decodeSummary, mergeNamed } = await import('./summaryFiles.js');
  const decoded = files.flatMap(({ name, saved }) =>
    saved ? decodeSummary(name, Buffer.concat(saved)) : [],
  );
  return mergeNamed([...decoded, ...parts], settings.seed);
}

export function missingK(): ArgumentError {
  return new ArgumentError('-k is needed: how many centers?');
}

/** A full disk or a failed copy leaves such a file where a summary should be. */
function emptyFile(name: string): FormatError {
  return new FormatError(`${name}: it is empty, and so not a probi summary`);
}
