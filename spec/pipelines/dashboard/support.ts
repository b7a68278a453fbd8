import { from, lastValueFrom, of } from 'rxjs';
import { createRandom } from '../../../lib/model/random.js';
import { factsOf, resultOf } from '../../../pipelines/result.js';
import { mergeReduce, pLloydPP, probiReduce, toNodes } from '../../../pipelines/index.js';

/** Simulated readings about the given places, in turn. */
export function blobs(places: number[][], count: number, width = 1) {
  const random = createRandom(7);
  return Array.from({ length: count }, (_, at) =>
    places[at % places.length].map((value) => value + width * (random() - random())),
  );
}

export const csv = (header: string, rows: unknown[][]) => `${[header, ...rows].join('\n')}\n`;

/** What a command would show of these readings. */
export async function clustered(readings: number[][], k: number, size = 2000) {
  const summary = await lastValueFrom(
    from(readings).pipe(toNodes(1), mergeReduce(size, probiReduce(k))),
  );
  const clustering = await lastValueFrom(of(summary).pipe(pLloydPP(k)));
  return [summary, resultOf(k, clustering, factsOf(summary), 1)] as const;
}
