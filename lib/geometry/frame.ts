// Maps a space (plain, scaled or geographic) to the coordinates of the kernels.
import { largestOf } from '../model/extremes.js';
import type { UncertainNode } from '../model/node.js';
import type { Space } from '../model/space.js';
import { EARTH_RADIUS, RADIANS } from '../model/globe.js';

/** Below this, squared differences would vanish. */
const TINY = 1e-100;

type Coordinates = Pick<UncertainNode, 'coordinates'>;

/** Turns the points of a space into the coordinates that the kernels work on, and back. */
export interface Frame {
  readonly dimension: number;
  readonly sphere: boolean;
  /** Coordinates are used as they are. */
  readonly plain: boolean;
  /** The length of 1 in the kernels, in the space. */
  readonly unit: number;
  write(coordinates: ArrayLike<number>, numbers: Float64Array, at: number): void;
  read(numbers: Float64Array, at: number): number[];
}

/** Give centers as typed arrays: a loop that has met boxed numbers makes V8 box those of all nodes. */
export function frameFor(space: Space, dimension: number, content: readonly Coordinates[]): Frame {
  if (space.geo) return sphereFrame;
  // Powers of two change no digit.
  let unit = space.scale ? powerOfTwoAbove(largestOf(space.scale)) : 1;
  const extent = extentIfTiny(content);
  if (extent > 0) unit *= powerOfTwoAbove(Math.max(extent, 1e-300));
  if (!space.scale && unit === 1) return plainFrame(dimension);
  const factors = Array.from({ length: dimension }, (_, at) => (space.scale?.[at] ?? 1) / unit);
  return scaledFrame(factors, unit);
}

export function pointIn(frame: Frame, coordinates: ArrayLike<number>): Float64Array {
  const point = new Float64Array(frame.dimension);
  frame.write(Float64Array.from(coordinates), point, 0);
  return point;
}

export function powerOfTwoAbove(value: number): number {
  return 2 ** Math.ceil(Math.log2(value));
}

function extentIfTiny(content: readonly Coordinates[]): number {
  let extent = 0;
  for (const { coordinates } of content) {
    for (let at = 0; at < coordinates.length; at++) {
      extent = Math.max(extent, Math.abs(coordinates[at]));
      if (extent > TINY) return 0;
    }
  }
  return extent;
}

export function plainFrame(dimension: number): Frame {
  return {
    dimension,
    sphere: false,
    plain: true,
    unit: 1,
    write(coordinates, numbers, at) {
      // `set` is quick only from another typed array.
      if (!Array.isArray(coordinates)) return numbers.set(coordinates, at);
      for (let index = 0; index < coordinates.length; index++)
        numbers[at + index] = coordinates[index] as number;
    },
    read: (numbers, at) => Array.from(numbers.subarray(at, at + dimension), (value) => value + 0),
  };
}

function scaledFrame(factors: readonly number[], unit: number): Frame {
  const dimension = factors.length;
  return {
    dimension,
    sphere: false,
    plain: false,
    unit,
    write(coordinates, numbers, at) {
      for (let row = 0; row < coordinates.length; row += dimension) {
        for (let column = 0; column < dimension; column++) {
          numbers[at + row + column] = coordinates[row + column] * factors[column];
        }
      }
    },
    read: (numbers, at) => factors.map((factor, column) => numbers[at + column] / factor + 0),
  };
}

const sphereFrame: Frame = {
  dimension: 3,
  sphere: true,
  plain: false,
  unit: EARTH_RADIUS,
  write(coordinates, numbers, at) {
    for (let index = 0; index < coordinates.length; index += 2, at += 3) {
      const latitude = coordinates[index];
      const east = coordinates[index + 1];
      // One place gets one vector: at a pole, on the date line, and past 180°.
      const longitude = (east > 180 ? east - 360 : east <= -180 ? east + 360 : east) * RADIANS;
      const ring = Math.abs(latitude) === 90 ? 0 : Math.cos(latitude * RADIANS);
      numbers[at] = ring * Math.cos(longitude) + 0;
      numbers[at + 1] = ring * Math.sin(longitude) + 0;
      numbers[at + 2] = Math.sin(latitude * RADIANS);
    }
  },
  read(numbers, at) {
    const [x, y, z] = numbers.subarray(at, at + 3);
    // A micrometer hides the rounding of the round trip.
    const degrees = (angle: number): number => Number((angle / RADIANS).toFixed(11)) + 0;
    return [degrees(Math.atan2(z, Math.hypot(x, y))), degrees(Math.atan2(y, x))];
  },
};
