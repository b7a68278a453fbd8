import { defer, type Observable } from 'rxjs';
import { ArgumentCheck } from '../lib/model/arguments.js';
import type { Clustering } from '../lib/model/clustering.js';
import { toClusterings } from './cluster.js';
import type { ClusterFileOptions } from './settings/options.js';
import { checkPipeline, withGeo } from './settings/settings.js';
import { checkedPaths, type Paths } from './sources/fromFile.js';
import { NodeReader, type TextInput } from './nodeReader.js';
import { readFiles } from './sources/readFiles.js';

/**
 * Clusters a file, or several as one stream, in one pass.
 *
 * @example
 * const { centers } = await lastValueFrom(clusterFile('covtype.data.gz', 10, { nodeSize: 10 }));
 */
export function clusterFile(
  path: Paths,
  k: number,
  options: ClusterFileOptions = {},
): Observable<Clustering> {
  const check = new ArgumentCheck('clusterFile');
  const paths = checkedPaths(check, path);
  checkPipeline(check, k, options, 'files', 'parse');
  const settings = withGeo(options);
  return defer(() => {
    let reader: NodeReader;
    return readFiles(paths, { threads: options.threads, plan: () => reader.plan }).pipe(
      toClusterings<TextInput>(
        k,
        settings,
        (tally, sink) => (reader = new NodeReader(settings, tally, sink)),
      ),
    );
  });
}
