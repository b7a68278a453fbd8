/** How distance is measured: plainly, with scaled columns, or on the globe. */
import type { ArgumentCheck } from './arguments.js';
import { conflict, isPositive, ofType, type Rules } from './rules.js';
import { isList } from './uncertainNode.js';
import type { UncertainNode } from './node.js';

/** How distance is measured. Nodes and centers always stay in their original units. */
export interface Space {
  /** Multiplies each column by its factor. Default: none. */
  readonly scale?: readonly number[];
  /** Points are `[latitude, longitude]` in degrees, and distances meters. Default: false. */
  readonly geo?: boolean;
}

export const SPACE_RULES: Rules<Space> = {
  scale: {
    must: 'an array of positive factors',
    holds: (scale) => isList(scale) && scale.length > 0 && Array.from(scale).every(isPositive),
  },
  geo: ofType('boolean'),
};
export const SPACE_OPTIONS = Object.keys(SPACE_RULES);
export const SPACE_RELATIONS = [conflict('scale', 'geo')];

export function checkSpace(check: ArgumentCheck, { scale, geo }: Space): void {
  check.optionsBy(SPACE_RULES, { scale, geo });
  check.relations(SPACE_RELATIONS, { scale, geo });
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
