// Draws what makes the plot a map: land, borders, and where on Earth a close view lies.

import type { World } from '../pageData.js';
import { decodeLine } from '../view/polyline.js';
import { METERS_A_DEGREE } from './paintAxes.js';
import type { Theme } from './palette.js';
import { Viewport } from './viewport.js';

/** In meters a pixel. The atlas errs by kilometers, so close up it would put streets in the sea. */
const FADE = { from: 250, to: 80 };
const LOCATOR = { width: 132, height: 100, margin: 8, degrees: 7 };
/** Zoomed out further than this many times the globe, the map repeats no more. */
const MAX_TURNS = 3;

type Context = CanvasRenderingContext2D;

/** The world's lines, in degrees east and north. */
export class Atlas {
  private readonly land = new Path2D();
  private readonly coasts = new Path2D();
  private readonly borders = new Path2D();

  constructor({ coasts, borders }: World) {
    for (const line of borders) trace(this.borders, decodeLine(line));
    for (const line of coasts.map(decodeLine)) {
      trace(this.coasts, line);
      // Antarctica's coast goes around the globe, and closes over the pole.
      const [first, last] = [line[0], line[line.length - 2]];
      trace(this.land, Math.abs(last - first) > 180 ? [...line, last, -90, first, -90] : line);
    }
  }

  paint(context: Context, viewport: Viewport, theme: Theme): void {
    const strength = (metersAPixel(viewport) - FADE.to) / (FADE.from - FADE.to);
    if (strength <= 0) return;
    context.globalAlpha = Math.min(1, strength);
    context.lineJoin = 'round';
    context.lineWidth = 0.75;
    context.fillStyle = theme.land;
    context.fill(placed(this.land, viewport), 'evenodd');
    context.strokeStyle = theme.coast;
    context.stroke(placed(this.coasts, viewport));
    context.globalAlpha *= 0.7;
    context.stroke(placed(this.borders, viewport));
    context.globalAlpha = 1;
  }

  /** A small map of the surroundings, where the view is too close to show them. */
  paintLocator(context: Context, viewport: Viewport, theme: Theme): void {
    const box = locatorBox(viewport);
    if (!box) return;
    const about = ([low, high]: readonly number[]): [number, number] => [
      (low + high - LOCATOR.degrees) / 2,
      (low + high + LOCATOR.degrees) / 2,
    ];
    const frame = new Path2D();
    frame.roundRect(box.left, box.top, box.width, box.height, 6);
    context.save();
    context.clip(frame);
    context.fillStyle = theme.surface;
    context.fill(frame);
    const around = new Viewport({ x: about(viewport.x), y: about(viewport.y) }, box, true);
    this.paint(context, around, theme);
    context.lineWidth = 2;
    context.stroke(frame);
    context.strokeStyle = theme.ink;
    context.lineWidth = 1.5;
    context.strokeRect(box.left + box.width / 2 - 3, box.top + box.height / 2 - 3, 6, 6);
    context.restore();
  }
}

export function locatorBox(viewport: Viewport): Viewport['box'] | undefined {
  if (!viewport.geo || metersAPixel(viewport) > FADE.from) return undefined;
  const { left, top, width } = viewport.box;
  const shrink = Math.min(1, width / 4 / LOCATOR.width);
  const size = { width: shrink * LOCATOR.width, height: shrink * LOCATOR.height };
  return { left: left + width - size.width - LOCATOR.margin, top: top + LOCATOR.margin, ...size };
}

const metersAPixel = ({ yScale }: Viewport): number => METERS_A_DEGREE / yScale;

function trace(path: Path2D, line: readonly number[]): void {
  path.moveTo(line[0], line[1]);
  for (let at = 2; at < line.length; at += 2) path.lineTo(line[at], line[at + 1]);
}

/** In pixels, once for each turn of the globe in sight. A line may run 180° past its own turn. */
function placed(path: Path2D, viewport: Viewport): Path2D {
  const { x, xScale, yScale } = viewport;
  const copies = new Path2D();
  const last = Math.min(MAX_TURNS, Math.ceil(x[1] / 360));
  for (let turn = Math.max(-MAX_TURNS, Math.floor(x[0] / 360)); turn <= last; turn++) {
    copies.addPath(path, {
      a: xScale,
      d: -yScale,
      e: viewport.left(360 * turn),
      f: viewport.top(0),
    });
  }
  return copies;
}
