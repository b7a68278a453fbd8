import type { ArgumentCheck } from './arguments.js';
import { isList } from './uncertainNode.js';
import type { UncertainNode } from './node.js';

/** How distance is measured. Nodes and centers always stay in their original units. */
export interface Space {
  /** Multiplies each column by its factor. Default: none. */
  readonly scale?: readonly number[];
  /** Points are `[latitude, longitude]` in degrees, and distances meters. Default: false. */
  readonly geo?: boolean;
}

export const SPACE_OPTIONS = ['scale', 'geo'];

export function checkSpace(check: ArgumentCheck, { scale, geo }: Space): void {
  check.type('geo', geo, 'boolean');
  if (scale === undefined) return;
  check.rule(isList(scale) && scale.length > 0, 'scale', 'an array of factors', scale);
  for (const factor of scale) {
    const holds = typeof factor === 'number' && factor > 0 && factor < Infinity;
    check.rule(holds, 'each factor of scale', 'a positive number', factor);
  }
  check.rule(!geo, 'scale', 'left out with geo', scale);
}

/** Only the fields that are in use, copied. */
export function spaceOf({ scale, geo }: Space): Space {
  return { ...(scale && { scale: Array.from(scale) }), ...(geo && { geo }) };
}

export function isPlain({ scale, geo }: Space): boolean {
  return !scale && !geo;
}

/** Why these coordinates do not lie in the space, if they do not. */
export function spaceFault(
  { scale, geo }: Space,
  { dimension, coordinates }: Pick<UncertainNode, 'dimension' | 'coordinates'>,
): string | undefined {
  if (scale && scale.length !== dimension) {
    return `it has dimension ${dimension}, but the scale has ${scale.length} factors`;
  }
  if (!geo) return undefined;
  if (dimension !== 2) return `it has dimension ${dimension}, but geo needs [latitude, longitude]`;
  for (let at = 0; at < coordinates.length; at += 2) {
    if (Math.abs(coordinates[at]) > 90) return `latitude ${coordinates[at]} is beyond ±90`;
    if (Math.abs(coordinates[at + 1]) > 360)
      return `longitude ${coordinates[at + 1]} is beyond ±360`;
  }
  return undefined;
}
