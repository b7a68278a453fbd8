// The stored shape of packed numbers and nodes. It stands apart from the code that packs them, so
// that a run which reads no stored bytes need not load valibot.

import * as v from 'valibot';

/** Little-endian numbers, in the narrowest type that holds them exactly. */
export const packedNumbersSchema = v.object({
  type: v.picklist(['int16', 'float32', 'float64']),
  bytes: v.instance(Uint8Array),
});

/** Nodes by column. */
export const packedNodesSchema = v.object({
  dimension: v.pipe(v.number(), v.safeInteger(), v.minValue(0)),
  weights: packedNumbersSchema,
  /** Each node's count of realizations, negated where its probabilities are listed. */
  lengths: packedNumbersSchema,
  coordinates: packedNumbersSchema,
  probabilities: packedNumbersSchema,
  /** NaN for a node without a median; the medians of the others follow one another. */
  spreads: v.optional(packedNumbersSchema),
  medians: v.optional(packedNumbersSchema),
  /** NaN for a node without a time. */
  times: v.optional(packedNumbersSchema),
  keys: v.optional(v.array(v.nullable(v.string()))),
  /** Only in checkpoints. NaN for a node without a line, and -1 for one without a source. */
  places: v.optional(
    v.object({
      lines: packedNumbersSchema,
      sources: v.array(v.string()),
      indexes: packedNumbersSchema,
    }),
  ),
});

export type PackedNumbers = v.InferOutput<typeof packedNumbersSchema>;
export type PackedNodes = v.InferOutput<typeof packedNodesSchema>;
