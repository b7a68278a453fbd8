// Spells the values of typed formats as text has them, for the readers that know no types.

export const DAY = 86_400_000;

/** ISO 8601 to the microsecond. Midnight is a bare date, so that a time of day may follow it. */
export function timeText(time: number): string {
  const whole = Math.floor(time);
  const text = new Date(whole).toJSON() as string | null;
  if (text === null) return `${time} ms from 1970`;
  if (time % DAY === 0) return text.slice(0, -14);
  const micros = Math.min(999, Math.round((time - whole) * 1000));
  return micros === 0 ? text : `${text.slice(0, -1)}${String(micros).padStart(3, '0')}Z`;
}

/** The time of day, so many milliseconds after midnight. */
export function clockText(time: number): string {
  return new Date(time).toISOString().slice(11, 23).replace('.000', '');
}

/** 64-bit integers over a divisor, without making a BigInt of each. */
export function longsAsNumbers(longs: BigInt64Array | BigUint64Array, divisor = 1): Float64Array {
  const halves = new Int32Array(longs.buffer, longs.byteOffset, 2 * longs.length);
  const numbers = new Float64Array(longs.length);
  const isSigned = longs instanceof BigInt64Array;
  for (let at = 0; at < numbers.length; at++) {
    const high = (isSigned ? halves[2 * at + 1] : halves[2 * at + 1] >>> 0) * 2 ** 32;
    const low = halves[2 * at] >>> 0;
    // Nanoseconds have more digits than a double, yet a full millisecond must stay one.
    const whole = Math.abs(high) < 2 ** 52 ? 0 : Math.floor(high / divisor / 64) * 64;
    numbers[at] = whole + (high - whole * divisor + low) / divisor;
  }
  return numbers;
}
