import type { View } from '../pageData.js';
import { CurveCard } from './curve.js';
import { element } from './dom.js';
import { Scatter } from './scatter.js';
import { Scene } from './scene.js';
import {
  centerColumns,
  clusterColumns,
  clusterOrder,
  outlierColumns,
  TableCard,
} from './tables.js';

/** Beside the plot there is room for this many characters of the centers' columns. */
const SIDE_CHARACTERS = 40;
const LEAST_CHARACTERS = 9;
/** Up to this k, the outliers fit under the clusters. */
const FEW_CLUSTERS = 10;
const PICK_HINT = 'Pick one to see it alone';

/** All that is shown of one clustering, in the report and on the live page alike. */
export class Board {
  private readonly scatter = new Scatter();
  private readonly curve = new CurveCard();
  private readonly clusters = new TableCard('clusters', 'Clusters', {
    pick: (row) => this.pick(row),
  });
  private readonly centers = new TableCard('centers', 'Centers', { pick: (row) => this.pick(row) });
  private readonly outliers = new TableCard('outliers', 'Most outlying nodes', {
    point: (row) => this.point(row),
    pick: (row) => {
      this.scatter.root.scrollIntoView({ block: 'nearest' });
      this.point(row);
    },
  });
  private readonly side = element('div', { class: 'side' });
  readonly top = element('div', { class: 'top', hidden: '' }, this.scatter.root, this.side);
  readonly bottom = element('div', { class: 'bottom', hidden: '' });
  private scene?: Scene;
  /** The id of the cluster that is picked out. */
  private picked?: number;

  show(view: View): void {
    const scene = (this.scene = new Scene(view));
    const { curve, distinct = false, k, columns, ids } = view.result;
    const characters = columns.reduce(
      (sum, _, at) => sum + Math.max(LEAST_CHARACTERS, scene.names[at].length),
      0,
    );
    const wide = characters > SIDE_CHARACTERS;
    const beside = [...(curve ? [this.curve] : []), wide ? this.clusters : this.centers];
    const below = wide ? [this.centers] : [];
    (!curve && k <= FEW_CLUSTERS ? beside : below).push(this.outliers);
    hold(this.side, beside);
    hold(this.bottom, below);
    this.top.hidden = this.bottom.hidden = false;

    if (curve) this.curve.showCurve(curve, k, distinct);
    const [name, share, cost, distance] = clusterColumns(scene);
    const coordinates = centerColumns(scene, wide);
    if (wide) {
      this.clusters.show(clusterColumns(scene), PICK_HINT);
      this.centers.show([name, share, cost, ...coordinates], 'In the original units');
    } else {
      const spare = characters + LEAST_CHARACTERS <= SIDE_CHARACTERS ? [distance] : [];
      this.centers.show([name, ...coordinates, share, cost, ...spare], PICK_HINT);
    }
    this.outliers.show(outlierColumns(scene), 'In the summary; a score of 1 is usual');

    const ended = this.picked !== undefined && !ids.includes(this.picked);
    if (ended) this.picked = undefined;
    this.scatter.show(scene, this.markPicked(scene));
    if (ended) this.scatter.frameFocus(undefined);
  }

  private pick(row: number): void {
    if (!this.scene) return;
    const id = this.scene.view.result.ids[clusterOrder(this.scene)[row]];
    this.picked = id === this.picked ? undefined : id;
    this.scatter.frameFocus(this.markPicked(this.scene));
  }

  private point(row: number | undefined): void {
    this.scatter.highlight(row === undefined ? row : this.scene?.view.outliers[row].dot);
  }

  /** Gives the index of the picked cluster. */
  private markPicked(scene: Scene): number | undefined {
    const order = clusterOrder(scene);
    const row = order.findIndex((at) => scene.view.result.ids[at] === this.picked);
    for (const table of [this.clusters, this.centers]) table.markPicked(row);
    return order[row];
  }
}

/** Moves nothing that is in place, since a move resets a table's scrolling. */
function hold(parent: HTMLElement, cards: readonly { root: HTMLElement }[]): void {
  const roots = cards.map(({ root }) => root);
  if (roots.some((root, at) => parent.children[at] !== root) || parent.children[roots.length]) {
    parent.replaceChildren(...roots);
  }
}
