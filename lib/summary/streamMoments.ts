// The moments of a stream's columns, from which a summary that standardizes takes its scale.

import { addToMoments, includePoint, momentsOf, noMoments } from '../model/moments.js';
import type { Moments } from '../model/moments.js';
import type { UncertainNode } from '../model/node.js';
import type { NodeRun } from '../model/nodeRun.js';
import type { Forgetting } from '../model/summary.js';

interface MomentSettings {
  readonly forgetting?: Forgetting;
  readonly outliers?: number;
}

export class StreamMoments {
  private readonly running: Moments;

  constructor(
    private readonly settings: MomentSettings,
    saved = noMoments(),
  ) {
    this.running = structuredClone(saved);
  }

  add(node: UncertainNode): void {
    addToMoments(this.running, node);
  }

  /** The same as adding these nodes of the run. */
  addRun(run: NodeRun, from: number, to: number): void {
    const { points, dimension } = run;
    for (let index = from; index < to; index++) {
      const [first, end] = [run.rowOf(index), run.rowOf(index + 1)];
      const mass = run.massAt(index) * (1 / (end - first));
      for (let row = first; row < end; row++) {
        includePoint(this.running, mass, dimension, points, row * dimension);
      }
    }
  }

  /** Running moments can neither forget nor drop a glitch. Those of the nodes that are held can. */
  current(held: () => readonly UncertainNode[]): Moments {
    const { forgetting, outliers } = this.settings;
    return forgetting || outliers ? momentsOf(held(), outliers) : this.save();
  }

  save(): Moments {
    return structuredClone(this.running);
  }
}
