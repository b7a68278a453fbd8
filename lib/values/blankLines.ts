// Tells the lines that hold no data: blank ones and comments.

/** Tells comments by `prefix`, or else by `#`, `//` and `% `. Markdown's code fences count too. */
export function isComment(line: string, prefix: string | undefined): boolean {
  const text = line.trimStart();
  if (prefix !== undefined) return prefix !== '' && text.startsWith(prefix);
  return text[0] === '#' ? !SPREADSHEET_ERROR.test(text) : /^(\/\/|% |%%|```)/.test(text);
}

const SPREADSHEET_ERROR = /^#(N\/A|DIV\/0!|VALUE!|REF!|NAME\?|NUM!|NULL!)/;

/** Also of a line that holds only padding, or the end-of-file mark of DOS. */
export function isBlank(line: string): boolean {
  for (let at = 0; at < line.length; at++) {
    if (line.charCodeAt(at) > 32) return line.slice(at).trim() === '';
  }
  return true;
}
