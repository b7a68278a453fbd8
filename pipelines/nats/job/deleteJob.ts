// Removes a job's streams and buckets from the server.

import { connected, type Connection } from './connection.js';
import { noSuchJob, unlessAbsent } from './job.js';
import { JobNames, streamOf } from './jobNames.js';
import { checkCall, type ServerOptions } from './server.js';

/**
 * Removes a job with its log and its summaries. Its workers stop with an error.
 *
 * @example
 * await deleteJob('fleet', { server });
 */
export function deleteJob(name: string, options: ServerOptions): Promise<void> {
  checkCall('deleteJob', name, options);
  return connected(options, async (connection) => {
    if (!(await removeJob(connection, name))) throw noSuchJob(name, connection);
  });
}

/**
 * Goes by the streams' names, so it also removes a job that is half made or corrupt.
 * @internal
 */
export async function removeJob(connection: Connection, name: string): Promise<boolean> {
  const names = new JobNames(name);
  const state = streamOf(names.stateBucket);
  const { streams } = connection.manager;
  let wasThere = false;
  await connection.persist(`delete the job ${name}`, async () => {
    const own: string[] = [];
    for await (const stream of streams.names()) {
      // The record goes last, so that no new job can take over what is left of the log.
      if (stream === state) own.push(stream);
      else if (names.owns(stream)) own.unshift(stream);
    }
    wasThere ||= own.length > 0;
    for (const stream of own) await streams.delete(stream).catch(unlessAbsent);
  });
  return wasThere;
}
