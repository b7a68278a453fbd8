// The card with the plot: its controls, its zoom and its caption.

import type { World } from '../pageData.js';
import { card, element, setText } from './dom.js';
import { figure, percent } from './format.js';
import { listenForGestures, ZOOM_STEP, type Gestures } from './gestures.js';
import { Atlas } from './paintWorld.js';
import { onThemeChange } from './palette.js';
import { Plot, type Subject } from './plot.js';
import type { OpenAxis, Scene } from './scene.js';
import { showTooltip } from './tooltip.js';
import { rangeOf, steadied, type Range, type Region } from './viewport.js';

/** After a gesture has rested this long, the nodes are drawn sharp again. */
const SETTLE_MS = 140;
/** In degrees: the map about a single place. */
const LEAST_MAP = 0.002;
/** The zoom to a cluster leaves out nodes of a higher score, or one stray would undo it. */
const FRAMED_SCORE = 4;

/** The card with the nodes, the choice of axes and the zoom. */
export class Scatter {
  readonly root: HTMLElement;
  private readonly plot = new Plot();
  private readonly selects = ['Horizontal axis', 'Vertical axis'].map((name) =>
    element('select', { 'aria-label': name }),
  );
  private readonly pickers = this.selects.map((select, at) =>
    element('label', { class: 'picker' }, element('span', {}, 'xy'[at]), select),
  );
  private readonly spreads = element('input', { type: 'checkbox', checked: '' });
  private readonly spreadLabel = element('label', {}, this.spreads, 'Spread');
  private readonly reset = button('Reset', 'Reset the zoom', () => this.zoomTo(undefined));
  private readonly tip = element('div', { class: 'tip', role: 'tooltip', hidden: '' });
  private readonly caption = element('p', { class: 'caption' });
  private scene?: Scene;
  private focus?: number;
  private home?: Region;
  private zoomed?: Region;
  private pointer?: [number, number];
  private highlighted?: number;
  private frame = 0;
  private settling?: number;

  /** `pick` is told the index of a cluster whose center was clicked. */
  constructor(pick: (cluster: number) => void) {
    const { canvas } = this.plot;
    const zoom = (factor: number) => (): void =>
      this.move(factor, [canvas.clientWidth / 2, canvas.clientHeight / 2]);
    const zooms = element(
      'div',
      { class: 'buttons' },
      button('−', 'Zoom out', zoom(1 / ZOOM_STEP)),
      button('+', 'Zoom in', zoom(ZOOM_STEP)),
      this.reset,
    );
    this.root = card(
      'nodes',
      'Nodes',
      element('div', { class: 'controls' }, ...this.pickers, this.spreadLabel, zooms),
      element('div', { class: 'plot' }, canvas, this.tip),
      this.caption,
    );
    for (const select of this.selects) {
      select.addEventListener('change', () => {
        this.home = undefined;
        this.zoomTo(undefined);
      });
    }
    this.spreads.addEventListener('change', () => this.draw());
    listenForGestures(canvas, {
      move: (...gesture) => this.move(...gesture),
      point: (at) => {
        const isOnCenter = at !== undefined && this.plot.clusterAt(at) !== undefined;
        canvas.style.cursor = isOnCenter ? 'pointer' : '';
        this.pointer = isOnCenter ? undefined : at;
        this.highlight(this.pointer && this.plot.dotNear(this.pointer));
      },
      tap: (at) => {
        const cluster = this.plot.clusterAt(at);
        if (cluster !== undefined) pick(cluster);
      },
    });
    new ResizeObserver(() => this.draw()).observe(canvas);
    onThemeChange(() => this.draw());
  }

  /** `focus` is the index of the cluster to pick out. */
  show(scene: Scene, focus: number | undefined): void {
    if (JSON.stringify(scene.names) !== JSON.stringify(this.scene?.names)) this.offerAxes(scene);
    scene.view.axes.forEach(({ explained }, at) => {
      if (explained === undefined) return;
      const text = `${scene.view.axes[at].name.replace('Principal component', 'PC')} (${percent(explained)})`;
      for (const select of this.selects) setText(select.options[at], text);
    });
    this.spreadLabel.hidden = !scene.spreads.some(Boolean);
    this.scene = scene;
    this.focus = focus;
    this.highlighted = undefined;
    if (this.settling === undefined) this.draw();
  }

  showWorld(world: World): void {
    this.plot.atlas = new Atlas(world);
    this.draw();
  }

  /** Zooms to the cluster that is picked out, with `dot` in sight, or back if none is picked. */
  frameFocus(focus: number | undefined, dot?: number): void {
    this.focus = focus;
    const subject = this.subject();
    this.zoomTo(subject && focus !== undefined ? this.regionOf(subject, focus, dot) : undefined);
  }

  highlight(dot: number | undefined): void {
    if (dot === this.highlighted) return;
    this.highlighted = dot;
    this.presentSoon();
  }

  private offerAxes({ view, names }: Scene): void {
    const kinds = view.axes.map(({ kind }) => kind);
    const first = Math.max(0, kinds.indexOf('component'));
    const chosen = kinds[0] === 'latitude' ? [1, 0] : [first, first + 1];
    this.selects.forEach((select, at) => {
      select.replaceChildren(...names.map((name) => element('option', {}, name)));
      select.selectedIndex = chosen[at];
      select.disabled = kinds[1] === 'density';
      this.pickers[at].hidden = kinds[0] === 'latitude';
    });
    this.home = this.zoomed = undefined;
  }

  private subject(): Subject | undefined {
    const { scene, focus } = this;
    if (!scene) return undefined;
    const [x, y] = this.selects.map(({ selectedIndex }) => scene.axis(selectedIndex));
    return { scene, x, y, focus };
  }

  private regionOf({ scene, x, y }: Subject, cluster?: number, wanted?: number): Region {
    const { dots, result } = scene.view;
    const isFramed = (_: number, dot: number): boolean =>
      cluster === undefined ||
      dot === wanted ||
      (dots.clusters[dot] === cluster && scene.scores[dot] <= FRAMED_SCORE);
    const range = ({ positions, centers }: OpenAxis, whole?: Range): Range => {
      const values = [
        ...positions.filter(isFramed),
        ...centers.filter((_, at) => (cluster ?? at) === at),
      ];
      const part = cluster !== undefined && whole ? (whole[1] - whole[0]) / 10 : undefined;
      return rangeOf(values, result.geo ? LEAST_MAP : part);
    };
    return { x: range(x, this.home?.x), y: range(y, this.home?.y) };
  }

  private zoomTo(region: Region | undefined): void {
    this.zoomed = region;
    this.draw();
  }

  private move(...gesture: Parameters<Gestures['move']>): void {
    this.zoomed = this.plot.viewport?.moved(...gesture);
    if (!this.zoomed) return;
    this.plot.glide(this.zoomed);
    this.pointer = this.highlighted = undefined;
    this.presentSoon();
    clearTimeout(this.settling);
    this.settling = window.setTimeout(() => this.draw(), SETTLE_MS);
  }

  private draw(): void {
    clearTimeout(this.settling);
    this.settling = undefined;
    const subject = this.subject();
    if (!subject) return;
    const { x, y } = this.regionOf(subject);
    this.home = { x: steadied(this.home?.x, x), y: steadied(this.home?.y, y) };
    const spreads = this.spreads.checked && !this.spreadLabel.hidden;
    const sampled = this.plot.draw(subject, this.zoomed ?? this.home, spreads);
    if (this.pointer) this.highlighted = this.plot.dotNear(this.pointer);
    this.reset.disabled = !this.zoomed;
    this.root.classList.toggle('zoomed', Boolean(this.zoomed));
    this.describe(subject, spreads, sampled);
    this.present();
  }

  private describe({ scene, x, y }: Subject, spreads: boolean, sampled: boolean): void {
    const { dots, result, outliers } = scene.view;
    const nodes = dots.thinned
      ? `${figure(dots.count)} of the summary’s ${figure(result.summarySize)} nodes`
      : `The summary’s ${dots.count === 1 ? 'one node' : `${figure(dots.count)} nodes`}`;
    const sentences = [
      `${nodes}, sized by weight.`,
      spreads && `Halos show the spread${sampled ? ' of a sample' : ''}.`,
      `Outlined marks are centers${outliers.length > 0 ? '; rings, the most outlying' : ''}.`,
      result.geo && 'A label counts what lies under its center. Coasts: Natural Earth.',
      [x.kind, y.kind].includes('component') && 'PC: principal component.',
    ];
    setText(this.caption, sentences.filter(Boolean).join(' '));
    this.plot.canvas.setAttribute('aria-label', `${nodes} by ${x.name} and ${y.name}`);
  }

  private presentSoon(): void {
    this.frame ||= requestAnimationFrame(() => {
      this.frame = 0;
      this.present();
    });
  }

  private present(): void {
    // While a new scene waits for a gesture to end, the dots' numbers are not the plot's.
    const dot = this.settling === undefined ? this.highlighted : undefined;
    const subject = this.subject();
    this.plot.present(dot);
    const pixel = dot === undefined ? undefined : this.plot.pixelOf(dot);
    if (subject && pixel && dot !== undefined) showTooltip(this.tip, subject, dot, pixel);
    else this.tip.hidden = true;
  }
}

function button(text: string, label: string, action: () => void): HTMLButtonElement {
  const made = element('button', { type: 'button', 'aria-label': label, title: label }, text);
  made.addEventListener('click', action);
  return made;
}
