import type { Observable } from 'rxjs';
import { ArgumentCheck } from '../lib/model/arguments.js';
import type { Clustering } from '../lib/model/clustering.js';
import { pick } from '../lib/model/rules.js';
import { clusterText } from './cluster.js';
import type { ClusterFileOptions } from './settings/options.js';
import { checkPipeline, rulesOf } from './settings/settings.js';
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
  options: ClusterFileOptions = {},
): Observable<Clustering> {
  checkPipeline(new ArgumentCheck('clusterFile'), k, options, 'files', 'parse');
  const forText = Object.keys(options).filter((name) => !(name in rulesOf(['files'])));
  return clusterText(fromFile(path), k, pick(options, forText));
}
