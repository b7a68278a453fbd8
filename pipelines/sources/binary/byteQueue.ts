/** Takes exact numbers of bytes from chunks that are cut anywhere. */
export class ByteQueue {
  private readonly iterator: AsyncIterator<Uint8Array>;
  private rest: Uint8Array = new Uint8Array();

  constructor(
    chunks: AsyncIterable<Uint8Array>,
    private readonly format: string,
  ) {
    this.iterator = chunks[Symbol.asyncIterator]();
  }

  async isAtEnd(): Promise<boolean> {
    while (this.rest.length === 0) {
      const next = await this.iterator.next();
      if (next.done) return true;
      this.rest = next.value;
    }
    return false;
  }

  /** A copy of the next bytes, after a copy of `prefix`. */
  async take(length: number, prefix: Uint8Array = new Uint8Array()): Promise<Buffer> {
    const bytes = Buffer.allocUnsafeSlow(prefix.length + length);
    bytes.set(prefix);
    for (let done = prefix.length; done < bytes.length;) {
      if (await this.isAtEnd()) throw new Error(`the ${this.format} data is cut short`);
      const part = this.rest.subarray(0, bytes.length - done);
      bytes.set(part, done);
      done += part.length;
      this.rest = this.rest.subarray(part.length);
    }
    return bytes;
  }
}
