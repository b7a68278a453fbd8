/** As in PNG, the first and last bytes show a file that was damaged by being handled as text. */
export const MAGIC = Uint8Array.of(0x89, 0x50, 0x52, 0x4f, 0x42, 0x49, 0x0d, 0x0a); // \x89PROBI\r\n

/** Whether these bytes begin like a stored summary or checkpoint, however short they are. */
export function startsWithMagic(bytes: Uint8Array): boolean {
  return bytes.length > 0 && bytes.subarray(0, 6).every((byte, at) => byte === MAGIC[at]);
}
