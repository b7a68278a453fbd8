// Packs a line on the globe into short text, in the manner of Google's encoded polylines.

/** Steps of about a kilometer, which is finer than the atlas. */
const STEPS_A_DEGREE = 100;
/** A character holds five bits of a number, and a sixth that says whether more follow. */
const BASE = 32;
const FIRST_CHARACTER = 63;

export function encodeLine(points: readonly (readonly number[])[]): string {
  const steps = points.flat().map((degrees) => Math.round(degrees * STEPS_A_DEGREE));
  let text = '';
  steps.forEach((step, at) => {
    const change = step - (steps[at - 2] ?? 0);
    let rest = change < 0 ? -2 * change - 1 : 2 * change;
    for (; rest >= BASE; rest = Math.floor(rest / BASE)) {
      text += String.fromCharCode(FIRST_CHARACTER + BASE + (rest % BASE));
    }
    text += String.fromCharCode(FIRST_CHARACTER + rest);
  });
  return text;
}

/** Both coordinates of each point in turn. */
export function decodeLine(text: string): number[] {
  const steps: number[] = [];
  let [value, unit] = [0, 1];
  for (let at = 0; at < text.length; at++) {
    const digit = text.charCodeAt(at) - FIRST_CHARACTER;
    value += unit * (digit % BASE);
    unit *= BASE;
    if (digit >= BASE) continue;
    steps.push((steps.at(-2) ?? 0) + (value % 2 ? -(value + 1) / 2 : value / 2));
    [value, unit] = [0, 1];
  }
  return steps.map((step) => step / STEPS_A_DEGREE);
}
