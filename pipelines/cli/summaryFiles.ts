/** Reads, merges and writes saved summaries, and names the file in each error. */
import { timeText } from '../../lib/nodes/clock/limits.js';
import { survival } from '../../lib/summary/forgetting.js';
import { checkMatching, mergeSummaries } from '../../lib/summary/mergeSummaries.js';
import { contentOf, type Summary, type SummaryFacts } from '../../lib/model/summary.js';
import { summaryFromBytes, summaryToBytes } from '../../lib/summary/summaryBytes.js';
import { naming, readWhole, writeAtomically } from '../sources/files.js';
import { counted, grouped } from '../../lib/values/counts.js';
import { note } from './terminal.js';

const FORGOTTEN_SHARE = 1e-6;

export interface NamedSummary {
  readonly name: string;
  readonly summary: Summary;
}

export function decodeSummary(name: string, bytes: Uint8Array): NamedSummary {
  return { name, summary: naming(name, () => summaryFromBytes(bytes)) };
}

export function readSummary(path: string): NamedSummary {
  return decodeSummary(path, readWhole(path));
}

export function mergeNamed(parts: readonly NamedSummary[], seed?: number): Summary {
  const summaries = parts.map(({ summary }) => summary);
  checkMatching(summaries, (index) => parts[index].name);
  const merged = mergeSummaries(summaries, { seed });
  const kOf = (summary: Summary): number | undefined => contentOf(summary).facts.recipe?.k;
  if (summaries.some((summary) => summary.count > 0 && kOf(summary) !== kOf(merged))) {
    note(`the summaries were made for different k; together they serve k up to ${kOf(merged)}`);
  }
  warnOfForgotten(parts, contentOf(merged).facts);
  return merged;
}

/** A summary cannot show that its clock was wrong, so only the user can tell. */
function warnOfForgotten(parts: readonly NamedSummary[], { forgetting, now }: SummaryFacts): void {
  if (forgetting?.clock !== 'time' || now === undefined) return;
  const endOf = ({ summary }: NamedSummary): number | undefined => contentOf(summary).facts.now;
  const latest = parts.find((part) => endOf(part) === now)?.name;
  for (const part of parts) {
    const end = endOf(part);
    if (end === undefined || survival(forgetting, now - end) > FORGOTTEN_SHARE) continue;
    note(
      `warning: ${part.name} is forgotten, since it ends at ${timeText(end)} and ${latest} at ${timeText(now)}; if that clock was wrong, leave it out`,
    );
  }
}

/** `-` is standard output. */
export function writeSummary(path: string, summary: Summary): void {
  const bytes = summaryToBytes(summary);
  if (path === '-') return void process.stdout.write(bytes);
  writeAtomically(path, bytes);
  note(
    `wrote ${path}: ${counted(summary.count, 'node')} of weight ${grouped(summary.weight)}, in ${counted(bytes.length, 'byte')}`,
  );
}
