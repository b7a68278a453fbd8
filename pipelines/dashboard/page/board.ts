// Arranges the plot and the tables of one clustering, and keeps them on the same picked cluster.

import type { View } from '../pageData.js';
import { curveCard } from './curve.js';
import { element } from './dom.js';
import { profileColumns } from './profile.js';
import { Scatter } from './scatter.js';
import { Scene } from './scene.js';
import { TableCard } from './tableCard.js';
import {
  centerColumns,
  clusterColumns,
  clusterOrder,
  outlierColumns,
  traitColumn,
} from './tables.js';

/** Beside the plot there is room for this many characters of the centers' columns. */
const SIDE_CHARACTERS = 40;
const LEAST_CHARACTERS = 9;
/** Up to this k, the profile fits under the clusters. */
const FEW_CLUSTERS = 10;
const PICK_HINT = 'Pick one to zoom to it';

/** All that is shown of one clustering, in the report and on the live page alike. */
export class Board {
  readonly scatter = new Scatter((cluster) => this.toggle(cluster));
  private readonly clusters = new TableCard('clusters', 'Clusters', {
    pick: (row) => this.pickRow(row),
  });
  private readonly centers = new TableCard('centers', 'Centers', {
    pick: (row) => this.pickRow(row),
  });
  private readonly profile = new TableCard('profile', 'Where the centers lie', {});
  private readonly outliers = new TableCard('outliers', 'Most outlying nodes', {
    point: (row) => this.point(row),
    pick: (row) => this.reveal(row),
  });
  private readonly side = element('div', { class: 'side' });
  readonly top = element('div', { class: 'top', hidden: '' }, this.scatter.root, this.side);
  readonly bottom = element('div', { class: 'bottom', hidden: '' });
  private scene?: Scene;
  /** The id of the cluster that is picked out. */
  private picked?: number;

  show(view: View): void {
    const scene = (this.scene = new Scene(view));
    const { curve, columns, ids } = view.result;
    const characters = columns.reduce(
      (sum, _, at) => sum + Math.max(LEAST_CHARACTERS, scene.names[at].length),
      0,
    );
    const wide = characters > SIDE_CHARACTERS;
    const beside = [(wide ? this.clusters : this.centers).root];
    if (curve) beside.unshift(curveCard(view));
    else if (!view.result.geo && ids.length > 1 && ids.length <= FEW_CLUSTERS) {
      beside.push(this.profile.root);
      this.profile.show(profileColumns(scene), '');
    }
    hold(this.side, beside);
    hold(this.bottom, [...(wide ? [this.centers.root] : []), this.outliers.root]);
    this.top.hidden = this.bottom.hidden = false;

    const [name, share, cost, distance] = clusterColumns(scene);
    const coordinates = centerColumns(scene, wide);
    if (view.traits) {
      this.clusters.show([name, traitColumn(scene, view.traits), share], PICK_HINT);
      const [label] = clusterColumns(scene);
      this.centers.show([label, cost, distance, ...coordinates], 'The most telling columns first');
    } else if (wide) {
      this.clusters.show(clusterColumns(scene), PICK_HINT);
      this.centers.show([name, ...coordinates], 'In the original units');
    } else {
      const spare = characters + LEAST_CHARACTERS <= SIDE_CHARACTERS ? [distance] : [];
      this.centers.show([name, ...coordinates, share, cost, ...spare], PICK_HINT);
    }
    this.outliers.show(outlierColumns(scene, wide), 'In the summary; a score of 1 is usual');

    const ended = this.picked !== undefined && !ids.includes(this.picked);
    if (ended) this.picked = undefined;
    this.scatter.show(scene, this.markPicked(scene));
    if (ended) this.scatter.frameFocus(undefined);
  }

  private pickRow(row: number): void {
    if (this.scene) this.toggle(clusterOrder(this.scene)[row]);
  }

  private toggle(cluster: number): void {
    this.pick(this.scene?.view.result.ids[cluster] === this.picked ? undefined : cluster);
  }

  /** Zooms to an outlier together with its cluster. */
  private reveal(row: number): void {
    if (!this.scene) return;
    const { outliers, dots } = this.scene.view;
    this.pick(dots.clusters[outliers[row].dot], outliers[row].dot);
    this.point(row);
  }

  private pick(cluster: number | undefined, dot?: number): void {
    if (!this.scene) return;
    this.picked = cluster === undefined ? undefined : this.scene.view.result.ids[cluster];
    this.scatter.frameFocus(this.markPicked(this.scene), dot);
    if (cluster !== undefined) this.scatter.root.scrollIntoView({ block: 'nearest' });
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
function hold(parent: HTMLElement, roots: readonly HTMLElement[]): void {
  if (roots.some((root, at) => parent.children[at] !== root) || parent.children[roots.length]) {
    parent.replaceChildren(...roots);
  }
}
