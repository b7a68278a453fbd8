// Cuts a stream of bytes at line ends.

import { concatBytes, copyOf, narrowed, wideEncodingOf, type WideEncoding } from './encoding.js';
import { MAX_LINE_BYTES } from '../model/inputLimits.js';
import { MAX_SCAN_BYTES } from '../kernels/scanMemory.js';
import type { StoredSplitter } from './stored.js';

export const LF = 10;
export const CR = 13;
/** No block is longer than this, unless it is a single line. */
const BLOCK_BYTES = MAX_SCAN_BYTES;

export interface LineHandler {
  /** Whole lines, each with its line end. The bytes last only for the call. */
  block(bytes: Uint8Array): void;
  /** A piece of a line that is too long to hold. */
  overflow(bytes: Uint8Array, isFirst: boolean, isLast: boolean): void;
  readonly closed: boolean;
}

const NO_BYTES = new Uint8Array();
const LINE_END = Uint8Array.of(LF);

export function lineEndFrom(bytes: Uint8Array, start: number): number {
  let end = start;
  while (end < bytes.length && bytes[end] !== LF && bytes[end] !== CR) end++;
  return end;
}

/** Where the next line begins, given where this one ends. */
export function afterLineEnd(bytes: Uint8Array, end: number): number {
  return end + (bytes[end] === CR && bytes[end + 1] === LF ? 2 : 1);
}

/** Turns chunks cut anywhere into blocks of whole lines that end in LF, CRLF or CR. */
export class LineSplitter {
  private raw: Uint8Array = NO_BYTES;
  private wide: StoredSplitter['wide'] = 'unknown';
  private carry = new Uint8Array(256);
  private carried = 0;
  private afterReturn = false;
  private overflowing = false;

  constructor(
    private readonly handler: LineHandler,
    private readonly declared: WideEncoding | undefined,
  ) {}

  /** Whether bytes that end in LF would go to the handler as they are. */
  get isBetweenLines(): boolean {
    return this.wide === 'no' && this.carried === 0 && !this.overflowing && !this.afterReturn;
  }

  push(chunk: Uint8Array): void {
    for (let start = 0; start < chunk.length && !this.handler.closed; start += BLOCK_BYTES) {
      // A plain view, since a Buffer's `subarray` is slow and a second type slows every reader.
      const length = Math.min(BLOCK_BYTES, chunk.length - start);
      const bytes = this.narrow(new Uint8Array(chunk.buffer, chunk.byteOffset + start, length));
      for (let at = 0; at < bytes.length; at += BLOCK_BYTES) {
        this.split(bytes.subarray(at, at + BLOCK_BYTES));
      }
    }
  }

  /** Ends the last line, and gets ready for another source. */
  end(): void {
    if (this.wide === 'unknown') this.split(this.raw);
    if (this.carried > 0 || this.overflowing) this.split(LINE_END);
    this.raw = NO_BYTES;
    this.wide = 'unknown';
    this.afterReturn = false;
  }

  save(): StoredSplitter {
    return {
      raw: copyOf(this.raw),
      cutLine: this.carry.slice(0, this.carried),
      wide: this.wide,
      afterReturn: this.afterReturn,
      overflowing: this.overflowing,
    };
  }

  restore(saved: StoredSplitter): void {
    this.raw = copyOf(saved.raw);
    this.wide = saved.wide;
    this.afterReturn = saved.afterReturn;
    this.overflowing = saved.overflowing;
    this.keep(saved.cutLine);
  }

  private narrow(chunk: Uint8Array): Uint8Array {
    const bytes = concatBytes(this.raw, chunk);
    this.raw = NO_BYTES;
    if (this.wide === 'unknown') {
      const found = wideEncodingOf(bytes);
      if (found === undefined) {
        this.raw = copyOf(bytes);
        return NO_BYTES;
      }
      this.wide = found ?? this.declared ?? 'no';
    }
    if (this.wide === 'no') return bytes;
    const [utf8, rest] = narrowed(bytes, this.wide);
    this.raw = rest;
    return utf8;
  }

  private split(bytes: Uint8Array): void {
    if (bytes.length === 0) return;
    let start = this.afterReturn && bytes[0] === LF ? 1 : 0;
    this.afterReturn = bytes[bytes.length - 1] === CR;
    if (this.carried > 0 || this.overflowing) {
      const end = lineEndFrom(bytes, start);
      this.continueLine(bytes.subarray(start, end), end < bytes.length);
      if (end === bytes.length) return;
      start = afterLineEnd(bytes, end);
    }
    let end = bytes.length;
    while (end > start && bytes[end - 1] !== LF && bytes[end - 1] !== CR) end--;
    if (end > start) this.handler.block(bytes.subarray(start, end));
    this.keep(bytes.subarray(end));
  }

  private continueLine(bytes: Uint8Array, isLast: boolean): void {
    this.keep(bytes);
    if (this.overflowing || this.carried > MAX_LINE_BYTES) return this.spill(isLast);
    if (!isLast) return;
    this.keep(LINE_END);
    const line = this.carry.subarray(0, this.carried);
    this.carried = 0;
    this.handler.block(line);
  }

  private spill(isLast: boolean): void {
    const { carry, carried, overflowing } = this;
    // A piece ends before the first byte of a character.
    let end = carried;
    if (!isLast && carry[end - 1] > 127) {
      do end--;
      while (end > 0 && end > carried - 4 && (carry[end] & 0xc0) === 0x80);
    }
    this.overflowing = !isLast;
    this.carry = carry.slice(end, carried);
    this.carried = carried - end;
    this.handler.overflow(carry.subarray(0, end), !overflowing, isLast);
  }

  private keep(bytes: Uint8Array): void {
    const length = this.carried + bytes.length;
    if (length > this.carry.length) {
      const grown = new Uint8Array(Math.min(2 * length, MAX_LINE_BYTES + 2 * BLOCK_BYTES));
      grown.set(this.carry.subarray(0, this.carried));
      this.carry = grown;
    }
    this.carry.set(bytes, this.carried);
    this.carried = length;
  }
}
