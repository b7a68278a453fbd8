// Keeps an MQTT message that is too large out of memory. The protocol's own Maximum Packet Size
// would not do: a broker then drops the message in silence, and MQTT 3.1.1 lacks it.

import { MAX_LINE_BYTES } from '../../lib/model/inputLimits.js';

const PUBLISH = 3;
/** The longest topic with its length, and a packet id. */
const HEAD_BYTES = 2 + 65_535 + 2;
const PLACEHOLDER = Buffer.from('\0probi: left out, bytes: ');

/** The size of the message that this payload stands for, if it is a placeholder. */
export function sizeLeftOut(payload: Buffer): number | undefined {
  if (payload[0] !== 0 || !payload.subarray(0, PLACEHOLDER.length).equals(PLACEHOLDER)) return;
  return Number(payload.subarray(PLACEHOLDER.length).toString());
}

/**
 * Passes a broker's bytes on, with a placeholder for the payload of each message above the limit.
 * Such a message keeps its place and its id, and so is acknowledged in its turn.
 */
export class PacketLimit {
  /** The bytes so far of a packet's fixed header: its type, and then its length. */
  private header: number[] = [];
  private length = 0;
  private remaining = 0;
  /** The start of a packet that is being left out. */
  private head: Buffer | undefined;

  constructor(
    private readonly version: number,
    private readonly limit = MAX_LINE_BYTES,
  ) {}

  pass(chunk: Buffer): Buffer {
    const parts: Uint8Array[] = [];
    for (let at = 0; at < chunk.length;) {
      if (this.remaining === 0) {
        if (this.readHeader(chunk[at++]) && !this.head)
          parts.push(Buffer.from(this.header.splice(0)));
        continue;
      }
      const body = chunk.subarray(at, at + this.remaining);
      at += body.length;
      this.remaining -= body.length;
      if (!this.head) parts.push(body);
      else {
        if (this.head.length < HEAD_BYTES) this.head = Buffer.concat([this.head, body]);
        if (this.remaining === 0) parts.push(this.placeholder(this.head));
      }
    }
    return Buffer.concat(parts);
  }

  /** True once the header is whole. */
  private readHeader(byte: number): boolean {
    const place = this.header.push(byte) - 2;
    if (place < 0) this.length = 0;
    else this.length += (byte & 0x7f) * 128 ** place;
    if (place < 0 || (byte >= 0x80 && place < 3)) return false;
    this.remaining = this.length;
    if (this.length <= this.limit) return true;
    if (this.header[0] >> 4 !== PUBLISH || byte >= 0x80) throw new Error('it does not speak MQTT');
    this.head = Buffer.alloc(0);
    return true;
  }

  private placeholder(head: Buffer): Buffer {
    const [type] = this.header.splice(0);
    this.head = undefined;
    const hasId = (type & 0b110) !== 0;
    const body = Buffer.concat([
      head.subarray(0, 2 + head.readUInt16BE(0) + (hasId ? 2 : 0)),
      // The length of no properties.
      Buffer.alloc(this.version === 5 ? 1 : 0),
      PLACEHOLDER,
      Buffer.from(String(this.length)),
    ]);
    const header = [type];
    for (let rest = body.length; rest > 0; rest >>= 7) {
      header.push((rest & 0x7f) | (rest > 0x7f ? 0x80 : 0));
    }
    return Buffer.concat([Buffer.from(header), body]);
  }
}
