// The place in a followed file, as checkpoints store it, and what its bytes can prove.

import { CR, LF } from '../../../lib/formats/lineSplitter.js';

/** Recognizes a rotated copy under another name, and after it is compressed. */
export interface CopyMark {
  readonly inode: string;
  /** Of the copy's head. */
  readonly length: number;
  readonly checksum: number;
  readonly modified: number;
}

/** How far a file has been read, and how to recognize it. Version 1 has no optional field. */
export interface FilePosition {
  readonly inode: string;
  readonly offset: number;
  /** The file's time of change when it was last read. */
  readonly modified: number;
  /** The first bytes that were read, and the last before `offset`. */
  readonly head: Uint8Array;
  readonly tail: Uint8Array;
  /** Where `head` lies: after the hole of NULs that a truncation under a writer may leave. */
  readonly start?: number;
  /** The file's size when it was last read. */
  readonly size?: number;
  /** Tells the file from a later one that is given the same inode. */
  readonly identity?: string;
  /** The identity of the file that had the followed name. A copy and truncation keeps it. */
  readonly followed?: string;
  /** The rotated copies that are not to be read: read already, or older than the first run. */
  readonly passed?: readonly CopyMark[];
  /** What the next bytes are: a new source, or the rest of a cut line, to be joined or dropped. */
  readonly next?: 'source' | 'join' | 'drop';
}

/** Enough to reach past a long header, which all the files of a feed share. */
export const HEAD_BYTES = 16 * 1024;
const TAIL_BYTES = 256;
export const NO_BYTES: Uint8Array = new Uint8Array();

export function advanced(position: FilePosition, bytes: Uint8Array): FilePosition {
  const { offset, head, tail, start = 0 } = position;
  const room = head.length === offset - start ? HEAD_BYTES - head.length : 0;
  return {
    ...position,
    offset: offset + bytes.length,
    head: room > 0 ? Buffer.concat([head, bytes.subarray(0, room)]) : head,
    tail: Buffer.concat([tail, bytes.subarray(-TAIL_BYTES)]).subarray(-TAIL_BYTES),
  };
}

export function startsWith(bytes: Uint8Array, prefix: Uint8Array): boolean {
  return Buffer.compare(bytes.subarray(0, prefix.length), prefix) === 0;
}

export function linesOf(bytes: Uint8Array): string[] {
  const text = Buffer.from(bytes).toString('latin1').replaceAll('\0', '');
  return text.match(/[^\r\n]+/g) ?? [];
}

/** Whether no other file would begin like this. A header, or one value again and again, may recur. */
export function isDistinctive(head: Uint8Array): boolean {
  const lines = linesOf(head);
  if (lines.length === 1) return head.length === HEAD_BYTES;
  // The last line of a full head is cut, and so differs from any other.
  return new Set(lines.slice(1, head.length === HEAD_BYTES ? -1 : undefined)).size > 1;
}

/** The length of the first line with its line end, or 0 if it has none yet. */
export function firstLineLength(bytes: Uint8Array): number {
  let end = bytes.findIndex((byte) => byte === LF || byte === CR) + 1;
  if (end === 0) return 0;
  // In UTF-16LE a line end has a second byte.
  if (end % 2 === 1 && bytes[end] === 0) end++;
  return bytes[end - 1] === CR && bytes[end] === LF ? end + 1 : end;
}
