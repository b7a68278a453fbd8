// Reads spans of time such as 30s.

const MILLISECONDS: Record<string, number> = { ms: 1, s: 1e3, m: 6e4, h: 36e5, d: 864e5 };

export const DURATION_RULE = 'a duration such as 500ms, 30s, 10m, 2h or 7d';

/** The milliseconds in a text such as `30s`, or undefined if it is no duration. */
export function parseDuration(text: unknown): number | undefined {
  const match = typeof text === 'string' ? /^(\d*\.?\d+) ?(ms|s|m|h|d)$/.exec(text.trim()) : null;
  return match ? Number(match[1]) * MILLISECONDS[match[2]] : undefined;
}
