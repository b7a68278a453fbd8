// The errors that probi raises, and how they show places and values.

/**
 * Makes `instanceof` hold for the same class in another copy of probi, such as its CommonJS build.
 * A user's subclass inherits the test, and must get the ordinary answer.
 */
export function recognizeInEveryCopy(kind: { prototype: Error }, name: string): void {
  const mark = Symbol.for(`probi.${name}`);
  Object.defineProperty(kind.prototype, mark, { value: true });
  Object.defineProperty(kind, Symbol.hasInstance, {
    value(this: unknown, value: unknown): boolean {
      if (this === kind) return mark in Object(value);
      return Function.prototype[Symbol.hasInstance].call(this, value);
    },
  });
}

/** The base of every error that probi raises on purpose. */
export class ProbiError extends Error {
  static {
    recognizeInEveryCopy(this, 'ProbiError');
  }
  override name = 'ProbiError';
}

/** A call broke a rule. The command exits with status 2. */
export class ArgumentError extends ProbiError {
  static {
    recognizeInEveryCopy(this, 'ArgumentError');
  }
  override name = 'ArgumentError';
}

/** Where in the input something is wrong. Lines and items count from 1. */
export interface Place {
  readonly source?: string;
  readonly line?: number;
  readonly item?: number;
  readonly column?: string | number;
}

/** The input holds something that cannot be used. */
export class DataError extends ProbiError implements Place {
  static {
    recognizeInEveryCopy(this, 'DataError');
  }
  override name = 'DataError';
  readonly source?: string;
  readonly line?: number;
  readonly item?: number;
  readonly column?: string | number;

  constructor(
    /** The cause, without the place. */
    readonly reason: string,
    place: Place = {},
  ) {
    super([describePlace(place), reason].filter(Boolean).join(': '));
    this.source = place.source;
    this.line = place.line;
    this.item = place.item;
    this.column = place.column;
  }
}

/** There is no node of positive mass to cluster. */
export class EmptyInputError extends ProbiError {
  static {
    recognizeInEveryCopy(this, 'EmptyInputError');
  }
  override name = 'EmptyInputError';
}

/** Stored bytes are cut, corrupt or too new, or summaries do not match. */
export class FormatError extends ProbiError {
  static {
    recognizeInEveryCopy(this, 'FormatError');
  }
  override name = 'FormatError';
}

/** A file, socket or broker failed. */
export class IoError extends ProbiError {
  static {
    recognizeInEveryCopy(this, 'IoError');
  }
  override name = 'IoError';
}

function describePlace({ source, line, item, column }: Place): string {
  return [
    source,
    line !== undefined && `line ${line}`,
    item !== undefined && `item ${item}`,
    column !== undefined && `column ${column}`,
  ]
    .filter(Boolean)
    .join(', ');
}

/** A user's value as a message shows it: short, and quoted if it is text. */
export function show(value: unknown): string {
  if (typeof value === 'string') {
    return JSON.stringify(value.length > 60 ? `${value.slice(0, 60)}…` : value);
  }
  if (typeof value === 'function') return 'a function';
  if (Array.isArray(value)) return `an array of ${value.length}`;
  return typeof value === 'object' && value !== null ? 'an object' : String(value);
}
