import { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { unpacked } from '../../../pipelines/sources/chunks.js';

const byteByByte = (bytes: Uint8Array) =>
  text(unpacked(Readable.from([Buffer.of(), ...[...bytes].map((byte) => Buffer.of(byte))])));

test.each(['', '\x1f', '\x1f1', '1,2\n'])(
  'gives %j, packed or not, however it is cut',
  async (content) => {
    expect(await byteByByte(Buffer.from(content))).toBe(content);
    expect(await byteByByte(gzipSync(content))).toBe(content);
  },
);

test('says that gzip data is cut short', async () => {
  await expect(byteByByte(gzipSync('1,2').subarray(0, 12))).rejects.toThrow('is cut short');
});
