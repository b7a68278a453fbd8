// Temporary disk space for the rows that wait for their labels.

import { randomUUID } from 'node:crypto';
import { closeSync, openSync, readSync, unlinkSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileError } from '../../sources/files.js';

const CHUNK_BYTES = 2 ** 16;

/** A temporary file. It loses its name at once, so nothing is left however the process ends. */
export class ScratchFile {
  size = 0;
  private descriptor: number | undefined;

  write(bytes: Uint8Array, position = this.size): void {
    try {
      const file = (this.descriptor ??= openNameless());
      for (let at = 0; at < bytes.length;)
        at += writeSync(file, bytes, at, bytes.length - at, position + at);
    } catch (error) {
      throw fileError(
        'write',
        `a temporary file in ${tmpdir()} (TMPDIR names another folder)`,
        error,
      );
    }
    this.size = Math.max(this.size, position + bytes.length);
  }

  /** What was never written reads as zeros. */
  read(bytes: Uint8Array, position: number): void {
    const { descriptor } = this;
    let at = 0;
    while (descriptor !== undefined && at < bytes.length && position + at < this.size) {
      const length = readSync(descriptor, bytes, at, bytes.length - at, position + at);
      if (length === 0) break;
      at += length;
    }
    bytes.fill(0, at);
  }

  /** All chunks but the last have an even length. */
  *chunks(from = 0, to = this.size): Generator<Buffer> {
    for (let position = from; position < to; position += CHUNK_BYTES) {
      const chunk = Buffer.allocUnsafe(Math.min(CHUNK_BYTES, to - position));
      this.read(chunk, position);
      yield chunk;
    }
  }

  close(): void {
    if (this.descriptor !== undefined) closeSync(this.descriptor);
    this.descriptor = undefined;
  }
}

function openNameless(): number {
  const path = join(tmpdir(), `probi-${randomUUID()}`);
  const descriptor = openSync(path, 'wx+', 0o600);
  unlinkSync(path);
  return descriptor;
}
