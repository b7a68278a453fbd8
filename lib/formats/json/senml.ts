// Resolves the records of SenML (RFC 8428), whose base fields hold for the rest of their pack.

import type { ParseOptions } from '../../columns/parseOptions.js';
import type { JsonObject } from './paths.js';

export interface SenmlBase {
  bn?: string;
  bt?: number;
  bu?: string;
  bv?: number;
}

/** A smaller time counts from the moment of sending. */
const FIRST_ABSOLUTE_SECOND = 2 ** 28;

export function asksForSenml({ metric, value }: ParseOptions): boolean {
  return value === 'v' && (metric === 'n' || metric === 'u');
}

/** The record with its whole name, time, unit and value. Updates `base`. */
export function resolved(record: JsonObject, base: SenmlBase): JsonObject {
  if (typeof record.bn === 'string') base.bn = record.bn;
  if (typeof record.bu === 'string') base.bu = record.bu;
  if (typeof record.bt === 'number') base.bt = record.bt;
  if (typeof record.bv === 'number') base.bv = record.bv;
  const { bn = '', bt, bu, bv = 0 } = base;
  const { n = '', t, u = bu, v = null } = record;
  // The separator keeps the base name apart, as the device.
  const name = bn === '' || n === '' || /[/:]$/.test(bn) ? bn : `${bn}:`;
  return {
    ...record,
    ...(bn !== '' && { bn }),
    ...(u !== undefined && { u }),
    ...(bt !== undefined && typeof (t ?? 0) === 'number' && { t: bt + Number(t ?? 0) }),
    n: bn === '' ? n : `${name}${String(n)}`,
    v: typeof v === 'number' ? bv + v : v,
  };
}

/** The time of a resolved record in milliseconds, if it is a date. */
export function senmlTime({ t }: JsonObject): number | undefined {
  const isDate = typeof t === 'number' && t >= FIRST_ABSOLUTE_SECOND && t < 2 ** 33;
  return isDate ? 1000 * t : undefined;
}
