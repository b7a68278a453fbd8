// An open file that may grow, be renamed or be written anew. Gzip is read unpacked.

import { closeSync, fstatSync, openSync, readSync, statSync, type BigIntStats } from 'node:fs';
import { isGzip, unpacked, type Chunks } from '../chunks.js';
import { HEAD_BYTES, NO_BYTES, startsWith, type FilePosition } from './position.js';

/** What the file system says of a file. Times are in milliseconds. */
export interface Entry {
  readonly path: string;
  readonly inode: string;
  readonly size: number;
  readonly modified: number;
  /** Also moves when the file is renamed, and cannot be set back. */
  readonly changed: number;
  /** The inode and the time of birth, since a later file may be given the same inode. */
  readonly identity: string;
  readonly born: number;
  readonly isDeleted: boolean;
}

/** The first bytes of a file's content, and their offset. */
export interface Opening {
  readonly start: number;
  readonly head: Uint8Array;
}

export const CHUNK_BYTES = 128 * 1024;
const ZEROS = Buffer.alloc(CHUNK_BYTES);

/** Undefined unless a regular file has this path now. */
export function entryAt(path: string): Entry | undefined {
  try {
    const stats = statSync(path, { bigint: true });
    return stats.isFile() ? entryOf(path, stats) : undefined;
  } catch {
    return undefined;
  }
}

function entryOf(path: string, stats: BigIntStats): Entry {
  return {
    path,
    inode: String(stats.ino),
    size: Number(stats.size),
    modified: Number(stats.mtimeMs),
    changed: Number(stats.ctimeMs),
    identity: `${stats.ino}@${stats.birthtimeNs}`,
    born: Number(stats.birthtimeMs),
    isDeleted: stats.nlink === 0n,
  };
}

export class GrowingFile {
  readonly isPacked: boolean;
  private descriptor: number | undefined;
  /** Gzip is read forward: `bytes` lie at `offset`, and `chunks` follow them. */
  private window: { chunks: AsyncIterator<Uint8Array>; offset: number; bytes: Buffer } | undefined;

  constructor(readonly path: string) {
    this.descriptor = openSync(path, 'r');
    this.isPacked = isGzip(this.stored(0, 2));
  }

  get entry(): Entry {
    return entryOf(this.path, fstatSync(this.descriptor as number, { bigint: true }));
  }

  async read(offset: number, length: number): Promise<Buffer> {
    if (!this.isPacked) return this.stored(offset, length);
    if (!this.window || offset < this.window.offset) {
      void this.window?.chunks.return?.();
      const chunks = unpacked(this.storedChunks())[Symbol.asyncIterator]();
      this.window = { chunks, offset: 0, bytes: Buffer.alloc(0) };
    }
    for (const { window } = this; ;) {
      const passed = Math.min(offset - window.offset, window.bytes.length);
      window.offset += passed;
      window.bytes = window.bytes.subarray(passed);
      if (window.bytes.length >= length) return window.bytes.subarray(0, length);
      const next = await window.chunks.next();
      if (next.done) return window.bytes;
      window.bytes = Buffer.concat([window.bytes, next.value]);
    }
  }

  /** Whether it has the bytes that were read. Its size would miss a truncated file that regrew. */
  async holds({ start = 0, offset, head, tail }: FilePosition): Promise<boolean> {
    return (
      startsWith(await this.read(start, head.length), head) &&
      startsWith(await this.read(offset - tail.length, tail.length), tail)
    );
  }

  /** A writer without O_APPEND keeps its offset through a truncation, which leaves NULs before it. */
  async opening(): Promise<Opening> {
    let start = 0;
    let bytes = await this.read(0, HEAD_BYTES);
    while (bytes.length > 0 && startsWith(ZEROS, bytes)) {
      start += bytes.length;
      bytes = await this.read(start, CHUNK_BYTES);
    }
    if (bytes.length === 0) return { start, head: NO_BYTES };
    const first = bytes.findIndex((byte) => byte !== 0);
    // In UTF-16BE the first character begins with a NUL.
    start += first % 2 === 1 && bytes[first + 1] === 0 ? first - 1 : first;
    return { start, head: Buffer.from(start === 0 ? bytes : await this.read(start, HEAD_BYTES)) };
  }

  close(): void {
    void this.window?.chunks.return?.();
    if (this.descriptor !== undefined) closeSync(this.descriptor);
    this.descriptor = undefined;
  }

  private stored(offset: number, length: number): Buffer {
    const { descriptor } = this;
    if (descriptor === undefined) return Buffer.alloc(0);
    const room = Math.max(0, Math.min(length, fstatSync(descriptor).size - offset));
    const bytes = Buffer.allocUnsafe(room);
    return bytes.subarray(0, readSync(descriptor, bytes, 0, room, offset));
  }

  private async *storedChunks(): Chunks {
    for (let offset = 0; ; offset += HEAD_BYTES) {
      const bytes = await Promise.resolve(this.stored(offset, HEAD_BYTES));
      if (bytes.length > 0) yield bytes;
      if (bytes.length < HEAD_BYTES) return;
    }
  }
}
