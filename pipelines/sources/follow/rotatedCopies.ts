// Lists what rotation has made of a file, and tells the copies that were read from the others.

import { readdirSync } from 'node:fs';
import { basename, dirname, extname, join } from 'node:path';
import { crc32 } from 'node:zlib';
import { entryAt, GrowingFile, type Entry, type Opening } from './growingFile.js';
import { HEAD_BYTES, isDistinctive, NO_BYTES, type CopyMark } from './position.js';

export interface Copy extends Entry, Opening {
  readonly isPacked: boolean;
  /** Why it cannot be read, if it cannot. */
  readonly fault?: string;
}

const PACKED = /\.(gz|xz|bz2|zst|lz4|lzma|zip|Z)$/;
const STAMP = /^[._-]\d[\d._:TZ-]*$/;
/** A file that has been still for this long cannot change without changing its time. */
const SETTLED_MS = 2000;

export function neighbors(path: string, wanted: (name: string) => boolean): Entry[] {
  try {
    const names = readdirSync(dirname(path)).filter(wanted);
    return names.flatMap((name) => entryAt(join(dirname(path), name)) ?? []);
  } catch {
    return [];
  }
}

/** The `.2` of `feed.csv.2.gz` or `feed.2.csv`. Undefined if the name is no rotation of the path. */
function stampOf(path: string, name: string): string | undefined {
  const [base, plain] = [basename(path), basename(name).replace(PACKED, '')];
  const extension = extname(base);
  const stem = basename(base, extension);
  const stamps = [
    plain.startsWith(base) && plain.slice(base.length),
    plain.startsWith(stem) &&
      plain.endsWith(extension) &&
      plain.slice(stem.length, plain.length - extension.length),
  ];
  return stamps.find((stamp): stamp is string => stamp !== false && STAMP.test(stamp));
}

/** The 2 of `feed.csv.2`. A date is no such number. */
export function numberOf(path: string, copy: Entry): number | undefined {
  const stamp = stampOf(path, copy.path) ?? '';
  return /^\.\d{1,3}$/.test(stamp) ? Number(stamp.slice(1)) : undefined;
}

/** A name such as `feed-2.csv` is as likely that of a second device. */
export function mayBeAnotherFeed(path: string, copy: Entry): boolean {
  return /^[_-]\d{1,3}$/.test(stampOf(path, copy.path) ?? '');
}

/** Whether one scheme of rotation could have named both. */
export function areNamedAlike(a: Entry, b: Entry): boolean {
  const shape = ({ path }: Entry): string =>
    basename(path)
      .replace(PACKED, '')
      .replace(/\d[\d._:TZ-]*/g, '0');
  return shape(a) === shape(b);
}

/** The rotated copies of one path. It remembers the heads of those that have not changed. */
export class RotatedCopies {
  private known = new Map<string, Copy>();

  constructor(private readonly path: string) {}

  /** Changes when any copy, or the file itself, is renamed, made or removed. */
  get arrangement(): string {
    const entries = [...this.entries(), entryAt(this.path)];
    return JSON.stringify(entries.map((entry) => [entry?.path, entry?.inode]));
  }

  /** Oldest first. */
  async list(): Promise<Copy[]> {
    const known = new Map<string, Copy>();
    const copies: Copy[] = [];
    for (const entry of this.entries()) {
      const key = JSON.stringify(entry);
      const copy = this.known.get(key) ?? (await copyAt(entry));
      if (Date.now() - entry.changed > SETTLED_MS && !copy.fault) known.set(key, copy);
      copies.push(copy);
    }
    this.known = known;
    return copies;
  }

  private entries(): Entry[] {
    const { path } = this;
    const all = neighbors(path, (name) => stampOf(path, name) !== undefined);
    const paths = new Set(all.map((entry) => entry.path));
    // A compressor removes the plain file only once it has finished.
    const isUnfinished = ({ path }: Entry): boolean =>
      PACKED.test(path) && paths.has(path.replace(PACKED, ''));
    return all
      .filter((entry) => !isUnfinished(entry))
      .sort(
        (a, b) =>
          a.modified - b.modified ||
          (numberOf(path, b) ?? 0) - (numberOf(path, a) ?? 0) ||
          a.path.localeCompare(b.path, 'en', { numeric: true }),
      );
  }
}

async function copyAt(entry: Entry): Promise<Copy> {
  let file: GrowingFile | undefined;
  try {
    file = new GrowingFile(entry.path);
    if (PACKED.test(entry.path) && !file.isPacked) throw new Error('only gzip can be unpacked');
    return { ...entry, ...(await file.opening()), isPacked: file.isPacked };
  } catch (error) {
    return { ...entry, start: 0, head: NO_BYTES, isPacked: true, fault: (error as Error).message };
  } finally {
    file?.close();
  }
}

export function markOf({ inode, head, modified }: Opening & Entry): CopyMark {
  return { inode, length: head.length, checksum: crc32(head), modified };
}

/**
 * The copies that no mark stands for. One that cannot be read has no head to go by, and counts if it
 * is newer than `since`.
 */
export function unmarked(copies: Copy[], marks: readonly CopyMark[], since: number): Copy[] {
  const unused = new Set(marks);
  return copies.filter((copy) => {
    const { inode, head, modified, isPacked, fault } = copy;
    const isSame = (mark: CopyMark): boolean => {
      if (fault) return mark.length === 0 && mark.modified === modified;
      if (mark.length > head.length || mark.checksum !== crc32(head.subarray(0, mark.length))) {
        return false;
      }
      const isWhole = mark.length === Math.min(head.length, HEAD_BYTES);
      if (isDistinctive(head.subarray(0, mark.length))) return isWhole || mark.inode === inode;
      return isWhole && (isPacked || modified <= mark.modified);
    };
    const mark = [...unused].find(isSame);
    if (mark) return !unused.delete(mark);
    return fault ? modified > since : head.length > 0;
  });
}
