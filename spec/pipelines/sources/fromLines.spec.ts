import { PassThrough, Readable } from 'node:stream';
import { firstValueFrom, toArray } from 'rxjs';
import { describe, expect, it } from 'vitest';
import { MAX_LINE_BYTES } from '../../../lib/model/inputLimits.js';
import { fromLines } from '../../../pipelines/sources/fromLines.js';
import { cut } from '../../lib/formats/harness.js';
import { fc, test } from '../../support/property.js';

const linesOf = (stream: Readable) => firstValueFrom(fromLines(stream).pipe(toArray()));

describe('fromLines', () => {
  test.prop([fc.array(fc.nat(), { maxLength: 20, size: 'max' })])(
    'gives the same lines however they are cut',
    async (places) => {
      const chunks = cut(Buffer.from('\uFEFFé\r\nb\rc\n\r\n\r\nd'), places);
      expect(await linesOf(Readable.from(chunks))).toEqual(['é', 'b', 'c', '', '', 'd']);
    },
  );

  it('gives a line as soon as it ends, and destroys the stream when unsubscribed', async () => {
    const stream = new PassThrough();
    stream.write('a\rb');
    expect(await firstValueFrom(fromLines(stream))).toBe('a');
    expect(stream.destroyed).toBe(true);
  });

  it('passes on a failure of the stream', async () => {
    const stream = new PassThrough();
    const lines = linesOf(stream);
    stream.destroy(new Error('unplugged'));
    await expect(lines).rejects.toMatchObject({
      name: 'IoError',
      message: expect.stringContaining('unplugged'),
    });
  });

  it.each(['', '\n'])('refuses a line that is too long, ending in %j', async (end) => {
    const stream = Readable.from(['a\n', 'x'.repeat(MAX_LINE_BYTES + 1) + end]);
    await expect(linesOf(stream)).rejects.toThrow('line 2: the line is longer than 16 MiB');
  });
});
