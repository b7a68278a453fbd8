// Says which options would make more sense of a run's input.

import { readingAt, rowCount, type Batch } from '../model/batch.js';
import { show } from '../model/errors.js';
import { option } from '../model/optionNames.js';
import type { Reading } from '../model/reading.js';
import { columnWarnings } from './columnWarnings.js';
import type { ParseOptions } from './parseOptions.js';
import type { LikelyKey } from './selection.js';
import { SentinelWatch } from './sentinelWatch.js';

const FIRST_ROWS = 200;

/** Looks at the first rows, and for sentinels at a few of the others. Each warning comes once. */
export class InputAdvice {
  private firstReadings: Reading[] | undefined = [];
  private readonly sentinels = new SentinelWatch();
  private rows = 0;
  private dueAt = FIRST_ROWS;

  constructor(
    private readonly options: ParseOptions & {
      readonly isScaled?: boolean;
      readonly events?: boolean;
    },
    /** Gives a column that may name devices, if nodes have several readings or events are told. */
    private readonly likelyKey: () => LikelyKey | undefined,
    private readonly unitsOf: (columns?: readonly string[]) => string[],
    private readonly warn: (text: string) => void,
  ) {}

  add(batch: Batch): void {
    const { firstReadings } = this;
    const count = rowCount(batch);
    for (let row = 0; firstReadings && row < count && firstReadings.length < FIRST_ROWS; row++) {
      firstReadings.push(readingAt(batch, row));
    }
    this.sentinels.add(batch);
    this.rows += count;
    if (this.rows < this.dueAt) return;
    this.dueAt = 2 * this.rows;
    this.tell(false);
  }

  /** Gives the warnings that are due. Late rows suggest a file that is sorted by device. */
  tell(hasLateRows: boolean): void {
    const { columns, geo, preferredColumns, key, keyFromTopic, nodeId, live } = this.options;
    const first = this.firstReadings;
    this.firstReadings = undefined;
    if (first && !columns && !geo && !preferredColumns)
      columnWarnings(first, this.options.isScaled).forEach(this.warn);
    if (first?.length) this.tellOfIdleUnits(first[0].columns);
    this.sentinels.newWarnings().forEach(this.warn);
    const device = key === undefined && !keyFromTopic && nodeId === undefined && this.likelyKey();
    if (!device || !(device.isSeen || live ? first : hasLateRows)) return;
    const remedy = `${option('key', device.name)} keeps them apart`;
    const harm = this.options.events ? 'they are judged as one' : 'their readings share nodes';
    this.warn(`if column ${show(device.name)} names devices, ${harm}; ${remedy}`);
  }

  private tellOfIdleUnits(columns: readonly string[] | undefined): void {
    const columnOf = (entry: string): string => entry.split('=')[0];
    const converted = this.unitsOf(columns).map(columnOf);
    for (const entry of this.options.units ?? []) {
      if (converted.includes(columnOf(entry))) continue;
      this.warn(`${show(entry)} of ${option('units')} fits no column whose values have a unit`);
    }
  }
}
