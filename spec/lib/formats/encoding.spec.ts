import { describe, expect, it } from 'vitest';
import { cut, run } from './harness.js';

const TEXT = 'id,°C\r\nKöln € 🌡,1.5\r\nb,2\r\n';
const utf16 = (text: string) => Buffer.from(text, 'utf16le');

describe('encodings', () => {
  it('says when it guesses a code page', () => {
    const { notes } = run([Buffer.from('\xb0C,\xb0F\n1,2', 'latin1')]);
    expect(notes.filter((note) => note.includes('`encoding`'))).toHaveLength(1);
  });

  it.each([
    ['UTF-8', Buffer.from(TEXT), 'Köln € 🌡', undefined],
    ['UTF-8 with a mark', Buffer.from(`\uFEFF${TEXT}`), 'Köln € 🌡', undefined],
    ['UTF-16', utf16(`\uFEFF${TEXT}`), 'Köln € 🌡', undefined],
    ['UTF-16 without a mark', utf16(TEXT), 'Köln € 🌡', undefined],
    ['big-endian UTF-16', utf16(`\uFEFF${TEXT}`).swap16(), 'Köln € 🌡', undefined],
    ['Windows-1252', Buffer.from('id,\xb0C\nK\xf6ln \x80,1.5\nb,2', 'latin1'), 'Köln €', undefined],
    [
      'a stray byte in UTF-8',
      Buffer.from('id,\xc2\xb0C\nK\xc3\xb6ln \x80,1.5\nb,2', 'latin1'),
      'Köln €',
      undefined,
    ],
    [
      'a declared one',
      Buffer.from('id,\xb0C\n\xcc\xe8\xf0,1.5\nb,2', 'latin1'),
      'Мир',
      'windows-1251',
    ],
  ])('reads %s, whole or byte by byte', (_, bytes, key, encoding) => {
    for (const chunks of [[bytes], cut(bytes, [...bytes.keys()])]) {
      expect(run(chunks, { key: 'id', columns: ['°C'], encoding }).readings).toMatchObject([
        { key, point: [1.5], line: 2 },
        { key: 'b', point: [2], line: 3 },
      ]);
    }
  });
});
