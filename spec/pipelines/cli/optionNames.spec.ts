/** Messages name options for a program, and flags for a user of the command. */
import { expect, it } from 'vitest';
import { read } from '../../lib/formats/harness.js';
import { probi } from '../../support/cli.js';

it('spells an option as its reader writes it', () => {
  const text = 'temp\n21,5\n22,25\n';
  expect(() => read(text)).toThrow("give `decimal: ','` or `delimiter: ','`");
  expect(probi(['cluster', '-k', 1], text).stderr).toContain(
    'give --decimal comma or --delimiter comma',
  );
});

it("leaves a user's text alone, even where it looks like an option", () => {
  const { stderr } = probi(['cluster', '-k', 1], 'a `skipLines`\nb `skipLines`\n');
  expect(stderr).toContain('"b `skipLines`"; see --delimiter, --skip-lines and --encoding');
});
