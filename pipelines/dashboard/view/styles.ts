// Chooses each cluster's color and mark.

import type { Clustering } from '../../../lib/model/clustering.js';

/** Styles this far apart share a color, and differ in their mark. */
export const COLOR_COUNT = 8;

/** Gives each cluster a style, which it keeps for as long as its id lives. */
export class ClusterStyles {
  private living = new Map<number, number>();
  /** Longest unused first, so that a new cluster does not look like one that just ended. */
  private free: number[] = [];
  private issued = 0;

  /** The style of each center. */
  assign({ ids, centers, scale }: Pick<Clustering, 'ids' | 'centers' | 'scale'>): number[] {
    const present = new Set(ids);
    for (const [id, style] of this.living) if (!present.has(id)) this.free.push(style);
    while (this.issued < Math.max(COLOR_COUNT, ids.length)) this.free.push(this.issued++);
    const styles = ids.map((id) => this.living.get(id) ?? -1);
    centers.forEach((center, index) => {
      if (styles[index] >= 0) return;
      // Where colors must repeat, neighbors should still differ.
      const room = new Array<number>(COLOR_COUNT).fill(Infinity);
      styles.forEach((style, other) => {
        if (style < 0) return;
        const gap = centers[other].reduce(
          (sum, value, at) => sum + ((value - center[at]) * (scale?.[at] ?? 1)) ** 2,
          0,
        );
        room[style % COLOR_COUNT] = Math.min(room[style % COLOR_COUNT], gap);
      });
      styles[index] = this.free.reduce((best, style) =>
        room[style % COLOR_COUNT] > room[best % COLOR_COUNT] ? style : best,
      );
      this.free.splice(this.free.indexOf(styles[index]), 1);
    });
    this.living = new Map(ids.map((id, index) => [id, styles[index]]));
    return styles;
  }
}
