// What it takes to read the inputs of `cluster` again, once there are centers.
import type { Centers } from '../../lib/cluster/assigner.js';
import type { PipelineSettings } from '../settings/settings.js';
import { inputFile, type InputFile } from '../sources/inputFile.js';
import type { Baseline } from './centersFile.js';
import { InputReport } from './inputReport.js';

/** The first pass has told the user all that there is to say about the input. */
export class SilentReport extends InputReport {
  override note(): void {}
}

/** The first input that can be read only once. */
export function firstPipe(inputs: readonly string[]): InputFile | undefined {
  return (inputs.length > 0 ? inputs : ['-']).map(inputFile).find(({ size }) => size === undefined);
}

export function secondPassBaseline(centers: Centers, settings: PipelineSettings): Baseline {
  // Old rows have faded from the centers, but each still has a nearest one.
  const reading = { ...settings, halfLife: undefined, window: undefined };
  return { centers, settings: reading, hasChosenColumns: false };
}
