// The public surface as names under headings, and its text form in fixtures/surface.txt.

export type Surface = Record<string, string[]>;

/** A heading starts its line, and its names follow on indented lines. */
export function surfaceToText(surface: Surface) {
  const wrapped = (names: string[]) => names.join(' ').match(/\S.{0,96}(?= |$)/g) ?? [];
  return Object.entries(surface)
    .filter(([, names]) => names.length > 0)
    .map(([heading, names]) => `${[heading, ...wrapped(names)].join('\n  ')}\n`)
    .join('');
}

export function surfaceFromText(text: string): Surface {
  const sections = text.trim().split(/\n(?! )/);
  return Object.fromEntries(
    sections.map((section) => {
      const [heading, ...lines] = section.split('\n  ');
      return [heading, lines.join(' ').split(' ')];
    }),
  );
}
