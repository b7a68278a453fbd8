// Settles the step from one file of a feed to the next: reports its gaps, and mends a cut line.

import type { Gap } from '../../../lib/model/gap.js';
import { skippedFor } from '../../../lib/model/skipping.js';
import { startOfSource } from '../../../lib/model/sourceStart.js';
import { wholeLinesLength } from '../chunks.js';
import { reportGap, type FeedOptions } from '../feed.js';
import { isDistinctive, linesOf, startsWith, type FilePosition } from './position.js';
import type { Copy } from './rotatedCopies.js';
import type { Opened, Survey } from './survey.js';

/** How the file that was being read has ended. */
export interface Ending {
  readonly path: string;
  readonly position: FilePosition;
  /** Its bytes after the position, which have no line end. */
  readonly rest: Uint8Array;
  /** A deleted file was read to its end while it was open. One that is gone was not. */
  readonly state: 'kept' | 'deleted' | 'gone';
  /** Whether it is the very file that had the followed name, and no copy. */
  readonly isOriginal: boolean;
  /** The rotated copies that it is, and that the next file is. */
  readonly own: Copy | undefined;
  readonly copy: Copy | undefined;
  /** The copies between the two that cannot be read. */
  readonly unreadable: readonly Copy[];
}

interface Step {
  /** What is left to parse of the old file. */
  readonly inputs: Uint8Array[];
  readonly seam: FilePosition['next'];
}

export function handOver(ending: Ending, next: Opened, survey: Survey, options: FeedOptions): Step {
  const { path, position, rest, state, isOriginal } = ending;
  const end = position.offset + (state === 'gone' ? 0 : rest.length);
  // A hole is as long as the file was when it was truncated.
  const missing = next.start > 1 && next.start >= end ? next.start - end : undefined;
  reportGaps(ending, next, survey, missing, options);
  if (state !== 'gone') options.onNote?.(`${path} was rotated; going on with ${next.path}`);

  const { tail, next: pending = position.offset === 0 ? 'source' : undefined } = position;
  const isInParser = wholeLinesLength(tail) < tail.length;
  if (pending === 'drop') return { inputs: [], seam: 'drop' };
  const kept = state === 'gone' || rest.length === 0 ? [] : [rest];
  const inputs = kept.map((bytes) => (pending === 'source' ? startOfSource(bytes, path) : bytes));
  const isCut = rest.length > 0 || isInParser || pending === 'join';
  if (!isCut && !missing) return { inputs, seam: 'source' };
  if (missing === 0) return { inputs, seam: 'join' };
  const [header] = linesOf(position.head);
  const hasHeader = header !== undefined && header === linesOf(next.head)[0];
  const isRenamed = survey.current?.identity !== position.followed;
  // A writer that opens a new file does so between two rows.
  if (isOriginal || (isRenamed && hasHeader)) {
    return { inputs, seam: 'source' };
  }
  // The parser cannot give back the start of a line, and the rest is its likeliest end.
  if (isInParser || pending === 'join') return { inputs, seam: hasHeader ? 'source' : 'join' };
  // Bytes may be missing between a copy and its truncation, so the two parts are not joined.
  const skipped = skippedFor('malformed', 'a rotation cut a line in two', { source: path });
  for (let part = isRenamed ? 0 : 1; part < 2; part++) options.onSkip?.(skipped);
  return { inputs: [], seam: hasHeader ? 'source' : 'drop' };
}

export function deletedCopies(path: string): Gap {
  return {
    message: `rotated copies of ${path} may have been deleted before they were read`,
    lost: 0,
  };
}

function reportGaps(
  { path, position, state, own, copy, unreadable }: Ending,
  next: Opened,
  survey: Survey,
  missing: number | undefined,
  options: FeedOptions,
): void {
  const report = (lost: number, message: string, bytes?: number): void =>
    reportGap(options, { message, lost, ...(bytes && { bytes }) });
  for (const { path, fault } of unreadable) report(1, `${path} is passed over: ${fault}`);
  const { head, offset, size = 0 } = position;
  if (missing) {
    report(1, `${missing} bytes of ${path} were truncated before they were read`, missing);
  } else if (missing === 0) {
    return;
  } else if (state === 'gone') {
    const lost = size > offset ? 1 : 0;
    const effect = `what was unread ${lost ? 'is' : 'may be'} lost; reading ${next.path} from its start`;
    report(lost, `${path} was truncated or replaced, and ${effect}`);
  } else if (own && survey.lacksBetween(own, copy) && unreadable.length === 0) {
    report(copy ? 1 : 0, `a rotated copy is missing between ${own.path} and ${next.path}`);
  } else if (state === 'deleted' && copy) {
    reportGap(options, deletedCopies(path));
  }
  const isLike = next.start === (position.start ?? 0) && startsWith(next.head, head);
  const isOneRow = state === 'deleted' && linesOf(head).length === 1;
  if (isLike && (isDistinctive(head) || isOneRow)) {
    report(0, `${next.path} begins like the file before it; if it is a copy, rows count twice`);
  }
}
