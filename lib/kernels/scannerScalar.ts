import type { Scanner, ScanPlan } from './scanPlan.js';

const [TAB, LF, CR, SPACE, PLUS, MINUS, ZERO, SEMICOLON, BACKSLASH] = [
  9, 10, 13, 32, 43, 45, 48, 59, 92,
];
const MAX_VALUES = 8192;
const POWERS = Array.from({ length: 16 }, (_, exponent) => Number(`1e${exponent}`));

const isDigit = (byte: number): boolean => byte >= ZERO && byte <= ZERO + 9;
const isLineEnd = (byte: number): boolean => byte === LF || byte === CR;

/** The scanner in plain JavaScript: the reference, and the fallback without WebAssembly. */
export class ScalarScanner implements Scanner {
  readonly ends = new Int32Array(MAX_VALUES);
  readonly values = new Float64Array(MAX_VALUES);
  readonly spans = new Int32Array(2 * MAX_VALUES);
  private bytes: Uint8Array = new Uint8Array();
  private plan!: ScanPlan;
  private slots = new Int32Array();
  private textSlots = new Int32Array();
  private at = 0;

  load(bytes: Uint8Array, plan: ScanPlan): boolean {
    if (plan.width > MAX_VALUES) return false;
    this.bytes = bytes;
    if (plan === this.plan) return true;
    this.plan = plan;
    this.slots = new Int32Array(plan.width).fill(-1);
    this.textSlots = this.slots.slice();
    plan.numbers.forEach((field, index) => (this.slots[field] = index));
    plan.texts.forEach((field, index) => (this.textSlots[field] = index));
    return true;
  }

  scan(start: number): number {
    const { bytes, plan } = this;
    const rows = Math.floor(MAX_VALUES / Math.max(plan.numbers.length, plan.texts.length));
    let count = 0;
    for (this.at = start; this.at < bytes.length && count < rows; count++) {
      const isOrdinary = this.readFields(count) && this.endsCleanly();
      while (!isLineEnd(bytes[this.at])) this.at++;
      this.at += bytes[this.at] === CR && bytes[this.at + 1] === LF ? 2 : 1;
      this.ends[count] = isOrdinary ? this.at : -this.at;
    }
    return count;
  }

  private readFields(row: number): boolean {
    const { bytes } = this;
    const { width, numbers, texts, delimiter, quote } = this.plan;
    const bySpaces = delimiter === SPACE;
    const divides = (byte: number): boolean => byte === delimiter || (bySpaces && byte === TAB);
    for (let field = 0; ; field++, this.at++) {
      while (bytes[this.at] === SPACE || (bySpaces && bytes[this.at] === TAB)) this.at++;
      const isQuoted = bytes[this.at] === quote;
      const start = isQuoted ? ++this.at : this.at;
      if (this.slots[field] >= 0) {
        const value = this.readNumber();
        if (Number.isNaN(value)) return false;
        this.values[row * numbers.length + this.slots[field]] = value;
      } else {
        for (let byte = bytes[start]; !isLineEnd(byte); byte = bytes[++this.at]) {
          if (isQuoted ? byte === quote || byte === BACKSLASH : divides(byte)) break;
        }
        if (bySpaces && !isQuoted && (this.at === start || bytes[start] === SEMICOLON))
          return false;
      }
      if (this.textSlots[field] >= 0) {
        const slot = 2 * (row * texts.length + this.textSlots[field]);
        this.spans[slot] = start;
        this.spans[slot + 1] = this.at;
      }
      if (isQuoted && bytes[this.at] !== quote) return false;
      if (isQuoted) this.at++;
      if (field === width - 1) return true;
      if (!bySpaces) while (bytes[this.at] === SPACE) this.at++;
      if (!divides(bytes[this.at])) return false;
    }
  }

  private endsCleanly(): boolean {
    const { bytes } = this;
    while (bytes[this.at] === this.plan.delimiter || bytes[this.at] === SPACE) this.at++;
    if (bytes[this.at] === SEMICOLON) this.at++;
    return isLineEnd(bytes[this.at]);
  }

  /** NaN if there is no ordinary number. */
  private readNumber(): number {
    const { bytes } = this;
    const start = this.at;
    let at = bytes[start] === MINUS || bytes[start] === PLUS ? start + 1 : start;
    let digits = 0;
    let count = 0;
    let decimals = 0;
    for (; isDigit(bytes[at]); at++, count++) digits = digits * 10 + (bytes[at] - ZERO);
    if (bytes[at] === this.plan.decimal) {
      for (at++; isDigit(bytes[at]); at++, decimals++) digits = digits * 10 + (bytes[at] - ZERO);
      if (decimals === 0) return NaN;
    }
    if (count + decimals === 0) return NaN;
    const hasExponent = (bytes[at] | 32) === 101;
    if (hasExponent) at += bytes[at + 1] === MINUS || bytes[at + 1] === PLUS ? 2 : 1;
    while (isDigit(bytes[at])) at++;
    this.at = at;
    if (!hasExponent && count + decimals < POWERS.length) {
      return (bytes[start] === MINUS ? -digits : digits) / POWERS[decimals];
    }
    if (at - start > 40) return NaN;
    const value = Number(String.fromCharCode(...bytes.subarray(start, at)).replace(',', '.'));
    return Math.abs(value) < 1e50 ? value : NaN;
  }
}
