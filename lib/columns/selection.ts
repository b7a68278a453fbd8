// Gives each role, such as coordinate or key, its columns.

import { show } from '../model/errors.js';
import type { Column, ParseOptions } from './parseOptions.js';
import { ColumnFinder, isPosition, listed, positionNames, type Schema } from './schema.js';
import { MissingValues } from '../values/kinds.js';
import { option } from '../model/optionNames.js';
import { deviceEvidence, holdsMeasurements, isBookkeeping, takesTurns } from './bookkeeping.js';
import { commonUnit, unitFor, unlessBare, type Units } from './units.js';

export const ROLES = [
  'coordinates',
  'key',
  'time',
  'weight',
  'nodeId',
  'probability',
  'sigma',
] as const;
type Role = (typeof ROLES)[number];
export type ByRole<Value> = Record<Role, readonly Value[]>;

/** Which columns of one schema serve in each role. */
export type Binding = ByRole<number>;

/** The columns that the first source settled on, to which later ones are matched. */
export interface Choice {
  readonly names: ByRole<string>;
  readonly named: boolean;
  readonly width: number;
  readonly binding: Binding;
  /** Left out once all coordinates are known to be bare numbers. */
  units?: Units;
}

/** A column that may name devices. It `isSeen` if several take turns in the first rows. */
export interface LikelyKey {
  readonly name: string;
  readonly isSeen: boolean;
}

export function byRole<Value>(values: (role: Role) => readonly Value[]): ByRole<Value> {
  return Object.fromEntries(ROLES.map((role) => [role, values(role)])) as ByRole<Value>;
}

/** The columns that have any role. */
export function usedColumns(binding: Binding): Set<number> {
  return new Set(Object.values(binding).flat());
}

/** Whether a reason that `match` gave lies in the columns asked for, and not in the data. */
export function isAboutCall(reason: string): boolean {
  return /^there is no column |^a column is chosen twice$| must be a single column$/.test(reason);
}

/** Chooses the columns of a stream once, and finds them again in every later header or record. */
export class Selection {
  choice: Choice | undefined;
  /** The names of the coordinates, shared by all readings. */
  columns: readonly string[] = [];
  readonly asked: ByRole<Column>;
  /** Whether no option names the coordinates. */
  readonly isGuessed: boolean;
  /** Columns that their format marks as tags or times. They are never guessed to be coordinates. */
  readonly labels = new Set<string>();
  /** Found in the first rows, so a run that resumes from a checkpoint has none. */
  likelyKey: LikelyKey | undefined;

  constructor(
    private readonly options: ParseOptions,
    private readonly note: (text: string) => void,
  ) {
    const { columns, geo } = options;
    this.asked = byRole((role) =>
      [(role === 'coordinates' ? (columns ?? geo) : options[role]) ?? []].flat(),
    );
    this.isGuessed = this.asked.coordinates.length === 0;
  }

  /** Whether the coordinates are to be guessed, and have not been yet. */
  get mustGuess(): boolean {
    return this.isGuessed && !this.choice;
  }

  /** The columns that the options name, in any role. */
  get askedColumns(): Column[] {
    return Object.values(this.asked).flat();
  }

  /** The names that a header is expected to have. */
  get expectedNames(): string[] {
    const { choice, asked } = this;
    const columns = ROLES.flatMap(
      (role): readonly Column[] => (choice?.named ? choice.names : asked)[role],
    );
    return columns.filter((column) => !isPosition(column)).map(String);
  }

  /** Why a row without names could be read in two orders, if it could. */
  get orderDoubt(): string | undefined {
    if (!this.choice?.named) return undefined;
    const { coordinates } = this.choice.binding;
    const names = this.choice.names.coordinates;
    const sorted = [...coordinates].sort((a, b) => a - b);
    if (sorted.every((column, axis) => column === coordinates[axis])) return undefined;
    const asSent = listed(sorted.map((column) => names[coordinates.indexOf(column)]));
    return `a row without names is ambiguous: the columns are ${listed(names)}, but the first record has ${asSent}`;
  }

  /**
   * The binding for a schema, or why there is none. A whole table without a header is taken to go
   * on from the one before, which its reader says in a note.
   */
  match(schema: Schema, { isWholeTable = false } = {}): Binding | string {
    const { choice } = this;
    const finder = new ColumnFinder(schema);
    const byPosition = !this.isGuessed && ROLES.every((role) => this.asked[role].every(isPosition));
    if (choice && !schema.named && !byPosition) {
      const found = this.matchUnnamed(schema, choice);
      return typeof found === 'string' || isWholeTable ? found : (this.orderDoubt ?? found);
    }
    const binding = byRole<number>(() => []);
    for (const role of ROLES) {
      const known = choice?.named && schema.named ? choice.names[role] : undefined;
      const asked = role === 'coordinates' && this.isGuessed ? known : this.asked[role];
      const found = (known && finder.allByName(known)) ?? finder.find(asked ?? []);
      if (typeof found === 'string') return found;
      if (found.length > 1 && role !== 'coordinates' && role !== 'time' && role !== 'sigma') {
        return `${show(asked?.[0])} must be a single column`;
      }
      binding[role] = found;
    }
    if (binding.coordinates.length === 0) binding.coordinates = this.guess(schema, binding, finder);
    return this.faultOf(binding, schema) ?? binding;
  }

  /** Makes a binding that `match` gave the stream's choice, unless there is one. */
  adopt(schema: Schema, binding: Binding): void {
    if (this.choice && (this.choice.named || !schema.named)) return;
    const isFirst = !this.choice;
    const names = byRole((role) => binding[role].map((index) => schema.names[index]));
    const { geo, units: asked } = this.options;
    const unitAt = (at: number): string | null =>
      unitFor(schema.names[at], commonUnit(schema.sample?.(at) ?? [], Boolean(geo)), asked);
    const units = this.choice ? this.choice.units : unlessBare(binding.coordinates.map(unitAt));
    this.choice = { names, named: schema.named, width: schema.names.length, binding, units };
    if (!isFirst) return;
    this.columns = Object.freeze([...names.coordinates]);
    this.likelyKey = likelyKeyIn(schema, binding);
    if (this.isGuessed)
      this.note(describeGuess(schema, binding, (at) => this.isLeftOut(schema, at)));
  }

  /** For whole nodes, whose coordinates have no names. */
  adoptDimension(dimension: number): void {
    if (this.choice) return;
    const columns = positionNames(dimension);
    const binding = byRole((role) => (role === 'coordinates' ? columns.map((_, at) => at) : []));
    const names = byRole((role) => (role === 'coordinates' ? columns : []));
    this.choice = { names, named: false, width: dimension, binding };
    this.columns = Object.freeze([...columns]);
  }

  private matchUnnamed({ kinds }: Schema, choice: Choice): Binding | string {
    const othersAsked = ROLES.some((role) => role !== 'coordinates' && this.asked[role].length > 0);
    const hasOthers = ROLES.every(
      (role) => choice.binding[role].length >= Math.min(1, this.asked[role].length),
    );
    if (kinds.length === choice.width && hasOthers) return choice.binding;
    const isBarePoint = kinds.length === this.columns.length && !kinds.includes('text');
    if (isBarePoint && !othersAsked) {
      return byRole((role) => (role === 'coordinates' ? kinds.map((_, index) => index) : []));
    }
    return `expected ${choice.width} fields as before, found ${kinds.length}`;
  }

  private guess(schema: Schema, others: Binding, finder: ColumnFinder): number[] {
    const { preferredColumns: preferred = [] } = this.options;
    // "1" to "d" only say that there were d columns; more of them now is a mismatch to report.
    const isTelling = preferred.some((name, index) => name !== String(index + 1));
    const found = isTelling && !this.choice?.named ? finder.allByName(preferred) : undefined;
    if (found) return found;
    const used = usedColumns(others);
    const { kinds, names, sample } = schema;
    const missing = new MissingValues(this.options.missing);
    const isNumeric = (at: number): boolean =>
      kinds[at] === 'number' ||
      (kinds[at] === 'text' && holdsMeasurements(sample?.(at) ?? [], missing));
    const numeric = [...kinds.keys()].filter(
      (at) => !used.has(at) && !this.labels.has(names[at]) && isNumeric(at),
    );
    // Centers that were saved without names may have been found in all these columns.
    if (preferred.length === numeric.length) return numeric;
    const measured = numeric.filter((at) => !this.isLeftOut(schema, at));
    return measured.length > 0 ? measured : numeric;
  }

  /** Whether a column of numbers is a tag, a time, a counter or an id, and so is not guessed. */
  isLeftOut({ names, named, kinds, sample }: Schema, at: number): boolean {
    if (kinds[at] !== 'number') return false;
    if (this.labels.has(names[at])) return true;
    return (
      named &&
      Boolean(this.options.measurementsOnly) &&
      isBookkeeping(names[at], () => sample?.(at) ?? [])
    );
  }

  private faultOf({ coordinates }: Binding, { names, named }: Schema): string | undefined {
    if (coordinates.length === 0) {
      return `found no column of numbers to cluster${named ? ` among ${listed(names)}` : ''}; see ${option('columns')}`;
    }
    if (new Set(coordinates).size < coordinates.length) return 'a column is chosen twice';
    const expected = this.options.geo ? 2 : this.choice ? this.columns.length : coordinates.length;
    if (coordinates.length === expected) return undefined;
    return `expected ${expected} columns of numbers, found ${coordinates.length}`;
  }
}

function likelyKeyIn(
  { names, named, kinds, sample }: Schema,
  binding: Binding,
): LikelyKey | undefined {
  const used = usedColumns(binding);
  const evidence = names.map((name, at) =>
    used.has(at) ||
    kinds[at] === 'time' ||
    kinds[at] === 'missing' ||
    (!named && kinds[at] !== 'text')
      ? 0
      : deviceEvidence(name, () => sample?.(at) ?? []),
  );
  // Beside a single column of values, labels that take turns may be its metrics or units.
  const isWide = binding.coordinates.length > 1;
  const seen = evidence.includes(2)
    ? evidence.indexOf(2)
    : kinds.findIndex(
        (kind, at) => isWide && kind === 'text' && !used.has(at) && takesTurns(sample?.(at) ?? []),
      );
  const at = seen >= 0 ? seen : evidence.indexOf(1);
  return at < 0 ? undefined : { name: names[at], isSeen: seen >= 0 };
}

function describeGuess(
  { names, named, kinds }: Schema,
  binding: Binding,
  isLeftOut: (at: number) => boolean,
): string {
  const { coordinates } = binding;
  if (!named && coordinates.length === names.length) {
    return names.length === 1 ? 'using the only column' : `using all ${names.length} columns`;
  }
  const used = usedColumns(binding);
  const unused = (label: string, isWanted: (at: number) => boolean): string => {
    const left = names.filter((_, index) => !used.has(index) && isWanted(index));
    return left.length > 0 ? `; ${label}: ${listed(left)}` : '';
  };
  const taken = listed(coordinates.map((index) => names[index]));
  const rest =
    unused(
      `left out as times, counters or ids, unless ${option('columns')} names them`,
      isLeftOut,
    ) +
    unused('not numeric', (at) => kinds[at] === 'text' || kinds[at] === 'time') +
    unused('empty in the first rows', (at) => kinds[at] === 'missing');
  return `using column${coordinates.length > 1 ? 's' : ''} ${taken}${rest}`;
}
