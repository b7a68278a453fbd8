// Recognizes a followed file after it is renamed or copied, and finds the file that comes next.

import { closeSync, fstatSync, openSync, readdirSync, readSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';

/** How far a file has been read, and how to recognize it after a rename. Checkpoints store this. */
export interface FilePosition {
  readonly inode: string;
  readonly offset: number;
  /** The file's time of change when it was opened. An older file is no copy of it. */
  readonly modified: number;
  /** The first bytes of the file, and the last before `offset`. */
  readonly head: Uint8Array;
  readonly tail: Uint8Array;
}

const MARK_BYTES = 256;
const NO_BYTES = new Uint8Array();

/** An open file that may grow, be renamed or be written anew. */
export class GrowingFile {
  readonly inode: string;
  readonly start: FilePosition;
  private descriptor: number | undefined;

  constructor(readonly path: string) {
    this.descriptor = openSync(path, 'r');
    const { ino, mtimeMs } = fstatSync(this.descriptor, { bigint: true });
    const inode = (this.inode = String(ino));
    this.start = { inode, offset: 0, modified: Number(mtimeMs), head: NO_BYTES, tail: NO_BYTES };
  }

  read(offset: number, length: number): Buffer {
    const descriptor = this.descriptor as number;
    const room = Math.max(0, Math.min(length, fstatSync(descriptor).size - offset));
    const bytes = Buffer.allocUnsafe(room);
    return bytes.subarray(0, readSync(descriptor, bytes, 0, room, offset));
  }

  /** Whether it still has the bytes that were read. Its size would miss a truncated file that regrew. */
  holds({ offset, head, tail }: FilePosition): boolean {
    return (
      this.read(0, head.length).equals(head) &&
      this.read(offset - tail.length, tail.length).equals(tail)
    );
  }

  close(): void {
    if (this.descriptor !== undefined) closeSync(this.descriptor);
    this.descriptor = undefined;
  }
}

export function advanced(position: FilePosition, bytes: Uint8Array): FilePosition {
  const { offset, head, tail } = position;
  return {
    ...position,
    offset: offset + bytes.length,
    head: Buffer.concat([head, bytes.subarray(0, MARK_BYTES - head.length)]),
    tail: Buffer.concat([tail, bytes.subarray(-MARK_BYTES)]).subarray(-MARK_BYTES),
  };
}

interface Entry {
  readonly path: string;
  readonly inode: string;
  readonly size: number;
  readonly modified: number;
}

/** Undefined unless a regular file has this path now. */
export function entryAt(path: string): Entry | undefined {
  try {
    const stats = statSync(path, { bigint: true });
    if (!stats.isFile()) return undefined;
    const { ino, size, mtimeMs } = stats;
    return { path, inode: String(ino), size: Number(size), modified: Number(mtimeMs) };
  } catch {
    return undefined;
  }
}

function neighbors(path: string, wanted: (name: string) => boolean): Entry[] {
  try {
    const names = readdirSync(dirname(path)).filter(wanted);
    return names.flatMap((name) => entryAt(join(dirname(path), name)) ?? []);
  } catch {
    return [];
  }
}

/** What rotation has made of the file, such as `feed.csv.2` or `feed.csv-20240131`, oldest first. */
function rotatedCopies(path: string): Entry[] {
  const base = basename(path);
  const isCopy = (name: string): boolean =>
    name.startsWith(base) && /^[._-]\d[\d._T-]*$/.test(name.slice(base.length));
  return neighbors(path, isCopy).sort(
    (a, b) => a.modified - b.modified || b.path.localeCompare(a.path, 'en', { numeric: true }),
  );
}

/** Opens the file in which `position` lies: the same one under any name, or else a copy of it. */
export function findFile(path: string, position: FilePosition): GrowingFile | undefined {
  const isSame = ({ inode }: Entry): boolean => inode === position.inode;
  const isRecent = ({ modified }: Entry): boolean => modified >= position.modified;
  const current = [entryAt(path) ?? []].flat();
  const open = (entries: Entry[]): GrowingFile | undefined => {
    for (const entry of entries) {
      const file = new GrowingFile(entry.path);
      if (file.holds(position)) return file;
      file.close();
    }
    return undefined;
  };
  // No bytes were read that could identify a copy, so only the inode can match.
  if (position.offset === 0) return open([...current, ...rotatedCopies(path)].filter(isSame));
  return (
    open(current.filter(isSame)) ??
    open(neighbors(path, () => true).filter(isSame)) ??
    open([...current, ...rotatedCopies(path).filter(isRecent).reverse()])
  );
}

/** The path that follows a rotated file, once its writer has moved on to it. */
export function successorOf(file: GrowingFile, path: string): string | undefined {
  const current = entryAt(path);
  if (current?.inode === file.inode) return undefined;
  const copies = rotatedCopies(path);
  const place = copies.findIndex(({ inode }) => inode === file.inode);
  const later = [...(place < 0 ? [] : copies.slice(place + 1)), current];
  return later.find((entry) => entry && entry.size > 0)?.path;
}
