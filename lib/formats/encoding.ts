// Decodes bytes as text, in the encoding that is declared or found.

const NO_BYTES = new Uint8Array();
const UTF8 = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });
/** Bytes 0x80 to 0x9f. Some versions of Node decode Windows-1252 as Latin-1. */
const WINDOWS_1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';

export type WideEncoding = 'utf-16le' | 'utf-16be';

export function concatBytes(first: Uint8Array, second: Uint8Array): Uint8Array {
  if (first.length === 0) return second;
  const joined = new Uint8Array(first.length + second.length);
  joined.set(first);
  joined.set(second, first.length);
  return joined;
}

/** Which UTF-16 a text is in: null for neither, undefined if it takes more bytes to tell. */
export function wideEncodingOf(head: Uint8Array): WideEncoding | null | undefined {
  if (head.length < 2) return undefined;
  if (head[0] === 0xff && head[1] === 0xfe) return 'utf-16le';
  if (head[0] === 0xfe && head[1] === 0xff) return 'utf-16be';
  if ((head[0] === 0) === (head[1] === 0)) return null;
  if (head.length < 4) return undefined;
  if (head[1] === 0) return head[2] !== 0 && head[3] === 0 ? 'utf-16le' : null;
  return head[2] === 0 && head[3] !== 0 ? 'utf-16be' : null;
}

/** The whole characters as UTF-8, and the bytes of a cut one. */
export function narrowed(
  bytes: Uint8Array,
  encoding: WideEncoding,
): [utf8: Uint8Array, rest: Uint8Array] {
  let end = bytes.length & ~1;
  if ((bytes[end - (encoding === 'utf-16le' ? 1 : 2)] & 0xfc) === 0xd8) end -= 2;
  const text = new TextDecoder(encoding, { ignoreBOM: true }).decode(bytes.subarray(0, end));
  return [
    new TextEncoder().encode(text),
    end < bytes.length ? copyOf(bytes.subarray(end)) : NO_BYTES,
  ];
}

/** `slice` would not do: on a Node Buffer it gives a view. */
export function copyOf(bytes: Uint8Array): Uint8Array {
  return new Uint8Array(bytes);
}

function utf8Text(bytes: Uint8Array): string | undefined {
  try {
    return UTF8.decode(bytes);
  } catch {
    return undefined;
  }
}

function windows1252Text(bytes: Uint8Array): string {
  let text = '';
  for (let at = 0; at < bytes.length; at += 8192) {
    text += String.fromCharCode(...bytes.subarray(at, at + 8192));
  }
  return text.replace(/[\x80-\x9f]/g, (byte) => WINDOWS_1252[byte.charCodeAt(0) - 0x80]);
}

/** Decodes lines: in the declared encoding, or else as UTF-8 where valid and Windows-1252 where not. */
export class Encoding {
  /** Declared UTF-16, which is turned into UTF-8 before lines are looked for. */
  readonly wide: WideEncoding | undefined;
  private readonly declared: ((bytes: Uint8Array) => string) | undefined;

  private readonly recent = new Array<string>(4096).fill('');
  private readonly codes: (number[] | undefined)[] = [];

  constructor(
    label: string | undefined,
    /** Called the first time that a line is taken for Windows-1252. */
    private onGuess?: () => void,
  ) {
    if (label === undefined) return;
    const decoder = new TextDecoder(label);
    const name = decoder.encoding;
    if (name === 'utf-16le' || name === 'utf-16be') this.wide = name;
    else if (name === 'windows-1252') this.declared = windows1252Text;
    else this.declared = (bytes) => decoder.decode(bytes);
  }

  line(bytes: Uint8Array): string {
    return this.declared?.(bytes) ?? utf8Text(bytes) ?? this.mixedText(bytes);
  }

  /** Many lines at once, or undefined where each needs a look of its own. */
  lines(bytes: Uint8Array): string | undefined {
    return this.declared ? this.declared(bytes) : utf8Text(bytes);
  }

  /** One field. Device names come again and again, so short ASCII ones are remembered. */
  field(bytes: Uint8Array, start: number, end: number): string | undefined {
    let hash = 0;
    let bits = 0;
    for (let at = start; at < end; at++) {
      hash = (Math.imul(hash, 31) + bytes[at]) | 0;
      bits |= bytes[at];
    }
    if (bits > 127 || end - start > 64) return this.lines(bytes.subarray(start, end));
    const slot = hash & (this.recent.length - 1);
    const known = this.recent[slot];
    let at = known.length === end - start ? start : Infinity;
    while (at < end && bytes[at] === known.charCodeAt(at - start)) at++;
    if (at === end) return known;
    const codes = (this.codes[end - start] ??= new Array<number>(end - start).fill(0));
    for (let index = 0; index < codes.length; index++) codes[index] = bytes[start + index];
    return (this.recent[slot] = String.fromCharCode(...codes));
  }

  /** Word by word, so that one stray byte does not garble the UTF-8 beside it. */
  private mixedText(bytes: Uint8Array): string {
    this.onGuess?.();
    this.onGuess = undefined;
    if (bytes.length > 4096) return windows1252Text(bytes);
    let text = '';
    for (let start = 0, end = 1; start < bytes.length; end++) {
      if (end < bytes.length && bytes[end] > 127 === bytes[start] > 127) continue;
      const run = bytes.subarray(start, end);
      const mayBeUtf8 = run.length > 1 && run[0] >= 0xc2 && run[1] < 0xc0;
      text += (mayBeUtf8 ? utf8Text(run) : undefined) ?? windows1252Text(run);
      start = end;
    }
    return text;
  }
}

const BINARY_SIGNS = [
  [
    'PK\x03\x04',
    'a zip archive or a spreadsheet; only fromFile and the commands for files read it',
  ],
  ['ÐÏ\x11à', 'an Excel workbook that is old or has a password; save it as .xlsx or CSV'],
  ['\x1f‹', 'gzip data; unpack it first, as fromFile does'],
  ['BZh91AY', 'bzip2 data; unpack it first'],
  ['ý7zXZ', 'xz data; unpack it first'],
  ['(µ/ý', 'zstd data; unpack it first, as fromFile does'],
  ['PAR1\x15', 'a Parquet file; only fromFile and the commands for files read it'],
  ['ARROW1\0', 'an Arrow file; only fromFile and the commands for files read it'],
  ['ÿÿÿÿ', 'an Arrow stream; only fromFile and the commands for files read it'],
  ['“NUMPY', 'a NumPy file; export it as CSV'],
  ['SQLite format 3', 'an SQLite database; export it as CSV'],
  ['‰HDF', 'an HDF5 file; export it as CSV'],
  ['<?xml', 'XML; export it as CSV or JSON'],
];

/** What a source is, if its first line shows that it is no delimited text or JSON. */
export function foreignFormat(firstLine: string): string | undefined {
  return BINARY_SIGNS.find(([sign]) => firstLine.startsWith(sign))?.[1];
}
