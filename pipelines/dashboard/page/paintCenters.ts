// Draws the centers and their labels.

import { brief, percent } from './format.js';
import { boxAt, MARK_REACH, overlap, placeLabels } from './labelPlaces.js';
import { scaleBarBox } from './paintAxes.js';
import { dotPixel, type Picture } from './paintNodes.js';
import { locatorBox } from './paintWorld.js';
import { colorOf, FONT, traceMark } from './palette.js';
import type { Box } from './viewport.js';

const CENTER_RADIUS = 5.5;
const LABEL_HEIGHT = 18;
const PADDING = 4;
const SWATCH = 11;
const ID_FONT = `700 12px ${FONT}`;
const NOTE_FONT = `11px ${FONT}`;
/** With less room than this for each center, in square pixels, labels hold only the id. */
const ROOM_FOR_NOTES = 9000;

type Context = CanvasRenderingContext2D;

/** A center in sight. */
export interface Marker {
  readonly cluster: number;
  readonly left: number;
  readonly top: number;
  /** On a map: what lies under the mark. */
  readonly note: string;
  /** Whether its mark touches another, so that its label must show whose it is. */
  readonly crowded: boolean;
  readonly label?: Box;
}

/** Heavy clusters are labeled first. A label that finds no room appears on zooming in. */
export function layOutCenters(context: Context, picture: Picture): Marker[] {
  const { scene, x, y, viewport, focus } = picture;
  const { ids, weights } = scene.view.result;
  const centers = ids
    .map((_, at) => ({
      cluster: at,
      left: viewport.left(x.centers[at]),
      top: viewport.top(y.centers[at]),
    }))
    .filter(({ left, top, cluster }) => viewport.shows(left, top) && (focus ?? cluster) === cluster)
    .sort((a, b) => weights[b.cluster] - weights[a.cluster]);
  const room = (viewport.box.width * viewport.box.height) / centers.length;
  const notes = viewport.geo && room >= ROOM_FOR_NOTES ? coveredNodes(picture) : [];
  const markers = centers.map((center) => ({
    ...center,
    note: notes[center.cluster] ? `· ${notes[center.cluster]}` : '',
    crowded: centers.some(
      (other) =>
        other !== center &&
        Math.hypot(other.left - center.left, other.top - center.top) < 3 * MARK_REACH,
    ),
  }));
  const widthOf = (text: string, font: string): number => {
    context.font = font;
    return text ? context.measureText(text).width + PADDING : 0;
  };
  const sizes = markers.map(({ cluster, left, top, note, crowded }) => {
    const text = widthOf(String(ids[cluster]), ID_FONT) + widthOf(note, NOTE_FONT);
    return { left, top, width: PADDING + (crowded ? SWATCH : 0) + text, height: LABEL_HEIGHT };
  });
  const obstacles = viewport.geo ? [scaleBarBox(viewport), locatorBox(viewport) ?? []].flat() : [];
  const labels = placeLabels(sizes, viewport.box, obstacles);
  return markers.map((marker, at) => ({ ...marker, label: labels[at] }));
}

/** Trackers mostly stand still, so that thousands of nodes can hide under one mark. */
function coveredNodes(picture: Picture): string[] {
  const { scene, x, y, viewport } = picture;
  const { dots, result } = scene.view;
  const masses = result.ids.map(() => 0);
  dots.clusters.forEach((cluster, dot) => {
    const [left, top] = dotPixel(picture, dot);
    const across = left - viewport.left(x.centers[cluster]);
    const down = top - viewport.top(y.centers[cluster]);
    if (Math.hypot(across, down) <= MARK_REACH) masses[cluster] += scene.masses[dot];
  });
  // Where nodes are weighted or fade, a mass is no count.
  const isCount = Math.abs(result.weight - result.nodes) < 0.5;
  return masses.map((mass) => {
    if (!isCount) return mass > 0 ? `${percent(mass / result.weight)} of weight` : '';
    const count = Math.round(mass);
    return count > 0 ? `${brief(count)} ${count === 1 ? 'node' : 'nodes'}` : '';
  });
}

export function paintCenters(context: Context, picture: Picture, markers: readonly Marker[]): void {
  const { theme, scene } = picture;
  const { styles } = scene.view;
  context.strokeStyle = theme.ink;
  context.lineWidth = 0.75;
  context.beginPath();
  for (const { left, top, label } of markers) {
    if (!label) continue;
    context.moveTo(left, top);
    context.lineTo(
      Math.max(label.left, Math.min(left, label.left + label.width)),
      Math.max(label.top, Math.min(top, label.top + label.height)),
    );
  }
  context.stroke();
  context.lineJoin = 'round';
  for (const { cluster, left, top } of markers.toReversed()) {
    traceMark(context, styles[cluster], left, top, CENTER_RADIUS);
    context.strokeStyle = theme.surface;
    context.lineWidth = 5;
    context.stroke();
    context.fillStyle = colorOf(theme, styles[cluster]);
    context.fill();
    context.strokeStyle = theme.ink;
    context.lineWidth = 1.75;
    context.stroke();
  }
  for (const marker of markers) paintLabel(context, picture, marker);
}

function paintLabel(context: Context, { theme, scene }: Picture, marker: Marker): void {
  const { cluster, label, note, crowded } = marker;
  if (!label) return;
  const { styles, result } = scene.view;
  const middle = label.top + label.height / 2;
  let left = label.left + PADDING;
  context.beginPath();
  context.roundRect(label.left, label.top + 1, label.width, label.height - 2, 4);
  context.fillStyle = theme.surface;
  context.fill();
  context.strokeStyle = theme.coast;
  context.lineWidth = 0.5;
  context.stroke();
  if (crowded) {
    traceMark(context, styles[cluster], left + 4, middle, 3.5);
    context.fillStyle = colorOf(theme, styles[cluster]);
    context.fill();
    left += SWATCH;
  }
  context.textAlign = 'left';
  context.textBaseline = 'middle';
  for (const [text, font, color] of [
    [String(result.ids[cluster]), ID_FONT, theme.ink],
    [note, NOTE_FONT, theme.muted],
  ]) {
    context.font = font;
    context.fillStyle = color;
    context.fillText(text, left, middle + 0.5);
    left += context.measureText(text).width + PADDING;
  }
}

/** The cluster whose label or mark is at a pixel. */
export function clusterAt(
  markers: readonly Marker[],
  [x, y]: readonly number[],
): number | undefined {
  return markers.find(
    ({ left, top, label }) =>
      Math.hypot(left - x, top - y) <= MARK_REACH || (label && overlap(label, boxAt(x, y, 1, 1))),
  )?.cluster;
}
