// Turns pointer, wheel and key events into panning and zooming.

type Point = [number, number];

export interface Gestures {
  /** Zooms in by `factor` about a pixel, then moves by some pixels. */
  move(factor: number, about: Point, by?: Point): void;
  /** The pointer rests on a pixel, or has left. */
  point(at: Point | undefined): void;
  /** A single click or tap, which was no drag. */
  tap(at: Point): void;
}

export const ZOOM_STEP = 1.8;
/** A press that moves less than this many pixels is a tap. */
const TAP_SLACK = 5;
const KEY_STEP = 40;
const KEYS: Record<string, [factor: number, by?: Point] | undefined> = {
  '+': [ZOOM_STEP],
  '=': [ZOOM_STEP],
  '-': [1 / ZOOM_STEP],
  ArrowLeft: [1, [KEY_STEP, 0]],
  ArrowRight: [1, [-KEY_STEP, 0]],
  ArrowUp: [1, [0, KEY_STEP]],
  ArrowDown: [1, [0, -KEY_STEP]],
};

/** Dragging, pinching, keys, and the wheel with Ctrl. The bare wheel still scrolls the page. */
export function listenForGestures(target: HTMLElement, gestures: Gestures): void {
  const pressed = new Map<number, Point>();
  let pressedAt: Point = [0, 0];
  const pixel = ({ offsetX, offsetY }: MouseEvent): Point => [offsetX, offsetY];
  const gap = (a: Point, b: Point): number => Math.hypot(a[0] - b[0], a[1] - b[1]) || 1;

  target.addEventListener('pointerdown', (event) => {
    if (event.button !== 0) return;
    pressed.set(event.pointerId, (pressedAt = pixel(event)));
    target.setPointerCapture(event.pointerId);
    gestures.point(pixel(event));
  });
  target.addEventListener('pointermove', (event) => {
    const from = pressed.get(event.pointerId);
    const to = pixel(event);
    if (!from) return gestures.point(to);
    pressed.set(event.pointerId, to);
    const other = [...pressed].find(([id]) => id !== event.pointerId)?.[1];
    if (other) gestures.move(gap(to, other) / gap(from, other), other);
    else gestures.move(1, to, [to[0] - from[0], to[1] - from[1]]);
  });
  target.addEventListener('lostpointercapture', ({ pointerId }) => pressed.delete(pointerId));
  target.addEventListener('pointerleave', ({ pointerType }) => {
    if (pointerType !== 'touch') gestures.point(undefined);
  });
  target.addEventListener('blur', () => gestures.point(undefined));
  target.addEventListener('click', (event) => {
    if (event.detail < 2 && gap(pressedAt, pixel(event)) < TAP_SLACK) gestures.tap(pixel(event));
  });
  target.addEventListener('dblclick', (event) => gestures.move(ZOOM_STEP, pixel(event)));
  target.addEventListener(
    'wheel',
    (event) => {
      if (!event.ctrlKey && !event.metaKey) return;
      event.preventDefault();
      gestures.move(Math.exp(-Math.max(-40, Math.min(40, event.deltaY)) / 120), pixel(event));
    },
    { passive: false },
  );
  target.addEventListener('keydown', (event) => {
    const step = KEYS[event.key];
    if (!step || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    gestures.move(step[0], [target.clientWidth / 2, target.clientHeight / 2], step[1]);
  });
}
