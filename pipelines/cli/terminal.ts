/** Text with its control characters spelled out, so that input cannot steer a terminal. */
export function printable(text: string): string {
  return text.replace(
    /[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

/** Writes one line to standard error, over a progress bar if one is showing. */
export function note(message: string): void {
  const clearLine = process.stderr.isTTY ? '\r\x1b[K' : '';
  process.stderr.write(`${clearLine}probi: ${printable(message)}\n`);
}

/** Such as `1 row` or `58,101 nodes`. */
export function counted(count: number, noun: string): string {
  return `${grouped(count)} ${noun}${count === 1 ? '' : 's'}`;
}

/** A number for people. Intl would add its data's loading time to every run. */
export function grouped(value: number): string {
  const text = String(Number.isSafeInteger(value) ? value : Number(value.toPrecision(7)));
  return text.replace(/^-?\d+/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, ','));
}
