import type { Observable } from 'rxjs';
import type { Clustering } from '../lib/model/clustering.js';
import { clusterText, type ClusterTextOptions } from './cluster.js';
import { fromFile } from './sources/fromFile.js';

/**
 * Clusters a file, or several as one stream, in one pass.
 *
 * @example
 * const { centers } = await lastValueFrom(clusterFile('covtype.data.gz', 10, { nodeSize: 10 }));
 */
export function clusterFile(
  path: Parameters<typeof fromFile>[0],
  k: number,
  options: ClusterTextOptions = {},
): Observable<Clustering> {
  return clusterText(fromFile(path), k, options);
}
