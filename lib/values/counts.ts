// Spells counts and large numbers for people.

/** Such as `1 row` or `58,101 nodes`. */
export function counted(count: number, noun: string): string {
  return `${grouped(count)} ${noun}${count === 1 ? '' : 's'}`;
}

/** A number for people. Intl would add its data's loading time to every run. */
export function grouped(value: number): string {
  const text = String(Number.isSafeInteger(value) ? value : Number(value.toPrecision(7)));
  return text.replace(/^-?\d+/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, ','));
}
