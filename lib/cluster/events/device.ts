// All that the detector knows of one device.
import { Habit } from './habit.js';
import { Rhythm } from './rhythm.js';
import type { StoredDevice } from './stored.js';
import { StrayRate } from './strayRate.js';
import type { Yardstick } from './yardstick.js';

/** A device stays with its cluster until a new clustering has a center this many times nearer. */
const CLEARLY_NEARER = 1.5;

export class Device {
  /** The number of its last node. */
  touched = 0;
  /** Its cluster's id, once it has one. An outlier keeps that of the cluster that it left. */
  id: number | undefined = undefined;
  /** That cluster's index in the clustering of this number. Neither is stored. */
  cluster = 0;
  clustering = -1;
  habit = new Habit();
  readonly rhythm = new Rhythm();
  /** Strays to no cluster, and to another one. */
  readonly spikes = new StrayRate();
  readonly hops = new StrayRate();
  /** Since it was last an outlier: the nodes that looked well again, but were not. */
  lulls: StrayRate | undefined = undefined;
  /** Whether its last node was unusual or in another cluster, so that the next must be assigned. */
  isWatched = false;
  faultEvidence = 0;
  /** For a move to the cluster with the id `target`. */
  moveEvidence = 0;
  target = 0;
  /** The number of the node that made it an outlier, or 0. */
  outlierSince = 0;
  /** It was reported as an outlier, and has since settled in a cluster that appeared around it. */
  owesRecovery = false;

  constructor(readonly key: string | undefined) {}

  place({ ids }: Yardstick, cluster: number): void {
    this.cluster = cluster;
    this.id = ids[cluster];
  }

  /** Finds its cluster by its habit, so that a new clustering moves no device. */
  lookUp(yardstick: Yardstick): void {
    const { ids, since } = yardstick;
    const former = ids.indexOf(this.id as number);
    this.cluster = Math.max(0, former);
    if (this.habit.count === 0) {
      if (former < 0) this.id = undefined;
      return;
    }
    const gaps = yardstick
      .gapsFrom(this.habit.place)
      .map((gap, cluster) => (since[cluster] < Infinity ? gap : Infinity));
    const least = Math.min(...gaps);
    if (former < 0 || gaps[former] > CLEARLY_NEARER * least)
      this.place(yardstick, gaps.indexOf(least));
  }

  save(): StoredDevice {
    return {
      key: this.key ?? null,
      touched: this.touched,
      id: this.id ?? null,
      habit: this.habit.save(),
      rhythm: this.rhythm.save(),
      spikes: this.spikes.save(),
      hops: this.hops.save(),
      lulls: this.lulls?.save(),
      faultEvidence: this.faultEvidence || undefined,
      moveEvidence: this.moveEvidence || undefined,
      target: this.target || undefined,
      outlierSince: this.outlierSince || undefined,
      owesRecovery: this.owesRecovery || undefined,
      isWatched: this.isWatched || undefined,
    };
  }

  static restored(saved: StoredDevice): Device {
    const device = new Device(saved.key ?? undefined);
    device.touched = saved.touched;
    device.id = saved.id ?? undefined;
    device.habit.restore(saved.habit);
    device.rhythm.restore(saved.rhythm);
    device.spikes.restore(saved.spikes);
    device.hops.restore(saved.hops);
    device.lulls = saved.lulls && new StrayRate().restore(saved.lulls);
    device.faultEvidence = saved.faultEvidence ?? 0;
    device.moveEvidence = saved.moveEvidence ?? 0;
    device.target = saved.target ?? 0;
    device.outlierSince = saved.outlierSince ?? 0;
    device.owesRecovery = saved.owesRecovery ?? false;
    device.isWatched = saved.isWatched ?? false;
    return device;
  }
}
