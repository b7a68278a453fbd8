// The sphere on which `geo` measures.

/** The mean radius of the WGS 84 ellipsoid, in meters. */
export const EARTH_RADIUS = 6_371_008.8;
/** The radians in one degree. */
export const RADIANS = Math.PI / 180;
