import { tap, type MonoTypeOperatorFunction, type Observable } from 'rxjs';
import type { Borrow } from '../../lib/model/reading.js';

// `toNodes` copies the numbers of a reading and drops it. So where it follows `parse` directly,
// it borrows plain rows from the scanner, and no reading is made. The result is the same.

type Lend<Value> = (borrow: Borrow) => Observable<Value>;

const lenders = new WeakMap<Observable<unknown>, Lend<unknown>>();

/** The plain Observable, marked with the way to get one that lends its rows. */
export function lending<Value>(plain: Observable<Value>, lend: Lend<Value>): Observable<Value> {
  lenders.set(plain, lend);
  return plain;
}

/** The source, or if it can lend, its twin that emits only what `borrow` has declined. */
export function borrowingFrom<Value>(
  source: Observable<Value>,
  borrow: Borrow | undefined,
): Observable<Value> {
  const lend = lenders.get(source) as Lend<Value> | undefined;
  return borrow && lend ? lend(borrow) : source;
}

/** A `tap` that lets lent rows through as well, by way of `wrap`. */
export function tapLending<Value>(
  next: (value: Value) => void,
  wrap: (borrow: Borrow) => Borrow,
): MonoTypeOperatorFunction<Value> {
  return (source) =>
    lending(source.pipe(tap(next)), (borrow) =>
      borrowingFrom(source, wrap(borrow)).pipe(tap(next)),
    );
}
