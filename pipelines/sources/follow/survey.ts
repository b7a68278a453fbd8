// One look at a followed path and its rotated copies, which finds where a position lies now.

import { wholeLinesLength } from '../chunks.js';
import { entryAt, GrowingFile, type Entry, type Opening } from './growingFile.js';
import { HEAD_BYTES, isDistinctive, NO_BYTES, startsWith } from './position.js';
import type { CopyMark, FilePosition } from './position.js';
import {
  areNamedAlike,
  markOf,
  mayBeAnotherFeed,
  neighbors,
  numberOf,
  unmarked,
} from './rotatedCopies.js';
import type { Copy, RotatedCopies } from './rotatedCopies.js';

/** A file that was opened during a survey. */
export interface Opened extends Entry, Opening {
  readonly file: GrowingFile;
}

export class Survey {
  /** The file that has the followed name. */
  current: Opened | undefined;
  copies: Copy[] = [];
  /** The copies that have content and are not passed, oldest first. */
  unread: Copy[] = [];
  private readonly arrangement: string;
  private readonly files: GrowingFile[] = [];

  constructor(
    private readonly path: string,
    private readonly rotated: RotatedCopies,
  ) {
    this.arrangement = rotated.arrangement;
  }

  /** Without a position, nothing is unread: the first run begins with the file itself. */
  async take(position: FilePosition | undefined): Promise<void> {
    const entry = entryAt(this.path);
    // The file comes first, so that a copy of what it held until a truncation is among the copies.
    this.current = await (entry && this.open(entry))?.catch((error: unknown) => {
      // logrotate makes the new file first, and sets its owner afterwards.
      if (position && entry?.size === 0) return undefined;
      throw error;
    });
    this.copies = await this.rotated.list();
    if (!position) return;
    const { passed, modified, inode } = position;
    // Version 1 kept no marks, and went by the order of the copies.
    const place = this.copies.findIndex((copy) => copy.inode === inode && !copy.isPacked);
    const older = this.copies.filter((copy, at) => at < place || copy.modified < modified);
    this.unread = unmarked(this.copies, passed ?? older.map(markOf), modified);
  }

  /** False if a rotation fell into the survey, which then proves nothing. */
  async isSound(): Promise<boolean> {
    const { current } = this;
    const isKept =
      !current || startsWith(await current.file.read(current.start, HEAD_BYTES), current.head);
    return isKept && this.rotated.arrangement === this.arrangement;
  }

  async open({ path }: Entry): Promise<Opened> {
    const file = new GrowingFile(path);
    this.files.push(file);
    return { ...file.entry, ...(await file.opening()), file };
  }

  closeAllBut(kept: GrowingFile | undefined): void {
    for (const file of this.files) if (file !== kept) file.close();
  }

  /** The marks of all copies but these. */
  marksBut(unread: readonly Copy[]): CopyMark[] {
    return this.copies.filter((copy) => !unread.includes(copy)).map(markOf);
  }

  /** The rotated copy that this file is, if it is one. */
  copyOf(file: Entry): Copy | undefined {
    return this.copies.find(({ inode }) => inode === file.inode);
  }

  /** The file that holds the position: the same one under any name, or else a copy of it. */
  async find(position: FilePosition): Promise<Opened | undefined> {
    const { path, current, copies, unread } = this;
    const { inode, identity, start = 0, head, modified } = position;
    const isSure = isDistinctive(head);
    // Inodes are used again, and a header alone does not show whether this one was.
    const isSame = (entry: Entry): boolean =>
      entry.inode === inode &&
      (isSure ||
        entry.identity === identity ||
        (!identity && (head.length > 0 || !!this.copyOf(entry))));
    const renamed = current?.inode === inode ? undefined : neighbors(path, () => true).find(isSame);
    const holder = renamed ? await this.open(renamed) : current;
    const mayHold = (copy: Copy): boolean =>
      !copy.fault && (head.length === 0 || (copy.start === start && startsWith(copy.head, head)));
    // A file that is truncated, and begins with the same header again, still holds a place in that.
    const own = renamed && this.copyOf(renamed);
    const earlier = unread.filter((copy) => !own || copies.indexOf(copy) < copies.indexOf(own));
    const truncated = earlier.filter(
      (copy) => !holder || !(beginsLike(holder, copy) || mayBeAnotherFeed(path, copy)),
    );
    const recent = copies.filter((copy) => isSure && copy.modified >= modified);
    const candidates = [
      ...(isSure ? [] : truncated.filter(mayHold)),
      ...[holder, current].filter((file) => file !== undefined),
      ...[...recent, ...unread].filter(mayHold).reverse(),
    ];
    for (const entry of candidates) {
      const opened = 'file' in entry ? entry : await this.open(entry);
      if (await opened.file.holds(position).catch(() => false)) return opened;
    }
    return undefined;
  }

  /** The copies that are still to be read after the file of this position, which may be gone. */
  after(position: FilePosition, own: Copy | undefined): Copy[] {
    // Half a first row may match the old file by chance.
    const isOld = (copy: Copy): boolean =>
      isEarlierState(copy, position) &&
      (isDistinctive(copy.head) || wholeLinesLength(copy.head) === copy.head.length);
    return this.unread.filter(
      (copy) => copy !== own && (!own || areNamedAlike(copy, own)) && !isOld(copy),
    );
  }

  /** Whether copies that were made since the position may have been deleted again. */
  mayLackCopies({ modified }: FilePosition, wasWatched: boolean): boolean {
    const { copies, unread } = this;
    // The oldest are deleted first, so a copy that was passed shows that all later ones are there.
    if (unread.length < copies.filter(({ head }) => head.length > 0).length) return false;
    if (wasWatched) return unread.length > 1;
    return unread.length > 0 || copies.some((copy) => copy.modified > modified);
  }

  /** Whether a numbered copy is missing between these two. Without `next`, the file itself follows. */
  lacksBetween(own: Copy, next: Copy | undefined): boolean {
    const [from, to] = [numberOf(this.path, own), next ? numberOf(this.path, next) : 0];
    if (from === undefined || to === undefined) return false;
    const numbers = this.copies.flatMap((copy) => numberOf(this.path, copy) ?? []);
    const [low, high] = from < to ? [from, to] : [to, from];
    const between = numbers.filter((number) => number > low && number < high).length;
    // Where the numbers count up, the older copies lie between the last and 0, or are gone.
    return next ? between < high - low - 1 : from > 1 && between === 0;
  }
}

function beginsLike(file: Opening, copy: Opening): boolean {
  return file.start === copy.start && startsWith(file.head, copy.head);
}

/** Whether a file has only a part of the bytes that were read up to the position. */
export function isEarlierState(file: Opening & Entry, position: FilePosition): boolean {
  const { start = 0, head = NO_BYTES, offset } = position;
  const shared = file.head.subarray(0, head.length);
  if (file.head.length > 0 && (file.start !== start || !startsWith(head, shared))) return false;
  const length = file.head.length < HEAD_BYTES ? file.start + file.head.length : file.size;
  return !('fault' in file) && isDistinctive(head) && length < offset;
}
