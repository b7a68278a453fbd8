// Decides, node by node, whether a device has turned outlier, recovered or moved. A node counts only
// if it departs from its device's own habit, so no change of the clustering is a change of a device.
import type { UncertainNode } from '../../model/node.js';
import type { Assignment } from '../assigner.js';
import type { Device } from './device.js';
import { Habit } from './habit.js';
import { StrayRate } from './strayRate.js';
import type { Yardstick } from './yardstick.js';

/** A change is reported once chance would explain it less often than e to the minus this. */
const PROOF = 17;
/** The lowest rate of strays that is believed. So a change takes three nodes at least. */
const LEAST_RATE = 0.001;
/** The strays that are presumed before any is seen. A feed without keys may hop at every node. */
const PRESUMED = { spikes: 0.02, hops: 1, lulls: 0.05 };
/** A departure below this many times the limit counts half, since slow noise may stay there a while. */
const MILD = 1.6;
/** What a usual node takes from the evidence of a fault, which so may come and go. */
const RELIEF = 0.7;
/** A node this close to its habit, as a share of the squared limit, need not be assigned... */
const QUIET = 0.45;
/** ...but one in so many is, lest the habit follow a slow drift unseen. */
const SPOT_CHECK = 8;
/** A node with this pValue is well inside its cluster. */
const WELL_INSIDE = 0.05;
/** A device stays with its cluster until a new clustering has a center this many times nearer. */
const CLEARLY_NEARER = 1.5;

/** The evidence in a node that has crossed the border to a touching cluster without a jump. */
const CREEP = PROOF / 100;

/** After so many nodes in a row that depart from its habit but fit its cluster, a device has a new habit. */
const RESETTLING = 50;

/** A fault within so many nodes of the last is the same one. */
const RELAPSE = 25;

export interface Verdict {
  readonly event: 'outlier' | 'recovered' | 'moved';
  /** The id of the device's cluster until now. */
  readonly from: number;
  readonly assignment: Assignment;
}

export class Judge {
  /** Of the whole fleet, which speaks for a device until that has shown itself worse. */
  readonly spikes = new StrayRate();
  readonly hops = new StrayRate();
  private yardstick!: Yardstick;
  private clusterings = 0;
  private values = new Float64Array(0);
  /** The squared departure, in deviations, that one node in a hundred shows in some channel. */
  private limit = 0;

  constructor(private readonly alert: number) {}

  adopt(yardstick: Yardstick): void {
    this.yardstick = yardstick;
    this.clusterings++;
    this.values = new Float64Array(yardstick.priors.length);
    this.limit = 2 * Math.log(100 * this.values.length);
  }

  judge(device: Device, node: UncertainNode, known?: Assignment): Verdict | undefined {
    const { yardstick, values, limit } = this;
    const { habit } = device;
    // A device's first node may have fallen into a neighbor of its cluster.
    const isYoung = habit.count === 4 || habit.count === 16;
    if (isYoung || device.clustering !== this.clusterings) this.findCluster(device);
    habit.measure(node, yardstick.factors, values);
    const departure = habit.departure(values, yardstick.priors, yardstick.radii[device.cluster]);
    const isQuiet = departure < QUIET * limit && !device.outlierSince && !yardstick.isBare;
    if (isQuiet && !device.isWatched && device.hops.nodes % SPOT_CHECK >= 1) {
      this.stay(device);
      return void habit.learn(values);
    }
    const assignment = yardstick.assign(node, device.touched, known);
    if (device.id === undefined) this.place(device, assignment.cluster);
    return device.outlierSince
      ? this.judgeOutlier(device, assignment, departure)
      : this.judgeUsual(device, assignment, departure);
  }

  private judgeUsual(
    device: Device,
    assignment: Assignment,
    departure: number,
  ): Verdict | undefined {
    const { habit, spikes, hops } = device;
    const fits = this.fits(assignment);
    const departs = departure > this.limit;
    device.isWatched = !fits;
    if (departs && !fits) {
      habit.skip();
      spikes.stray();
      const isMild = departure < MILD * this.limit;
      device.faultEvidence += this.weight(spikes, this.spikes, PRESUMED.spikes) / (isMild ? 2 : 1);
      return device.faultEvidence < PROOF ? undefined : this.turnOutlier(device, assignment);
    }
    if (habit.count === 0) this.place(device, assignment.cluster);
    const evidence = fits ? this.evidenceOfMove(device, assignment, departure) : 0;
    if (evidence > 0) {
      if (!this.isAtTarget(device, assignment.cluster)) this.endHop(device);
      device.target = assignment.id;
      device.isWatched = true;
      device.moveEvidence += evidence;
      if (device.moveEvidence >= PROOF) return this.settle(device, assignment);
      if (evidence > CREEP) {
        hops.stray();
        return void habit.skip();
      }
    } else if (departs && habit.count > 0) {
      // The start of a fault must not become habit. But a device may settle elsewhere in its cluster.
      this.endHop(device);
      habit.skip();
      device.isWatched = true;
      if (habit.lag > RESETTLING) this.settle(device, assignment);
      return undefined;
    } else this.stay(device);
    if (fits) habit.learn(this.values);
    else habit.follow(this.values);
    return undefined;
  }

  /** What a node that fits its cluster says for a move there. */
  private evidenceOfMove(device: Device, { cluster }: Assignment, departure: number): number {
    if (cluster === device.cluster) return 0;
    const { yardstick } = this;
    const touches = yardstick.touch(cluster, device.cluster);
    // Noise alone carries a device over the border between two clusters that touch.
    const limit = this.limit * (touches ? 2 + 40 / device.habit.count : 1);
    const weight = this.weight(device.hops, this.hops, PRESUMED.hops);
    if (departure > limit) return weight;
    const gaps = yardstick.gapsFrom(this.values.subarray(0, -1));
    if (gaps[device.cluster] < 2 * gaps[cluster]) return 0;
    return touches ? CREEP : weight / 4;
  }

  /** Two clusters that touch are one destination, since a device there is now in one and now in the other. */
  private isAtTarget({ target }: Device, cluster: number): boolean {
    const former = this.yardstick.ids.indexOf(target);
    return former >= 0 && this.yardstick.touch(former, cluster);
  }

  private judgeOutlier(
    device: Device,
    assignment: Assignment,
    departure: number,
  ): Verdict | undefined {
    const { yardstick, values, limit } = this;
    const { habit, culprit, cluster } = device;
    const lulls = (device.lulls ??= new StrayRate());
    const fits = this.fits(assignment);
    const isBack =
      departure <= limit &&
      habit.departureOf(culprit, values, yardstick.priors, yardstick.radii[cluster]) <=
        QUIET * limit;
    const isInside = fits && assignment.pValue >= WELL_INSIDE;
    const target = isBack ? cluster : assignment.cluster;
    if (!isBack && !isInside) {
      // A node at the edge of a cluster speaks for neither side.
      if (!fits) lulls.stay();
      return undefined;
    }
    if (lulls.streak > 0 && !this.isAtTarget(device, target)) lulls.stay();
    device.target = yardstick.ids[target];
    lulls.stray();
    if (lulls.streak < 3 || -lulls.streak * Math.log(lulls.with(PRESUMED.lulls)) < PROOF)
      return undefined;
    device.owesRecovery = true;
    if (isBack) return this.settle(device, assignment, true);
    const isNewCluster = yardstick.since[assignment.cluster] >= device.outlierSince;
    const verdict = this.settle(device, assignment);
    if (!isNewCluster) return verdict;
    device.owesRecovery = true;
    return undefined;
  }

  private turnOutlier(device: Device, assignment: Assignment): Verdict {
    device.outlierSince = device.touched;
    device.culprit = device.habit.worst;
    // If a fault comes back soon, the recovery was one more lull.
    if (device.lulls && device.lulls.streak < RELAPSE) device.lulls.stay();
    else device.lulls = new StrayRate();
    device.lulls.nodes += 3;
    return { event: 'outlier', from: device.id as number, assignment };
  }

  /** Makes the device a usual member of the node's cluster, or with `keepsHabit` of its own. */
  private settle(device: Device, assignment: Assignment, keepsHabit = false): Verdict {
    const from = device.id as number;
    const event = device.owesRecovery ? 'recovered' : 'moved';
    if (keepsHabit) device.habit.follow(this.values);
    else {
      this.place(device, assignment.cluster);
      device.habit = new Habit();
      device.habit.learn(this.values);
    }
    device.owesRecovery = false;
    device.outlierSince = device.faultEvidence = device.moveEvidence = 0;
    device.spikes.streak = device.hops.streak = 0;
    return { event, from, assignment };
  }

  private stay(device: Device): void {
    device.lulls?.stray();
    device.spikes.stay(this.spikes);
    this.endHop(device);
    device.faultEvidence = Math.max(0, device.faultEvidence - RELIEF);
  }

  private endHop(device: Device): void {
    device.hops.stay(this.hops);
    device.moveEvidence = 0;
  }

  /** The evidence in one stray. A device is forgiven two, which may be bad luck. */
  private weight(own: StrayRate, fleet: StrayRate, presumed: number): number {
    return -Math.log(Math.max(LEAST_RATE, fleet.with(presumed), own.with(-2)));
  }

  /** A center that serves only wild devices is no cluster to fit in. */
  private fits({ cluster, pValue }: Assignment): boolean {
    return pValue >= this.alert && this.yardstick.since[cluster] < Infinity;
  }

  /** Looks the device's habit up in a new clustering. */
  private findCluster(device: Device): void {
    const { ids, since } = this.yardstick;
    device.clustering = this.clusterings;
    const former = ids.indexOf(device.id as number);
    device.cluster = Math.max(0, former);
    if (device.habit.count === 0) return void (former < 0 && (device.id = undefined));
    const gaps = this.yardstick
      .gapsFrom(device.habit.place)
      .map((gap, cluster) => (since[cluster] < Infinity ? gap : Infinity));
    const least = Math.min(...gaps);
    if (former < 0 || gaps[former] > CLEARLY_NEARER * least)
      this.place(device, gaps.indexOf(least));
  }

  private place(device: Device, cluster: number): void {
    device.cluster = cluster;
    device.id = this.yardstick.ids[cluster];
  }
}
