// Holds each node of a feed to the latest clustering. Nodes that come before the first wait for it.

import { Assigner, type Assignment, type Centers } from '../../../lib/cluster/assigner.js';
import type { EventDetector } from '../../../lib/cluster/events/detector.js';
import type { UncertainNode } from '../../../lib/model/node.js';
import type { StageStore } from '../../../lib/model/stageStore.js';
import { packNodes, unpackNodes } from '../../../lib/summary/packedNodes.js';
import type { StoredJudge } from './stored.js';

/** A node with its number in the stream. One that no clustering fits has no cluster. */
export type Label = Partial<Assignment> & { readonly node: UncertainNode; readonly number: number };

interface JudgeSettings {
  /** So many waiting nodes call for a clustering. */
  readonly maxWaiting: number;
  readonly checkpoint?: StageStore;
  readonly detector?: EventDetector;
  readonly onLabel?: (label: Label) => void;
  /** For fixed centers, which no node waits for: throws if the node's columns will not do. */
  readonly checkColumns?: (node: UncertainNode) => void;
}

/** So many coordinates also call for a clustering, in however few nodes. */
const MAX_WAITING_NUMBERS = 2 ** 20;
const STAGE = 'judge';

export class NodeJudge {
  private centers: Centers | undefined;
  private assigner: Assigner | undefined;
  /** Nodes of one feed share their array of columns, so few need comparing. */
  private fitting: UncertainNode['columns'];
  private waiting: UncertainNode[] = [];
  private waitingNumbers = 0;
  private isExpecting = false;
  /** The number of the last node taken. */
  private last = 0;
  /** The end of input flushes unfinished nodes, which the next run makes again. They count once. */
  private judgedUpTo: number;

  constructor(private readonly settings: JudgeSettings) {
    const saved = settings.checkpoint?.restore<StoredJudge>(STAGE);
    this.judgedUpTo = saved?.judgedUpTo ?? 0;
    if (saved?.waiting) {
      for (const node of unpackNodes(saved.waiting.nodes, saved.waiting.columns)) this.wait(node);
      this.last = saved.waiting.last;
    }
    settings.checkpoint?.track(STAGE, () => this.save());
  }

  /** How many more nodes may come before a clustering has to be made. */
  get room(): number {
    if (this.isExpecting) return Infinity;
    return this.fills(1) ? 0 : this.settings.maxWaiting - this.waiting.length;
  }

  /** Call it for each snapshot. Nodes may then overfill their room, while it is being clustered. */
  expectClustering(): void {
    this.isExpecting = this.fills(1);
  }

  /** Call it before the node is summarized. */
  take(node: UncertainNode, number: number): void {
    if (number !== this.last + 1) this.skipTo(number);
    if (this.fits(node)) this.judge(node, number);
    else {
      // The expected clustering may never come, as for nodes without mass.
      if (this.fills(2)) this.release();
      this.wait(node);
    }
    this.last = number;
  }

  adopt(centers: Centers): void {
    this.assigner?.release();
    [this.centers, this.fitting] = [centers, undefined];
    this.assigner = this.settings.onLabel && new Assigner(centers);
    this.settings.detector?.adopt(centers);
    if (this.waiting.length > 0 && this.fits(this.waiting[0])) this.release();
  }

  /** Ends the wait, with or without a clustering that fits. */
  release(): void {
    const { waiting, last } = this;
    [this.waiting, this.waitingNumbers, this.isExpecting] = [[], 0, false];
    waiting.forEach((node, at) => {
      const number = last - waiting.length + at + 1;
      if (this.fits(node)) this.judge(node, number);
      else this.settings.onLabel?.({ node, number });
    });
  }

  /** The count goes back when the columns are guessed again, and the summary starts anew. */
  private skipTo(number: number): void {
    this.release();
    if (number <= this.last) this.judgedUpTo = 0;
  }

  private fits(node: UncertainNode): boolean {
    const { centers, settings } = this;
    const { columns } = node;
    if (!centers) return false;
    if (columns === this.fitting) return true;
    if (settings.checkColumns) settings.checkColumns(node);
    else if (centers.columns && String(columns) !== String(centers.columns)) return false;
    this.fitting = columns;
    return true;
  }

  private fills(times: number): boolean {
    return (
      this.waiting.length >= times * this.settings.maxWaiting ||
      this.waitingNumbers >= times * MAX_WAITING_NUMBERS
    );
  }

  private wait(node: UncertainNode): void {
    this.waiting.push(node);
    this.waitingNumbers += node.coordinates.length;
  }

  private judge(node: UncertainNode, number: number): void {
    const { detector, onLabel } = this.settings;
    const assignment = this.assigner?.assign(node, number);
    onLabel?.({ ...assignment, node, number });
    if (number <= this.judgedUpTo) return;
    this.judgedUpTo = number;
    detector?.push(node, assignment);
  }

  private save(): StoredJudge {
    const { waiting, last, judgedUpTo } = this;
    if (waiting.length === 0) return { judgedUpTo };
    return {
      judgedUpTo,
      waiting: { nodes: packNodes(waiting), columns: waiting[0].columns, last },
    };
  }
}
