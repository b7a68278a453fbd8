// Reads the fields of a record by their roles: numbers, quantities, keys and times.

import { show } from '../model/errors.js';
import { MAX_COORDINATE } from '../model/limits.js';
import type { Reading } from '../model/reading.js';
import { deviationFault } from '../model/sigma.js';
import { coordinateFault, weightFault } from '../model/uncertainNode.js';
import { MissingValues } from '../values/kinds.js';
import {
  looksNumeric,
  needsDecimalMark,
  readNumber,
  styleOf,
  type NumberStyle,
} from '../values/numbers.js';
import type { Quantity } from '../values/quantities.js';
import { TimeReader } from '../values/times.js';
import { Fault, missingAt } from './fault.js';
import { readLabel, timeValue } from './fieldValues.js';
import type { ParseOptions } from './parseOptions.js';
import type { Binding } from './selection.js';
import { inUnit, quantityIn } from './units.js';

/** How the values of a record make a reading. */
export interface RowForm {
  readonly names: readonly string[];
  readonly binding: Binding;
  readonly style: NumberStyle;
  /** Whether the record has more fields than these, which its reader shows to `inspect`. */
  readonly isExcerpt?: boolean;
}

export type Details = Pick<Reading, 'key' | 'time' | 'weight' | 'nodeId' | 'probability' | 'sigma'>;

export class FieldReader {
  readonly times: TimeReader;
  readonly missing: MissingValues;

  constructor(
    private readonly options: ParseOptions,
    note: (text: string) => void,
  ) {
    this.times = new TimeReader(options, note);
    this.missing = new MissingValues(options.missing);
  }

  /** Everything about a record but its point. */
  details(values: readonly unknown[], form: RowForm, topic?: string): Details | Fault {
    const { binding, names } = form;
    const key = this.options.keyFromTopic ? topic : this.labelIn(values, binding.key, form);
    if (key instanceof Fault) return key;
    const nodeId = this.labelIn(values, binding.nodeId, form);
    if (nodeId instanceof Fault) return nodeId;
    const time = binding.time.length > 0 ? this.time(values, form) : undefined;
    if (time instanceof Fault) return time;
    const weight =
      binding.weight.length > 0 ? this.number(values, binding.weight[0], form) : undefined;
    if (weight instanceof Fault) return weight;
    const fault = weight === undefined ? undefined : weightFault(weight);
    if (fault) return new Fault('malformed', fault, names[binding.weight[0]]);
    const sigma = binding.sigma.length > 0 ? this.deviations(values, form) : undefined;
    if (sigma instanceof Fault) return sigma;
    if (binding.probability.length === 0)
      return { key, time, weight, nodeId, probability: undefined, sigma };
    const probability = this.number(values, binding.probability[0], form);
    if (probability instanceof Fault) return probability;
    if (probability >= 0 && probability <= 1)
      return { key, time, weight, nodeId, probability, sigma };
    const reason = `a probability must be from 0 to 1, got ${probability}`;
    return new Fault('malformed', reason, names[binding.probability[0]]);
  }

  /**
   * A field that `found` has split into number and unit, or else a bare number. `wantedFor` gives
   * the unit to convert it to, and is asked only once the number has been read.
   */
  quantity(
    values: readonly unknown[],
    index: number,
    form: RowForm,
    found: Quantity | undefined,
    wantedFor: (unit: string) => string,
  ): number | Fault {
    const number = this.number(found ? values.with(index, found.number) : values, index, form);
    if (number instanceof Fault) return number;
    const unit = found?.unit ?? '';
    const value = inUnit(number, unit, wantedFor(unit), values[index]);
    if (typeof value === 'number') return value;
    return this.missing.has(String(values[index]).trim())
      ? missingAt(form.names[index], values[index])
      : new Fault('malformed', value, form.names[index]);
  }

  number(values: readonly unknown[], index: number, form: RowForm): number | Fault {
    const value = values[index];
    const isPlain = typeof value === 'number' && Math.abs(value) <= MAX_COORDINATE;
    if (isPlain && this.missing.numbers.length === 0) return value;
    const text = typeof value === 'string' ? value.trim() : undefined;
    if (form.style.mark === null && text && needsDecimalMark(text)) settleMark(form.style, values);
    const number = text === undefined ? value : readNumber(text, form.style);
    const isSentinel = typeof number === 'number' && this.missing.numbers.includes(number);
    const fault = coordinateFault(number);
    if (!fault && !isSentinel) return number as number;
    if (
      isSentinel ||
      value === null ||
      value === undefined ||
      this.missing.has(text ?? show(value))
    ) {
      return missingAt(form.names[index], value);
    }
    return new Fault(
      'malformed',
      typeof number === 'string' ? number : (fault ?? ''),
      form.names[index],
    );
  }

  private deviations(values: readonly unknown[], form: RowForm): number[] | Fault {
    const deviations: number[] = [];
    for (const index of form.binding.sigma) {
      const deviation = this.number(values, index, form);
      if (deviation instanceof Fault) return deviation;
      const fault = deviationFault(deviation);
      if (fault) return new Fault('malformed', fault, form.names[index]);
      deviations.push(deviation);
    }
    return deviations;
  }

  private labelIn(
    values: readonly unknown[],
    indexes: readonly number[],
    { names }: RowForm,
  ): string | undefined | Fault {
    return indexes.length > 0 ? readLabel(values[indexes[0]], names[indexes[0]]) : undefined;
  }

  time(values: readonly unknown[], { binding, names }: RowForm): number | Fault {
    for (const index of binding.time) {
      const value = values[index] ?? '';
      if (this.isMissingTime(value)) return missingAt(names[index], value);
    }
    const time = this.times.read(timeValue(values, binding.time));
    return typeof time === 'number' ? time : new Fault('malformed', time, names[binding.time[0]]);
  }

  private isMissingTime(value: unknown): boolean {
    if (typeof value !== 'number') {
      return typeof value === 'string' && value.length < 10 && this.missing.has(value.trim());
    }
    return Number.isNaN(value) || this.missing.numbers.includes(value);
  }
}

/** Takes the decimal mark from a row's other numbers, if they show what 1,234 means. */
function settleMark(style: NumberStyle, values: readonly unknown[]): void {
  const cells = values.map((value) => quantityIn(value, false)?.number ?? value);
  const texts = cells.filter((cell) => typeof cell === 'string').map((cell) => cell.trim());
  const shown = styleOf(texts.filter(looksNumeric));
  if (shown.mark === ',' || shown.grouped) Object.assign(style, shown);
}
