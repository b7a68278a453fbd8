import { describe, expect, it } from 'vitest';
import { bytesOf, read, run } from './harness.js';

const TABLE = `id,x,y\n${'a,1,2\n'.repeat(200)}`;
const JSON_LINES = '{"x":1,"y":2}\n'.repeat(200);
const NULS = '\0'.repeat(40);

describe('a cut line', () => {
  it.each([
    [TABLE, 'a,1'],
    [TABLE, 'a,1,-'],
    [TABLE, '"a'],
    [JSON_LINES, '{"x":1,"y":2'],
    [JSON_LINES, '{"x":1,"'],
  ])('is skipped only at the end: case %#', (rows, cut) => {
    for (const end of ['', '\n', '\r\n\r\n']) {
      if (cut[0] === '"' && end.length > 1) continue;
      const { points, skipped } = read(rows + cut + end);
      expect(points).toHaveLength(200);
      expect(skipped).toMatchObject([{ cause: 'malformed', count: 1 }]);
    }
    expect(() => read(`${rows}${cut}\n${rows.split('\n')[1]}\n`)).toThrow(/line 20[12]/);
    expect(() => read(rows + cut, { strict: true })).toThrow(/line 20[12]/);
  });
});

describe('a run of NUL', () => {
  it.each([
    [`${NULS}b,3,4`, 0],
    [`ab${NULS}b,3,4`, 1],
    [`"ab${NULS}"b",3,4`, 1],
    [`a,1,2${NULS}\nb,3,4`, 1],
  ])('costs only the line that it cuts: case %#', (damaged, lost) => {
    const text = `${TABLE}${damaged}\n`;
    for (const input of [text, bytesOf(text)]) {
      const { readings, skipped, notes } = run([input], { key: 'id' });
      expect(readings.slice(200)).toMatchObject([{ key: 'b', point: [3, 4] }]);
      expect(skipped).toHaveLength(lost);
      expect(notes.join()).toContain('NUL');
    }
  });

  it('is passed over in JSON, and at the top', () => {
    expect(read(NULS + JSON_LINES + NULS + JSON_LINES + NULS).points).toHaveLength(400);
  });
});
