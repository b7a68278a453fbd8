// Keeps an input's bytes on disk, and reads them back as lines.

import { wideEncodingOf, type WideEncoding } from '../../../lib/formats/encoding.js';
import { DataError } from '../../../lib/model/errors.js';
import type { ScratchFile } from './scratchFile.js';

/** A line as its bytes spell it: one character for each byte, or in UTF-16 for each two. */
interface RawLine {
  readonly text: string;
  /** Empty at the end of a source that has no last line end. */
  readonly end: string;
}

const LINE_END = /(\r\n?|\n)/;

/** The bytes of one source, kept so that its lines can be given back exactly, in any encoding. */
export class SourceCopy {
  private readonly from: number;
  private to: number;

  constructor(
    readonly name: string,
    private readonly file: ScratchFile,
    private readonly declared: WideEncoding | undefined,
  ) {
    this.from = this.to = file.size;
  }

  append(bytes: Uint8Array): void {
    this.file.write(bytes);
    this.to = this.file.size;
  }

  get wide(): WideEncoding | undefined {
    const [head = new Uint8Array()] = this.file.chunks(this.from, Math.min(this.to, this.from + 4));
    return wideEncodingOf(head) ?? this.declared;
  }

  get byteOrderMark(): string {
    return this.wide ? '\ufeff' : '\xef\xbb\xbf';
  }

  /** Divided as the parser divides them. */
  *lines(): Generator<RawLine> {
    const { wide } = this;
    let [rest, heldReturn] = ['', ''];
    for (const chunk of this.file.chunks(this.from, this.to)) {
      const text = heldReturn + (wide ? wideText(chunk, wide) : chunk.toString('latin1'));
      // The next chunk may begin with its LF.
      heldReturn = text.endsWith('\r') ? '\r' : '';
      const parts = (heldReturn ? text.slice(0, -1) : text).split(LINE_END);
      parts[0] = rest + parts[0];
      rest = parts.pop() as string;
      for (let at = 0; at < parts.length; at += 2) yield { text: parts[at], end: parts[at + 1] };
    }
    if (rest || heldReturn) yield { text: rest, end: heldReturn };
  }

  /** How the lines spell a character, such as their delimiter. */
  spelling(character: string): string {
    if (this.wide || character < '\x80') return character;
    const spellings = [Buffer.from(character).toString('latin1'), character];
    for (const { text } of this.lines()) {
      const found = spellings.find((one) => text.includes(one));
      if (found) return found;
    }
    throw new DataError(`cannot write ${character} in this encoding`, { source: this.name });
  }
}

function wideText(chunk: Buffer, wide: WideEncoding): string {
  const whole = chunk.subarray(0, chunk.length & ~1);
  return (wide === 'utf-16be' ? whole.swap16() : whole).toString('utf16le');
}

/** The bytes of raw lines. */
export function rawBytes(text: string, wide: WideEncoding | undefined): Buffer {
  const bytes = Buffer.from(text, wide ? 'utf16le' : 'latin1');
  return wide === 'utf-16be' ? bytes.swap16() : bytes;
}
