/** The file of `cluster --labels`, which takes a second pass over the inputs. */
import type { Centers } from '../../../lib/cluster/assigner.js';
import { ArgumentError } from '../../../lib/model/errors.js';
import type { PipelineSettings } from '../../settings/settings.js';
import { inputFile } from '../../sources/inputFile.js';
import { InputReport } from '../inputReport.js';
import { checkOutputPath } from '../outputPath.js';
import { note } from '../terminal.js';
import { checkLabelable, labelRows, saveChunks } from './labelRows.js';

/** The first pass has told the user all that there is to say about the input. */
class SilentReport extends InputReport {
  override note(): void {}
}

/** Checks the call at once. Gives the function that writes the file, once there are centers. */
export function labelsFile(
  path: string,
  inputs: readonly string[],
  settings: PipelineSettings,
): (centers: Centers) => Promise<void> {
  if (path === '-' || path === '') throw new ArgumentError('--labels needs the name of a file');
  checkOutputPath('--labels', path, inputs);
  checkLabelable(settings);
  const pipe = (inputs.length > 0 ? inputs : ['-'])
    .map(inputFile)
    .find(({ size }) => size === undefined);
  if (pipe) {
    throw new ArgumentError(
      `--labels reads the input twice, but ${pipe.name} can be read only once; save it as a file first`,
    );
  }
  // Old rows have faded from the centers, but each still has a nearest one.
  const reading = { ...settings, halfLife: undefined, window: undefined };
  return async (centers) => {
    const baseline = { centers, settings: reading, hasChosenColumns: false };
    await labelRows(inputs, baseline, new SilentReport(), (chunks) => saveChunks(path, chunks));
    note(`wrote the labeled rows to ${path}`);
  };
}
