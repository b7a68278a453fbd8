// Random numbers that depend only on their place, so that no generator needs saving.

/** The twin of `drawAt` in ../../scalarDraws.ts. */
export function drawAt(place: u32): f64 {
  let bits = place * 0x9e3779b9;
  bits = (bits ^ (bits >> 16)) * 0x21f0aaad;
  bits = (bits ^ (bits >> 15)) * 0x735a2d97;
  return <f64>(bits ^ (bits >> 15)) / 4294967296;
}
