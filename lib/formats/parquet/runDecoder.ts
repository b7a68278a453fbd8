/**
 * Decodes Parquet's mix of repeated and bit-packed runs, a few values at a time. Nearly every value
 * of a file passes here, and hyparquet's own decoder takes a whole page into a plain array.
 */
export class RunDecoder {
  private readonly view: DataView;
  private readonly mask: number;
  /** Where the next run begins. */
  private offset = 0;
  private left = 0;
  /** The repeated value, or -1 in a packed run. */
  private value = 0;
  private bit = 0;

  constructor(
    private readonly bytes: Uint8Array,
    private readonly width: number,
  ) {
    if (!(width <= 32)) throw new Error('a bit width is out of range');
    this.mask = (2 ** width - 1) | 0;
    // Spare bytes, so that a whole word can be read at any value.
    const padded = new Uint8Array(bytes.length + 8);
    padded.set(bytes);
    this.view = new DataView(padded.buffer);
  }

  /** Passes over the next values if they all repeat this one. */
  skips(value: number, count: number): boolean {
    if (this.left === 0) this.startRun();
    if (this.value !== value || this.left < count) return false;
    this.left -= count;
    return true;
  }

  read(target: Int32Array, count: number): void {
    const { view, width, mask } = this;
    for (let at = 0; at < count;) {
      if (this.left === 0) this.startRun();
      const end = Math.min(count, at + this.left);
      this.left -= end - at;
      if (this.value >= 0) {
        target.fill(this.value, at, end);
        at = end;
        continue;
      }
      const base = Math.floor(this.bit / 8);
      let bit = this.bit % 8;
      this.bit += (end - at) * width;
      if (this.bit > 8 * this.bytes.length) throw new Error('a page ends early');
      // One word holds eight values of up to three bits, as flags and small codes are.
      for (; width <= 3 && at + 8 <= end; bit += 8 * width) {
        let word = view.getInt32(base + (bit >> 3), true) >> (bit & 7);
        for (const stop = at + 8; at < stop; word >>= width) target[at++] = word & mask;
      }
      for (; at < end; at++, bit += width) {
        const byte = base + (bit >> 3);
        let word = view.getInt32(byte, true) >>> (bit & 7);
        if (width > 25 && bit & 7) word |= view.getUint8(byte + 4) << (32 - (bit & 7));
        target[at] = word & mask;
      }
    }
  }

  private startRun(): void {
    const { bytes, width } = this;
    let header = 0;
    for (let shift = 0, byte = 128; byte >= 128; shift += 7) {
      if (this.offset >= bytes.length) throw new Error('a page ends early');
      byte = bytes[this.offset++];
      header |= (byte & 127) << shift;
    }
    const count = header >>> 1;
    if (header & 1) {
      this.left = 8 * count;
      this.value = -1;
      this.bit = 8 * this.offset;
      this.offset += count * width;
      return;
    }
    this.left = count;
    this.value = (this.view.getInt32(this.offset, true) & this.mask) >>> 0;
    this.offset += (width + 7) >> 3;
  }
}
