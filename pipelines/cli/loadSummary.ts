// Reads the inputs of `cluster` and `summarize`, which may be data or saved summaries.

import { ArgumentError, FormatError } from '../../lib/model/errors.js';
import { sourceStartedBy } from '../../lib/model/sourceStart.js';
import { startsWithMagic } from '../../lib/summary/magic.js';
import { contentOf, createSummary, type Summary } from '../../lib/model/summary.js';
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

/** One summary of the inputs, of which each is data or a saved summary. Data needs `k`. */
export async function loadSummary(
  inputs: readonly string[],
  k: number | undefined,
  settings: PipelineSettings,
  onSavedSummary?: () => void,
): Promise<Summary> {
  const report = new InputReport();
  const saved: { name: string; chunks: Uint8Array[] }[] = [];
  const empty: string[] = [];
  let isSaved = false;
  let reader: NodeReader | undefined;
  const plan = (): NodeReader['plan'] => (isSaved ? undefined : reader?.plan);

  function summarizeData(chunks: Observable<TextInput>): Observable<NamedSummary> {
    if (k === undefined) throw new ArgumentError('-k is needed: how many centers?');
    return chunks.pipe(
      summaryOperator(
        keeperSettings(k, settings, report.tally),
        undefined,
        (keeper) => (reader = report.openReader(settings, keeper)),
      ),
      map((summary) => ({ name: 'the data', summary: remembering(summary, settings) })),
    );
  }

  const parts = await lastValueFrom(
    (await openInputs(inputs, { threads: settings.threads, plan })).pipe(
      groupBy((chunk) => {
        if (!(chunk instanceof Uint8Array)) return false;
        const name = sourceStartedBy(chunk);
        // An empty file is no data that would ask for a k. What it is shows only beside the others.
        if (name !== undefined && chunk.length === 0) {
          empty.push(name);
          if (saved.length > 0 || (k === undefined && empty.length < inputs.length)) return true;
        }
        if (name !== undefined && (isSaved = startsWithMagic(chunk)))
          saved.push({ name, chunks: [] });
        if (isSaved) saved[saved.length - 1].chunks.push(new Uint8Array(chunk));
        return isSaved;
      }),
      mergeMap((group) => (group.key ? [] : summarizeData(group))),
      toArray(),
    ),
  );
  if (saved.length > 0 && empty.length > 0) throw emptyFile(empty[0]);
  report.finish();
  if (saved.length === 0) return parts[0].summary;
  onSavedSummary?.();

  for (const [name, value] of parts.length > 0 ? [] : Object.entries(byFlag(settings))) {
    if (value === undefined || name in solverOptions(settings)) continue;
    note(`${asFlag(name, value !== false)} has no effect on a saved summary`);
  }
  const { decodeSummary, mergeNamed } = await import('./summaryFiles.js');
  const decoded = saved.map(({ name, chunks }) => decodeSummary(name, Buffer.concat(chunks)));
  return mergeNamed([...decoded, ...parts], settings.seed);
}

/** A full disk or a failed copy leaves such a file where a summary should be. */
function emptyFile(name: string): FormatError {
  return new FormatError(`${name}: it is empty, and so not a probi summary`);
}

function remembering(summary: Summary, settings: PipelineSettings): Summary {
  const { facts, held } = contentOf(summary);
  const input = inputSettingsOf(settings);
  return input ? createSummary({ ...facts, input }, held) : summary;
}
