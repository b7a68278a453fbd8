// Translates the roles of a record's columns into the scanner's fields.

import type { RowForm } from '../columns/fieldReader.js';
import type { RecordReader } from '../columns/recordReader.js';
import { ROLES } from '../columns/selection.js';
import { COORDINATE, EPOCH, ISO_TIME, NUMBER, TEXT } from '../kernels/scanMemory.js';
import { IGNORED_FIELD } from '../kernels/scanPlan.js';
import type { Scanning } from './format.js';

export type ScanFields = Scanning['fields'];

const TIME_KINDS = { iso: ISO_TIME, number: EPOCH, other: TEXT };

/** Undefined if a column has two roles, since the scanner reads each field once. */
function scanFieldsOf({ names, binding }: RowForm, records: RecordReader): ScanFields | undefined {
  const time = binding.time.length === 1 ? TIME_KINDS[records.fields.times.spelling] : TEXT;
  const kinds = {
    key: TEXT,
    nodeId: TEXT,
    weight: NUMBER,
    probability: NUMBER,
    sigma: NUMBER,
    time,
  };
  const fields = names.map(() => IGNORED_FIELD);
  let details = 0;
  for (const role of ROLES) {
    for (const [axis, column] of binding[role].entries()) {
      if (fields[column] !== IGNORED_FIELD) return undefined;
      fields[column] =
        role === 'coordinates'
          ? { kind: COORDINATE, slot: axis }
          : { kind: kinds[role], slot: details++ };
    }
  }
  return fields;
}

/** Keeps a format's way of scanning, and makes it anew for another shape, decimal mark or kind of time. */
export class ScanningCache<Shape> {
  private basis: unknown[] = [];
  private scanning: Scanning | undefined;

  constructor(
    private readonly records: RecordReader,
    private readonly make: (shape: Shape, fields: ScanFields) => Scanning | undefined,
  ) {}

  for(shape: Shape, form: RowForm): Scanning | undefined {
    const { basis, records } = this;
    // The scanner would take a bare number for one in its column's unit.
    if (records.selection.choice?.units) return undefined;
    const { spelling } = records.fields.times;
    if (records.needsEveryRow) return undefined;
    if (basis[0] === shape && basis[1] === form.style.mark && basis[2] === spelling) {
      return this.scanning;
    }
    this.basis = [shape, form.style.mark, spelling];
    const fields = scanFieldsOf(form, records);
    return (this.scanning = fields && this.make(shape, fields));
  }
}
