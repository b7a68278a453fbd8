// A summary as bytes, and back: the stored fields and their checks.

import * as v from 'valibot';
import { ArgumentCheck } from '../model/arguments.js';
import { isBytes } from '../model/bytes.js';
import { FormatError } from '../model/errors.js';
import { massOf, type UncertainNode } from '../model/node.js';
import { spaceFault } from '../model/space.js';
import { coordinateFault, probabilitiesFault, streamedNodeFault } from '../model/uncertainNode.js';
import { seal, unseal } from './container.js';
import { packNodes, unpackNodes } from './packedNodes.js';
import { packedNodesSchema } from './packedSchema.js';
import {
  contentOf,
  createSummary,
  isSummary,
  spaceOfFacts,
  SUMMARY_RULE,
  type Summary,
  type SummaryFacts,
} from '../model/summary.js';

const finite = v.pipe(v.number(), v.finite());
const amount = v.pipe(finite, v.minValue(0));
const positive = v.pipe(finite, v.gtValue(0));
const count = v.pipe(amount, v.integer());

const storedSummary = v.object({
  weight: amount,
  count,
  rows: count,
  skipped: count,
  size: v.pipe(count, v.minValue(1)),
  recipe: v.optional(v.object({ k: count, variant: v.string() })),
  dimension: v.optional(count),
  columns: v.optional(v.array(v.string())),
  scale: v.optional(v.array(positive)),
  geo: v.optional(v.boolean()),
  moments: v.optional(
    v.object({ mass: amount, means: v.array(finite), variances: v.array(amount) }),
  ),
  outliers: v.optional(v.pipe(positive, v.ltValue(0.5))),
  forgetting: v.optional(
    v.object({
      clock: v.picklist(['count', 'time']),
      halfLife: v.optional(positive),
      window: v.optional(positive),
    }),
  ),
  now: v.optional(finite),
  sampling: v.optional(
    v.object({
      reduced: v.array(
        v.object({
          start: count,
          length: v.pipe(count, v.minValue(1)),
          size: v.pipe(count, v.minValue(1)),
          share: amount,
        }),
      ),
      gated: amount,
      isThinned: v.boolean(),
    }),
  ),
  input: v.optional(v.record(v.string(), v.unknown())),
  nodes: packedNodesSchema,
});

/**
 * A summary as bytes that every later release can read.
 *
 * @example
 * const copy = summaryFromBytes(summaryToBytes(summary));
 */
export function summaryToBytes(summary: Summary): Uint8Array {
  new ArgumentCheck('summaryToBytes').rule(isSummary(summary), 'summary', SUMMARY_RULE, summary);
  const { facts, held } = contentOf(summary);
  // Passing the schema puts the fields in one order, so equal summaries give equal bytes.
  const body = v.parse(storedSummary, { ...facts, nodes: packNodes(held()) });
  // A reader of version 1 would ignore the share of outliers, but can read any other summary.
  return seal('summary', body, facts.outliers ? 2 : 1);
}

/** Reads what `summaryToBytes` or `probi summarize` wrote. Throws a `FormatError` if it is unsound. */
export function summaryFromBytes(bytes: Uint8Array): Summary {
  new ArgumentCheck('summaryFromBytes').rule(isBytes(bytes), 'bytes', 'a Uint8Array', bytes);
  const parsed = v.safeParse(storedSummary, unseal('summary', bytes));
  if (!parsed.success) {
    const [issue] = parsed.issues;
    throw new FormatError(`it is corrupt: ${v.getDotPath(issue) ?? 'its body'}: ${issue.message}`);
  }
  const { nodes: packed, ...facts } = parsed.output;
  const nodes = unpackNodes(packed, facts.columns);
  checkStoredNodes(nodes, facts);
  return createSummary(facts, () => nodes);
}

function checkStoredNodes(nodes: readonly UncertainNode[], facts: SummaryFacts): void {
  const space = spaceOfFacts(facts);
  if (facts.sampling?.reduced.some(({ start, length }) => start + length > nodes.length)) {
    throw new FormatError('it is corrupt: its buckets hold more nodes than it does');
  }
  nodes.forEach((node, index) => {
    const { coordinates, probabilities } = node;
    let fault =
      streamedNodeFault(node, facts.dimension ?? 0) ??
      spaceFault(space, node) ??
      probabilitiesFault(probabilities, probabilities.length) ??
      (massOf(node) > 0 ? undefined : 'it has no mass');
    for (let at = 0; at < coordinates.length; at++) fault ??= coordinateFault(coordinates[at]);
    if (fault) throw new FormatError(`it is corrupt: node ${index + 1}: ${fault}`);
  });
}
