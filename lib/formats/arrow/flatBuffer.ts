/** Finds fields in a FlatBuffer, as which Arrow stores its headers and its index. */
export class FlatBuffer {
  readonly view: DataView;

  constructor(bytes: Uint8Array) {
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  /** Where the table or vector lies to which this place points. Place 0 points to the root. */
  follow(at: number): number {
    return at + this.view.getUint32(at, true);
  }

  /** Where a table's field lies, or 0 if it has its default. */
  field(table: number, index: number): number {
    const { view } = this;
    const offsets = table - view.getInt32(table, true);
    const slot = 4 + 2 * index;
    const offset = slot < view.getUint16(offsets, true) ? view.getUint16(offsets + slot, true) : 0;
    return offset && table + offset;
  }

  byte(table: number, index: number): number {
    const at = this.field(table, index);
    return at && this.view.getUint8(at);
  }

  long(table: number, index: number): bigint {
    const at = this.field(table, index);
    return at ? this.view.getBigUint64(at, true) : 0n;
  }
}
