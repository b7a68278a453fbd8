// Joins the parts of each device, in the order in which it gets them, and counts what is left over.

import { ArgumentError } from '../../model/errors.js';
import { MAX_JOINED_VALUES, MAX_OPEN_KEYS } from '../../model/inputLimits.js';
import { option } from '../../model/optionNames.js';
import { deviationFault, sigmaColumns } from '../../model/sigma.js';
import { parseDuration } from '../../values/duration.js';
import { Fault } from '../fault.js';
import type { RecordReader } from '../recordReader.js';
import { folded, listed } from '../schema.js';
import { Device, type DeviceHost, type Row } from './device.js';
import type { MetricPlace } from './metricColumns.js';
import { joinedDeviations, type Part } from './part.js';
import type { StoredDevice } from './stored.js';

export class Devices implements DeviceHost {
  readonly hold: number | undefined;
  hasJoined = false;
  coordinates: readonly string[] = [];
  /** For each column that `sigma` names, its place among the joined values. */
  private sigmaAxes: number[] | undefined;
  private readonly devices = new Map<string, Device>();
  private readonly pending = new Set<Device>();
  private hasToldOfTwins = false;

  /** `output` has the joined columns. It takes the readings, and the rows left out. */
  constructor(private readonly output: RecordReader) {
    this.hold = parseDuration(output.options.hold);
  }

  useColumns(columns: readonly string[]): void {
    const { options } = this.output;
    const deviations = joinedDeviations(options);
    const dimension = columns.length - deviations.length;
    if (deviations.some((name, at) => folded(name) !== folded(columns[dimension + at]))) {
      throw new ArgumentError(
        `where rows are joined, ${option('sigma')} needs single columns, by name`,
      );
    }
    this.coordinates = Object.freeze(columns.slice(0, dimension));
    this.sigmaAxes = sigmaColumns(options.sigma)?.map(
      (name) => dimension + deviations.indexOf(name),
    );
  }

  /** Whether the part's device has been joined beyond the part's time. */
  isPast(part: Part, place: MetricPlace): boolean {
    const joinedTo = this.devices.get(idOf(part, place))?.latest?.time;
    return joinedTo !== undefined && part.time !== undefined && part.time < joinedTo;
  }

  /** Gives a part to its device. On a feed, a device is forgotten once all its values are used. */
  take(part: Part, place: MetricPlace, isFeed: boolean): void {
    const { point, fault, time, arrival, weight, line, source, rowNumber } = part;
    const id = idOf(part, place);
    if (fault) {
      this.devices.get(id)?.end(place.axis, time);
      return this.output.leaveOut(fault, part);
    }
    const device = this.devices.get(id) ?? this.open(id, part.key ?? place.device);
    if (!device) return this.output.reject('too many devices wait for their other values', part);
    if (part.metric !== undefined && time !== undefined && device.has(place.axis, time)) {
      this.tellOfTwins(part);
    }
    device.take(point, place.axis, {
      time,
      arrival,
      weight,
      line,
      source,
      rowNumber,
      isUsed: false,
    });
    if (!isFeed && device.isPending) this.pending.add(device);
    else if (isFeed && device.isSpent) this.devices.delete(id);
  }

  /** For sorted parts, when all of one time have been taken. */
  endInstant(): void {
    if (this.pending.size === 0) return;
    for (const device of this.pending) device.settle();
    this.pending.clear();
  }

  finish(): void {
    for (const device of this.devices.values()) device.finish();
    this.devices.clear();
    this.pending.clear();
  }

  joined(
    values: number[],
    key: string | undefined,
    { time, weight, line, source }: Row,
    rowNumbers: number[],
  ): void {
    const { output, coordinates: columns, sigmaAxes } = this;
    this.hasJoined = true;
    const sigma = sigmaAxes?.map((axis) => values[axis]);
    const point = sigma ? values.slice(0, columns.length) : values;
    const fault = output.rangeFault(point) ?? this.sigmaFault(values);
    output.rowNumber = output.options.rowListener?.joined(rowNumbers);
    if (fault) output.leaveOut(fault, { line, source });
    else if (!output.sink.closed)
      output.put({ point, line, source, columns, key, time, weight, sigma });
  }

  unjoined(row: Row, lacking: number[]): void {
    const { columns } = this.output.selection;
    const names = listed(lacking.slice(0, 5).map((axis) => columns[axis]));
    const age = this.hold === undefined ? 'new' : 'recent';
    const reason = names
      ? `its device has no ${age} value of ${names}`
      : 'a newer value came before it was used';
    this.output.skip('unjoined', reason, row);
  }

  save(): StoredDevice[] {
    return Array.from(this.devices, ([id, device]) => device.save(id));
  }

  restore(saved: readonly StoredDevice[]): void {
    for (const one of saved) this.open(one.id, one.key)?.restore(one);
  }

  private sigmaFault(values: readonly number[]): Fault | undefined {
    for (const axis of this.sigmaAxes ?? []) {
      const reason = deviationFault(values[axis]);
      if (reason) return new Fault('malformed', reason, this.output.selection.columns[axis]);
    }
    return undefined;
  }

  private open(id: string, key: string | undefined): Device | undefined {
    const width = this.output.selection.columns.length;
    if (this.devices.size >= Math.min(MAX_OPEN_KEYS, MAX_JOINED_VALUES / width)) return undefined;
    const device = new Device(key, width, this);
    this.devices.set(id, device);
    return device;
  }

  private tellOfTwins({ metric = '', source }: Part): void {
    if (this.hasToldOfTwins) return;
    this.hasToldOfTwins = true;
    const finding = `warning: ${listed([metric])} has two values at one time`;
    const advice = `if they are of different devices, give ${option('key')}`;
    this.output.note(`${finding}; ${advice}`, { source });
  }
}

function idOf({ key = '' }: Part, { device }: MetricPlace): string {
  return device === undefined ? key : `${key}\n${device}`;
}
