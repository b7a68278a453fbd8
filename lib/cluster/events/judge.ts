// Decides, node by node, whether a device has turned outlier, recovered or moved. A node counts only
// if it departs from its device's own habit, so no change of the clustering is a change of a device.
import type { UncertainNode } from '../../model/node.js';
import type { Assignment } from '../assigner.js';
import type { Device } from './device.js';
import {
  CREEP,
  evidenceOf,
  FORGIVEN,
  LINGERING,
  PROOF,
  provesRecovery,
  RELIEF,
} from './evidence.js';
import { Habit } from './habit.js';
import { peerReaches } from './peers.js';
import { StrayRate } from './strayRate.js';
import type { Yardstick } from './yardstick.js';

/** Multiples of the limit of departure. A mild one counts half, since slow noise may stay there a while. */
const DEPARTURE = { mild: 1.6, back: 0.7 };
/** One in so many nodes that keep to their habit is assigned, lest the habit follow a drift unseen. */
const SPOT_CHECK = 32;
/** So many first nodes of a device are all assigned. Its cluster is then looked up by its habit. */
const YOUTH = 16;
/** A node with this pValue is well inside its cluster. */
const WELL_INSIDE = 0.05;
/** A device that hops at this rate lives in several clusters, and its habit takes them all in. */
const RESTLESS = 0.1;
/** After so many nodes in a row that depart but fit its cluster, a device has a new habit. */
const RESETTLING = 50;
/** A fault within so many nodes of the last is the same one. */
const RELAPSE = 25;

export interface Verdict {
  readonly event: 'outlier' | 'recovered' | 'moved';
  /** The id of the device's cluster until now. */
  readonly from: number;
  readonly assignment: Assignment;
}

const isRestless = ({ hops }: Device): boolean => hops.with(-FORGIVEN) > RESTLESS;

export class Judge {
  /** The rates of the whole fleet. They apply to a device unless its own are higher. */
  readonly spikes = new StrayRate();
  readonly hops = new StrayRate();
  /** Whether the centers have ever been replaced. Until then they are a baseline. */
  hasLearned = false;
  private yardstick!: Yardstick;
  private clusterings = 0;
  private values = new Float64Array(0);
  /** The squared departure, in deviations, that one node in a hundred shows in some channel. */
  private limit = 0;
  private reaches?: number[];

  constructor(
    private readonly alert: number,
    private readonly devices: ReadonlyMap<unknown, Device>,
  ) {}

  adopt(yardstick: Yardstick): void {
    this.yardstick = yardstick;
    if (++this.clusterings > 1) this.hasLearned = true;
    this.reaches = undefined;
    this.values = new Float64Array(yardstick.priors.length);
    this.limit = 2 * Math.log(100 * this.values.length);
  }

  judge(device: Device, node: UncertainNode, known?: Assignment): Verdict | undefined {
    const { yardstick, values, limit } = this;
    const { habit } = device;
    if (
      device.clustering !== this.clusterings ||
      habit.count === YOUTH ||
      habit.count === YOUTH / 4
    ) {
      device.clustering = this.clusterings;
      device.lookUp(yardstick);
    }
    habit.measure(node, yardstick.factors, values);
    const radius = yardstick.radii[device.cluster];
    const departure = habit.departure(values, yardstick.priors, radius, DEPARTURE.back * limit);
    const isChecked =
      device.isWatched || habit.count < YOUTH || (device.hops.nodes | 0) % SPOT_CHECK === 0;
    if (departure <= limit && !isChecked && !device.outlierSince && !yardstick.isBare) {
      this.stay(device);
      return void habit.learn(values);
    }
    const assignment = yardstick.assign(node, device.touched, known);
    if (device.id === undefined) device.place(this.yardstick, assignment.cluster);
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
    const departs = departure > this.limit;
    const fits = this.fits(assignment, departs && habit.count > 0);
    device.isWatched = !fits || assignment.pValue < WELL_INSIDE;
    if (departs && !fits) {
      habit.skip();
      spikes.stray();
      const isMild = departure < DEPARTURE.mild * this.limit;
      device.faultEvidence += evidenceOf('spikes', spikes, this.spikes) / (isMild ? 2 : 1);
      return device.faultEvidence < PROOF ? undefined : this.turnOutlier(device, assignment);
    }
    if (!fits && !this.hasLearned) {
      device.faultEvidence += LINGERING;
      if (device.faultEvidence < PROOF) return void habit.follow(this.values);
      // Its habit has followed it out of the cluster, so coming back to that is no recovery.
      device.habit = new Habit();
      return this.turnOutlier(device, assignment);
    }
    if (habit.count === 0) device.place(this.yardstick, assignment.cluster);
    const evidence = fits ? this.evidenceOfMove(device, assignment, departure) : 0;
    if (evidence > 0) {
      if (!this.isAtTarget(device, assignment.cluster)) this.endHop(device);
      device.target = assignment.id;
      device.isWatched = true;
      device.moveEvidence += evidence;
      if (device.moveEvidence >= PROOF) return this.settle(device, assignment);
      if (evidence > CREEP) hops.stray();
      if (evidence > CREEP && !isRestless(device)) return void habit.skip();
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
    // That is likelier in few columns, and while its habit is young.
    const caution = 2 + 80 / (device.habit.count * Math.sqrt(yardstick.factors.length));
    const limit = this.limit * (touches ? caution : 1);
    const weight = evidenceOf('hops', device.hops, this.hops);
    if (departure > limit) return weight;
    if (isRestless(device)) return 0;
    const gaps = yardstick.gapsFrom(this.values.subarray(0, -1));
    if (gaps[device.cluster] < 2 * gaps[cluster]) return 0;
    if (!touches) return weight / 4;
    // A habit of very few nodes would swallow the move before creeping could prove it.
    return departure > 2 * this.limit && device.habit.count < YOUTH / 2 ? weight / 8 : CREEP;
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
    const { yardstick, limit } = this;
    const lulls = (device.lulls ??= new StrayRate());
    const fits = this.fits(assignment, true);
    const isBack = assignment.pValue >= this.alert && departure <= DEPARTURE.back * limit;
    const isInside = fits && assignment.pValue >= WELL_INSIDE;
    const target = isBack ? device.cluster : assignment.cluster;
    if (!isBack && !isInside) {
      // A node at the edge of a cluster speaks for neither side.
      if (!fits) lulls.stay();
      return undefined;
    }
    if (lulls.streak > 0 && !this.isAtTarget(device, target)) lulls.stay();
    device.target = yardstick.ids[target];
    lulls.stray();
    if (!provesRecovery(lulls)) return undefined;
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
      device.place(this.yardstick, assignment.cluster);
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

  /** A center that serves only wild devices is no cluster to fit in. */
  private fits({ node, cluster, distance, pValue }: Assignment, departs: boolean): boolean {
    const { yardstick, alert } = this;
    if (pValue < alert || yardstick.since[cluster] === Infinity) return false;
    if (!departs || !this.hasLearned) return true;
    this.reaches ??= peerReaches(yardstick, this.devices.values(), alert);
    return distance < this.reaches[cluster] * node.totalProbability;
  }
}
