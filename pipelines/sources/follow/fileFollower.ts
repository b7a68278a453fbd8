// Reads a file and its successors through rotations, one step at a time. It never waits.

import { startOfSource } from '../../../lib/model/sourceStart.js';
import { wholeLinesLength } from '../chunks.js';
import { reportGap, type FeedBatch, type FeedOptions } from '../feed.js';
import { CHUNK_BYTES, entryAt, type GrowingFile } from './growingFile.js';
import { deletedCopies, handOver, type Ending } from './handOver.js';
import { advanced, firstLineLength, HEAD_BYTES, isDistinctive, NO_BYTES } from './position.js';
import { linesOf, startsWith, type FilePosition } from './position.js';
import { RotatedCopies } from './rotatedCopies.js';
import { isEarlierState, Survey, type Opened } from './survey.js';

type Batch = FeedBatch<Uint8Array>;

/** Makes the runner save a position that has moved to another file. */
const MOVED: Batch = { inputs: [] };

export class FileFollower {
  /** The bytes after the position, which have no line end yet. */
  unfinished = NO_BYTES;
  private file: GrowingFile | undefined;
  private readonly rotated: RotatedCopies;
  /** What the path looked like at the last survey that changed nothing. */
  private surveyed = '';
  private saidShorter = false;

  constructor(
    private readonly path: string,
    private readonly options: FeedOptions,
    /** The end of what is committed. */
    public position: FilePosition | undefined,
  ) {
    this.rotated = new RotatedCopies(path);
  }

  get isOpen(): boolean {
    return this.file !== undefined;
  }

  /** Undefined if there is nothing new. Commit each batch before asking for the next. */
  async next(): Promise<Batch | undefined> {
    const { file, position } = this;
    if (!file || !position) return this.look();
    const { entry, isPacked } = file;
    const { offset, head, start = 0 } = position;
    if (head.length === 0) {
      const opening = await file.opening();
      if (opening.head.length > 0 && opening.start !== offset) {
        this.position = { ...position, start: opening.start, offset: opening.start };
        return MOVED;
      }
    }
    const bytes = await this.read(file, offset);
    if (!isPacked && !(await file.holds(position))) return (this.close(), this.look());
    const length = wholeLinesLength(bytes) || (bytes.length === CHUNK_BYTES ? bytes.length : 0);
    const isHole = head.length === 0 && bytes.every((byte) => byte === 0);
    this.unfinished = length > 0 || isHole ? NO_BYTES : bytes;
    if (!isPacked) this.position = { ...position, modified: entry.modified, size: entry.size };
    const isNamed = entryAt(this.path)?.inode === entry.inode;
    // A head that is only a header is still there after a truncation, so the copies must tell.
    const isVague = offset - start < HEAD_BYTES && !isDistinctive(head);
    const isDue =
      (!isNamed && length === 0) ||
      (isVague && (length > 0 || JSON.stringify(entry) !== this.surveyed));
    if (isDue) {
      const moved = await this.look(length === 0);
      if (moved) return moved;
      this.surveyed = JSON.stringify(entry);
    }
    return length > 0 && !isHole ? this.batchOf(bytes.subarray(0, length)) : undefined;
  }

  /** The last line of a file that is not waited for. */
  takeUnfinished(): Batch | undefined {
    const bytes = this.unfinished;
    this.unfinished = NO_BYTES;
    return bytes.length > 0 ? this.batchOf(bytes) : undefined;
  }

  close(): void {
    this.file?.close();
    this.file = undefined;
  }

  /** A damaged copy ends where the damage is, and the feed goes on. */
  private async read(file: GrowingFile, offset: number): Promise<Uint8Array> {
    try {
      return await file.read(offset, CHUNK_BYTES);
    } catch (error) {
      if (!file.isPacked) throw error;
      const message = `the rest of ${file.path} is lost: ${(error as Error).message}`;
      reportGap(this.options, { message, lost: 1 });
      return file.read(offset, CHUNK_BYTES);
    }
  }

  private batchOf(bytes: Uint8Array): Batch {
    const position = this.position as FilePosition;
    const { next = position.offset === 0 ? 'source' : undefined } = position;
    const restLength = next === 'join' || next === 'drop' ? firstLineLength(bytes) : 0;
    const taken = restLength > 0 ? bytes.subarray(0, restLength) : bytes;
    const input = next === 'source' ? startOfSource(taken, this.file?.path ?? this.path) : taken;
    const after = restLength > 0 ? 'source' : next === 'source' ? undefined : next;
    return {
      inputs: next === 'drop' ? [] : [input],
      commit: () => (this.position = { ...advanced(position, taken), next: after }),
    };
  }

  /** Surveys the folder, and goes to another file if that is due. */
  private async look(isAtEnd = true): Promise<Batch | undefined> {
    const survey = new Survey(this.path, this.rotated);
    try {
      await survey.take(this.position);
      const move = await this.choose(survey, isAtEnd);
      return (await survey.isSound()) ? move?.() : MOVED;
    } catch (error) {
      const isRace = (error as NodeJS.ErrnoException).code === 'ENOENT';
      if (isRace || !(await survey.isSound())) return MOVED;
      throw error;
    } finally {
      survey.closeAllBut(this.file);
    }
  }

  /** Changes nothing itself, as the survey may yet prove unsound. */
  private async choose(
    survey: Survey,
    isAtEnd: boolean,
  ): Promise<(() => Batch | undefined) | undefined> {
    const { path, file, position, options } = this;
    const { current } = survey;
    if (!position) {
      return current && (() => this.begin(current, survey, { passed: survey.marksBut([]) }));
    }
    const entry = file?.entry;
    const isNamed = entry !== undefined && entry.inode === current?.inode;
    if (!entry || entry.isDeleted || isNamed || !isDistinctive(position.head)) {
      const found = await survey.find(position);
      // A file that was renamed is followed by the new one, however alike the two begin.
      const isRotated = found === current && entry && !entry.isDeleted;
      if (
        found &&
        found.inode !== entry?.inode &&
        !isRotated &&
        !(entry?.isDeleted && (this.isMadeAnew(found, survey) || (await this.isSuccessor(found))))
      ) {
        return () => this.resume(found, survey);
      }
      // A file that is truncated just now is noticed at the next step.
      if (isNamed) return found ? undefined : () => MOVED;
    }
    if (!isAtEnd) return undefined;

    const own = entry && !entry.isDeleted ? survey.copyOf(entry) : undefined;
    const later = survey.after(position, own);
    const copy = later.find(({ fault }) => !fault);
    const next = copy ? await survey.open(copy) : current;
    // The writer has moved on only once the new file has content.
    if (!next || next.head.length === 0) {
      if (entry || !next) return undefined;
      if (isDistinctive(position.head)) return () => this.awaitRegrowth(false);
    }
    if (!copy && !own && isEarlierState(next, position)) return () => this.awaitRegrowth(true);
    const isOriginal = entry !== undefined && entry.identity === position.followed;
    const isRepeat = isDistinctive(position.head) && (await next.file.holds(position));
    // A backup was made of the file, or a copy whose truncation has yet to come.
    if (isRepeat && (!own || (!isOriginal && next.identity === position.followed))) {
      return () => this.resume(next, survey);
    }
    // The old file is read once more after its successor is seen, so that no last line is lost.
    const rest = file && (await this.read(file, position.offset));
    if (rest && wholeLinesLength(rest) > 0) return () => MOVED;
    const ending: Ending = {
      path,
      position,
      rest: rest ?? this.unfinished,
      state: !entry ? 'gone' : entry.isDeleted ? 'deleted' : 'kept',
      isOriginal,
      own,
      copy,
      unreadable: copy ? later.slice(0, later.indexOf(copy)) : later,
    };
    return () => {
      const { inputs, seam } = handOver(ending, next, survey, options);
      const unread = copy ? later.slice(later.indexOf(copy)) : [];
      this.begin(next, survey, { passed: survey.marksBut(unread), next: seam });
      return { inputs };
    };
  }

  /** A new file may well begin with the one line of a file that was deleted before it was made. */
  private isMadeAnew(found: Opened, { current }: Survey): boolean {
    const { head } = this.position as FilePosition;
    const deletedAt = (this.file as GrowingFile).entry.changed;
    const { unfinished } = this;
    // A copy may be born in the same tick. It shows itself by going on with the unfinished line.
    const goesOn =
      unfinished.length > 0 && startsWith(found.head.subarray(head.length), unfinished);
    return found === current && linesOf(head).length === 1 && found.born >= deletedAt && !goesOn;
  }

  /** Any file holds a position at the very start. A deleted file is not left unread for a later one. */
  private async isSuccessor(found: Opened): Promise<boolean> {
    const file = this.file as GrowingFile;
    if ((this.position as FilePosition).head.length > 0) return false;
    const { head } = await file.opening();
    return found.modified >= file.entry.modified && !startsWith(found.head, head);
  }

  /** What is copied over a file in place is empty at first, and grows back. */
  private awaitRegrowth(hasContent: boolean): undefined {
    if (!hasContent || this.saidShorter) return;
    this.saidShorter = true;
    this.options.onNote?.(`${this.path} has shrunk to a part of what was read; waiting for more`);
  }

  private begin(next: Opened, { current }: Survey, more: Partial<FilePosition>): Batch {
    const { inode, identity, head } = next;
    const start = head.length > 0 ? next.start : 0;
    // Compressing may give a file a new time.
    const modified = next.file.isPacked ? (this.position?.modified ?? 0) : next.modified;
    const place = { start, offset: start, head: NO_BYTES, tail: NO_BYTES };
    const followed = next === current ? identity : this.position?.followed;
    this.position = { inode, identity, modified, followed, ...place, next: 'source', ...more };
    return this.use(next);
  }

  private resume(found: Opened, survey: Survey): Batch {
    const position = this.position as FilePosition;
    const { inode, identity, head } = found;
    const { start = 0, offset } = position;
    const isNamed = found === survey.current;
    const isSameAsInVersion1 = !position.identity && inode === position.inode;
    const isSame = isDistinctive(position.head) || identity === position.identity;
    if (!isSame && !isSameAsInVersion1 && survey.mayLackCopies(position, this.isOpen)) {
      reportGap(this.options, deletedCopies(this.path));
    }
    const followed = isNamed || isSameAsInVersion1 ? identity : position.followed;
    const passed = survey.marksBut(survey.unread);
    // Version 1 kept a shorter head.
    const read = head.subarray(0, offset - start);
    this.position = { ...position, inode, identity, followed, passed, head: read };
    return this.use(found);
  }

  private use({ file }: Opened): Batch {
    this.close();
    this.file = file;
    this.unfinished = NO_BYTES;
    this.saidShorter = false;
    this.surveyed = '';
    return MOVED;
  }
}
