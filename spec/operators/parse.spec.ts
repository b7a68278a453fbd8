import { firstValueFrom, from, map, of, Subject, take, toArray } from 'rxjs';
import { describe, expect, it, vi } from 'vitest';
import { ArgumentError } from '../../lib/model/errors.js';
import type { ParseInput } from '../../lib/model/reading.js';
import { parse } from '../../operators/parse.js';
import { bytesOf } from '../lib/formats/harness.js';

describe('parse', () => {
  it.each([
    { colums: ['x'] },
    { columns: [] },
    { columns: [0] },
    { columns: 'x' },
    { geo: ['lat'] },
    { geo: [1, 2], columns: [3] },
    { key: 'id', keyFromTopic: true },
    { delimiter: '::' },
    { decimal: ';' },
    { encoding: 'klingon' },
    { skipLines: -1 },
    { onSkip: true },
  ])('refuses %j at once', (options) => {
    expect(() => parse(options as never)).toThrow(ArgumentError);
  });

  it('emits the rows before a bad one, then the error', () => {
    const seen: unknown[] = [];
    of(bytesOf('1,2\n3,4\n5,x\n7,8\n'))
      .pipe(parse())
      .subscribe({ next: ({ line }) => seen.push(line), error: ({ name }) => seen.push(name) });
    expect(seen).toEqual([1, 2, 'DataError']);
  });

  it('stops within a chunk when nobody listens any more', () => {
    const onSkip = vi.fn();
    of(bytesOf('1,2\n3,4\n5,\n'.repeat(3)))
      .pipe(parse({ onSkip }), take(2))
      .subscribe();
    expect(onSkip).not.toHaveBeenCalled();
  });

  it('keeps order when a subscriber pushes into the source and completes it', () => {
    const source = new Subject<ParseInput>();
    const seen: unknown[] = [];
    source.pipe(parse()).subscribe({
      next: ({ point: [first] }) => {
        seen.push(first);
        if (first !== 2) return;
        source.next(bytesOf('4,0\n5,0'));
        source.complete();
      },
      complete: () => seen.push('end'),
    });
    source.next(bytesOf('1,0\n2,0\n3,0\n'));
    expect(seen).toEqual([1, 2, 3, 4, 5, 'end']);
  });

  it('is not disturbed by another parser that runs in its subscriber', async () => {
    const rows = Array.from({ length: 50 }, (_, index) => [index, 1]);
    const meddle = () =>
      of(bytesOf('9,9\n'.repeat(50)))
        .pipe(parse())
        .subscribe();
    const points = of(bytesOf(rows.join('\n'))).pipe(
      parse(),
      map(({ point }) => meddle() && point),
      toArray(),
    );
    expect(await firstValueFrom(points)).toEqual(rows);
  });

  it('does not depend on a buffer that the source reuses', async () => {
    const buffer = new Uint8Array(3);
    const chunks = from(['1,2', '5\n3', ',45']).pipe(
      map((text) => Object.assign(buffer, bytesOf(text))),
    );
    const readings = await firstValueFrom(chunks.pipe(parse(), toArray()));
    expect(readings.map(({ point }) => point).join(' ')).toBe('1,25 3,45');
  });
});
