import { groupBy, lastValueFrom, map, mergeMap, toArray, type Observable } from 'rxjs';
import { ArgumentError } from '../../lib/model/errors.js';
import { sourceStartedBy } from '../../lib/model/sourceStart.js';
import { startsWithMagic } from '../../lib/summary/magic.js';
import { withTally, type Summary } from '../../lib/model/summary.js';
import { summarizeNodes } from '../summarize.js';
import { flagName } from './flags.js';
import { InputReport, inputSettings, readNodes, type InputFlags } from './input.js';
import { modelSettings, type ModelFlags } from './model.js';
import { openInputs } from './openInputs.js';
import type { NamedSummary } from './summaryFiles.js';
import { note } from './terminal.js';

const FLAGS_FOR_DATA = [
  'columns',
  'geo',
  'weight',
  'key',
  'nodeSize',
  'size',
  'standardize',
  'scale',
  'halfLife',
  'window',
] as const;

/** One summary of the inputs, of which each is data or a saved summary. Data needs `k`. */
export async function loadSummary(
  inputs: readonly string[],
  k: number | undefined,
  flags: InputFlags & ModelFlags,
): Promise<Summary> {
  const input = inputSettings(flags);
  const model = modelSettings(flags, input);
  const report = new InputReport();
  const saved: { name: string; chunks: Uint8Array[] }[] = [];
  let isSaved = false;

  function summarizeData(chunks: Observable<Uint8Array>): Observable<NamedSummary> {
    if (k === undefined) throw new ArgumentError('-k is needed: how many centers?');
    return chunks.pipe(
      readNodes(input, report),
      summarizeNodes(k, model),
      map((summary) => ({ name: 'the data', summary: withTally(summary, report) })),
    );
  }

  const parts = await lastValueFrom(
    (await openInputs(inputs)).pipe(
      groupBy((chunk) => {
        const name = sourceStartedBy(chunk);
        if (name !== undefined && (isSaved = startsWithMagic(chunk)))
          saved.push({ name, chunks: [] });
        if (isSaved) saved[saved.length - 1].chunks.push(chunk);
        return isSaved;
      }),
      mergeMap((group) => (group.key ? [] : summarizeData(group))),
      toArray(),
    ),
  );
  report.finish();
  if (saved.length === 0) return parts[0].summary;

  for (const flag of parts.length > 0 ? [] : FLAGS_FOR_DATA) {
    if (flags[flag] === undefined) continue;
    note(`${flagName(flag)} has no effect on a saved summary`);
  }
  const { decodeSummary, mergeNamed } = await import('./summaryFiles.js');
  const decoded = saved.map(({ name, chunks }) => decodeSummary(name, Buffer.concat(chunks)));
  return mergeNamed([...decoded, ...parts], model.seed);
}
