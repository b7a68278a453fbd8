// The canvas of the scatter plot.

import { element } from './dom.js';
import { paintGrid, paintScaleBar, TICK_FONT, TICK_GAP, verticalTicks } from './paintAxes.js';
import { clusterAt, layOutCenters, paintCenters, type Marker } from './paintCenters.js';
import { dotPixel, paintDots, paintHighlight, paintSpreads, type Picture } from './paintNodes.js';
import type { Atlas } from './paintWorld.js';
import { currentTheme } from './palette.js';
import { Viewport, type Region } from './viewport.js';

const TOP = 6;
const BOTTOM = 22;
const WIDE_MARGIN = 96;
/** How near to a node the pointer must be, in pixels. */
const REACH = 18;

export type Subject = Omit<Picture, 'viewport' | 'theme'>;

/** The canvas. Nodes are drawn once onto a layer, so that a frame of a gesture is one copy. */
export class Plot {
  readonly canvas = element('canvas', { tabindex: '0', role: 'img' });
  private readonly layer = element('canvas');
  /** What the layer holds. */
  private drawn?: Picture;
  /** What the canvas shows. During a gesture it is ahead of the layer. */
  viewport?: Viewport;
  atlas?: Atlas;
  private markers: readonly Marker[] = [];

  /** Gives whether some spreads were left out. */
  draw(subject: Subject, region: Region, spreads: boolean): boolean {
    const viewport = (this.viewport = this.viewportFor(subject, region));
    const picture = (this.drawn = { ...subject, viewport, theme: currentTheme() });
    const context = this.clear(this.layer);
    clip(context, viewport);
    if (viewport.geo) this.atlas?.paint(context, viewport, picture.theme);
    const sampled = spreads && paintSpreads(context, picture);
    paintDots(context, picture);
    context.restore();
    return sampled;
  }

  /** Shows another region with the nodes as they were last drawn. */
  glide(region: Region): void {
    if (this.viewport) this.viewport = new Viewport(region, this.viewport.box, this.viewport.geo);
  }

  present(highlight?: number): void {
    const { drawn, viewport, layer, canvas } = this;
    if (!drawn || !viewport) return;
    const picture = { ...drawn, viewport };
    const context = this.clear(canvas);
    paintGrid(context, viewport, [drawn.x.kind, drawn.y.kind], drawn.theme);
    clip(context, viewport);
    const old = drawn.viewport;
    const across = viewport.xScale / old.xScale;
    const up = viewport.yScale / old.yScale;
    context.drawImage(
      layer,
      viewport.left(old.x[0]) - old.box.left * across,
      viewport.top(old.y[1]) - old.box.top * up,
      (layer.width / devicePixelRatio) * across,
      (layer.height / devicePixelRatio) * up,
    );
    this.atlas?.paintLocator(context, viewport, drawn.theme);
    if (viewport.geo) paintScaleBar(context, viewport, drawn.theme);
    this.markers = layOutCenters(context, picture);
    paintCenters(context, picture, this.markers);
    if (highlight !== undefined) paintHighlight(context, picture, highlight);
    context.restore();
  }

  clusterAt(pixel: readonly number[]): number | undefined {
    return clusterAt(this.markers, pixel);
  }

  dotNear([left, top]: readonly number[]): number | undefined {
    const { drawn, viewport } = this;
    if (!drawn || !viewport?.shows(left, top)) return undefined;
    const { x, y, focus, scene } = drawn;
    let nearest: number | undefined;
    let least = REACH ** 2;
    scene.view.dots.clusters.forEach((cluster, dot) => {
      const square =
        (viewport.left(x.positions[dot]) - left) ** 2 + (viewport.top(y.positions[dot]) - top) ** 2;
      if (square < least && (focus ?? cluster) === cluster) [least, nearest] = [square, dot];
    });
    return nearest;
  }

  /** Undefined if the dot is out of sight. */
  pixelOf(dot: number): [number, number] | undefined {
    const { drawn, viewport } = this;
    const pixel = drawn && viewport && dotPixel({ ...drawn, viewport }, dot);
    return pixel && viewport?.shows(...pixel) ? pixel : undefined;
  }

  /** Leaves as much room at the left as the labels there need. */
  private viewportFor({ scene, y }: Subject, region: Region): Viewport {
    const { clientWidth, clientHeight } = this.canvas;
    const height = Math.max(1, clientHeight - TOP - BOTTOM);
    const withMargin = (left: number): Viewport =>
      new Viewport(
        region,
        { left, top: TOP, width: Math.max(1, clientWidth - left), height },
        Boolean(scene.view.result.geo),
      );
    const context = contextOf(this.layer);
    context.font = TICK_FONT;
    // On a map the margin changes the range, and so the labels.
    const widths = [0, WIDE_MARGIN]
      .flatMap((left) => verticalTicks(y.kind, withMargin(left)))
      .map(({ label }) => context.measureText(label).width + TICK_GAP);
    return withMargin(8 * Math.ceil(Math.max(0, ...widths) / 8));
  }

  private clear(canvas: HTMLCanvasElement): CanvasRenderingContext2D {
    const width = Math.max(1, Math.round(this.canvas.clientWidth * devicePixelRatio));
    const height = Math.max(1, Math.round(this.canvas.clientHeight * devicePixelRatio));
    if (canvas.width !== width || canvas.height !== height)
      Object.assign(canvas, { width, height });
    const context = contextOf(canvas);
    context.resetTransform();
    context.clearRect(0, 0, width, height);
    context.scale(devicePixelRatio, devicePixelRatio);
    return context;
  }
}

function contextOf(canvas: HTMLCanvasElement): CanvasRenderingContext2D {
  return canvas.getContext('2d') as CanvasRenderingContext2D;
}

/** Until the next `restore`. */
function clip(context: CanvasRenderingContext2D, { box }: Viewport): void {
  context.save();
  context.beginPath();
  context.rect(box.left, box.top, box.width, box.height);
  context.clip();
}
