/** The file of `cluster --labels`, which takes a second pass over the inputs. */
import type { Centers } from '../../../lib/cluster/assigner.js';
import { ArgumentError } from '../../../lib/model/errors.js';
import type { PipelineSettings } from '../../settings/settings.js';
import { checkOutputPath } from '../outputPath.js';
import { firstPipe, secondPassBaseline, SilentReport } from '../secondPass.js';
import { note } from '../terminal.js';
import { labelRows, saveChunks } from './labelRows.js';

/** Checks the call at once. Gives the function that writes the file, once there are centers. */
export function labelsFile(
  path: string,
  inputs: readonly string[],
  settings: PipelineSettings,
): (centers: Centers) => Promise<void> {
  if (path === '-' || path === '') throw new ArgumentError('--labels needs the name of a file');
  checkOutputPath('--labels', path, inputs);
  const pipe = firstPipe(inputs);
  if (pipe) {
    throw new ArgumentError(
      `--labels reads the input twice, but ${pipe.name} can be read only once; save it as a file first`,
    );
  }
  return async (centers) => {
    const baseline = secondPassBaseline(centers, settings);
    await labelRows(inputs, baseline, new SilentReport(), (chunks) => saveChunks(path, chunks));
    note(`wrote the labeled rows to ${path}`);
  };
}
