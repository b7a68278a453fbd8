/**
 * Expands one LZ4 frame of a known size, as Arrow stores its buffers. A block may refer to those
 * before it, which the decoder of single blocks that Parquet uses cannot follow.
 */
export function expandLz4Frame(frame: Uint8Array, size: number): Uint8Array {
  const view = new DataView(frame.buffer, frame.byteOffset, frame.length);
  const corrupt = (): Error => new Error('an LZ4 frame is corrupt');
  if (view.getUint32(0, true) !== 0x184d2204) throw corrupt();
  const flags = frame[4];
  const [blockChecksum, contentSize] = [flags & 16 ? 4 : 0, flags & 8 ? 8 : 0];
  const output = new Uint8Array(size);
  let [from, to] = [7 + contentSize, 0];
  const lengthFrom = (nibble: number): number => {
    let length = nibble;
    for (let more = nibble === 15; more; more = frame[from++] === 255) length += frame[from];
    return length;
  };
  const copyLiterals = (length: number): void => {
    if (!(from + length <= frame.length && to + length <= size)) throw corrupt();
    for (const end = to + length; to < end;) output[to++] = frame[from++];
  };
  for (let header; (header = view.getInt32(from, true)) !== 0; from += blockChecksum) {
    from += 4;
    const end = from + (header & 0x7fffffff);
    // The top bit marks a block that is stored as it is.
    if (header < 0) copyLiterals(end - from);
    while (from < end) {
      const token = view.getUint8(from++);
      copyLiterals(lengthFrom(token >> 4));
      if (from >= end) break;
      const distance = view.getUint16(from, true);
      from += 2;
      const stop = to + lengthFrom(token & 15) + 4;
      if (!(distance > 0 && distance <= to && stop <= size)) throw corrupt();
      for (; to < stop; to++) output[to] = output[to - distance];
    }
  }
  if (to !== size) throw corrupt();
  return output;
}
