// Finds room for the labels of the centers, so that nothing covers one.

import type { Box } from './viewport.js';

/** A center's mark reaches this far, in pixels. */
export const MARK_REACH = 9;
const STEP = 9;
const MAX_STEPS = 24;
/** With hundreds of centers the search stays near them, or a frame would take too long. */
const STEP_BUDGET = 200_000;
/** In degrees from the right, the most readable first. */
const DIRECTIONS = [0, 180, 270, 90, 315, 45, 225, 135];

/** Gives a box for each label in turn, as near to its center as there is room, or else none. */
export function placeLabels(
  /** `left` and `top` are the center's pixel. */
  labels: readonly Box[],
  bounds: Box,
  obstacles: readonly Box[] = [],
): (Box | undefined)[] {
  const marks = labels.map(({ left, top }) => boxAt(left, top, 2 * MARK_REACH, 2 * MARK_REACH));
  const taken = [...obstacles, ...marks];
  const steps = Math.min(MAX_STEPS, STEP_BUDGET / labels.length ** 2);
  return labels.map(({ left, top, width, height }) => {
    for (let step = 0; step < steps; step++) {
      for (const degrees of directionsAt(step)) {
        const [across, down] = [Math.cos, Math.sin].map((part) => part((degrees * Math.PI) / 180));
        const longer = Math.max(Math.abs(across), Math.abs(down));
        const gap = MARK_REACH + 0.5 + step * STEP;
        const box = boxAt(
          left + ((gap + width / 2) * across) / longer,
          top + ((gap + height / 2) * down) / longer,
          width,
          height,
        );
        if (!holds(bounds, box) || taken.some((other) => overlap(box, other))) continue;
        taken.push(box);
        return box;
      }
    }
    return undefined;
  });
}

/** A wider ring has room for more of them. */
function directionsAt(step: number): number[] {
  return [...DIRECTIONS, ...Array.from({ length: 3 * step }, (_, at) => (120 * at) / step)];
}

export function boxAt(x: number, y: number, width: number, height: number): Box {
  return { left: x - width / 2, top: y - height / 2, width, height };
}

export function overlap(a: Box, b: Box): boolean {
  const across = a.left < b.left + b.width && b.left < a.left + a.width;
  return across && a.top < b.top + b.height && b.top < a.top + a.height;
}

function holds(outer: Box, { left, top, width, height }: Box): boolean {
  const across = left >= outer.left && left + width <= outer.left + outer.width;
  return across && top >= outer.top && top + height <= outer.top + outer.height;
}
