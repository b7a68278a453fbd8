// Turns the nodes and clusterings of a feed into events: one for each change.
import { checkNode } from '../../model/checkNodes.js';
import type { UncertainNode } from '../../model/node.js';
import { ofType, type Rule, type Rules } from '../../model/rules.js';
import { STAGE_STORE, type StageStore } from '../../model/stageStore.js';
import { KeyRoom } from '../../nodes/keyRoom.js';
import type { Assignment, Centers } from '../assigner.js';
import { farColumnsOf } from '../farColumns.js';
import { Device } from './device.js';
import type { DeviceEvent, FeedEvent } from './event.js';
import { FeedClock } from './feedClock.js';
import { Judge, type Verdict } from './judge.js';
import { compareClusters, firstClusters, type KnownCluster } from './knownClusters.js';
import type { StoredDetector } from './stored.js';
import { Yardstick } from './yardstick.js';

/** The options of `detectEvents`. */
export interface DetectEventsOptions {
  /** The `pValue` below which a node is unusual. Default: 0.001. */
  readonly alert?: number;
  /** False where keys are node ids, not devices: the feed is then one device. Default: true. */
  readonly byKey?: boolean;
  /** Gives the time of an event whose node has none, such as `Date.now`. Default: none. */
  readonly now?: () => number;
  /** Saves and restores what is known of each device and cluster. Default: none. */
  readonly checkpoint?: StageStore;
}

interface DetectorSettings extends DetectEventsOptions {
  /** Says that the first centers stay, even if the checkpoint is of a run that learned. */
  readonly isFixed?: boolean;
}

export const DEFAULT_ALERT = 0.001;
export const ALERT: Rule = {
  must: 'a probability between 0 and 1',
  holds: (alert) => typeof alert === 'number' && alert > 0 && alert < 1,
};
export const EVENT_RULES: Rules<DetectEventsOptions> = {
  alert: ALERT,
  byKey: ofType('boolean'),
  now: ofType('function'),
  checkpoint: STAGE_STORE,
};

const STAGE = 'detectEvents';
/** The devices that are remembered: at first, and once forgotten ones are seen to return. */
const USUAL_DEVICES = 20_000;
const MAX_DEVICES = 1_000_000;
/** A habit has four numbers for a column, and the rest of a device weighs as much as this many. */
const DEVICE_OVERHEAD = 100;
/** Clusters come and go unreported until there have been so many nodes for a center and a device. */
const WARM_UP = { center: 30, device: 3, most: 10_000 };
/** Devices are searched for overdue ones at a cost of at most this many for each node. */
const SWEEP_COST = 8;

/** A device's steady cluster, which no single node changes, and its state. */
interface DeviceStatus {
  readonly id: number;
  readonly state: 'usual' | 'outlier' | 'silent';
}

export class EventDetector {
  private nodes = 0;
  private readonly devices = new Map<string | undefined, Device>();
  private readonly room = new KeyRoom(USUAL_DEVICES, MAX_DEVICES);
  private readonly clock = new FeedClock();
  private readonly judge: Judge;
  private yardstick?: Yardstick;
  private clusters: readonly KnownCluster[] = [];
  private columns?: readonly string[];
  /** No device is overdue before this, on the feed's clock. */
  private nextDue = Infinity;
  /** Devices are not searched again before this node. */
  private nextSweep = 0;

  constructor(
    private readonly options: DetectorSettings,
    private readonly emit: (event: FeedEvent) => void,
  ) {
    this.judge = new Judge(options.alert ?? DEFAULT_ALERT, this.devices);
    const saved = options.checkpoint?.restore<StoredDetector>(STAGE);
    if (saved) this.restore(saved);
    options.checkpoint?.track(STAGE, () => this.save());
  }

  /** Judges the nodes from now on by these centers. */
  adopt(centers: Centers): void {
    this.release();
    const yardstick = (this.yardstick = new Yardstick(centers));
    this.judge.adopt(yardstick);
    const isComparable =
      this.clusters[0]?.center.length === centers.centers[0].length &&
      String(this.columns ?? centers.columns) === String(centers.columns ?? this.columns);
    if (!isComparable && this.clusters.length > 0) this.devices.clear();
    this.columns = centers.columns;
    const warmUp = Math.max(
      WARM_UP.center * yardstick.ids.length,
      WARM_UP.device * this.devices.size,
    );
    const isWarm = isComparable && this.nodes >= Math.min(warmUp, WARM_UP.most);
    const { known, appeared, vanished } = isWarm
      ? compareClusters(this.clusters, yardstick, this.nodes, () => this.shareOfOneWildDevice())
      : firstClusters(yardstick, this.nodes);
    this.clusters = known;
    const [time, number] = [this.timeOf(), this.nodes];
    for (const [event, clusters] of [
      ['vanished', vanished],
      ['appeared', appeared],
    ] as const) {
      for (const { id, center } of clusters)
        this.emit({ event, time, node: null, id, number, center: [...center] });
    }
  }

  /** Call it before the model learns from the node. `assignment` saves work where there is one. */
  push(node: UncertainNode, assignment?: Assignment): void {
    const { yardstick, clock } = this;
    const number = ++this.nodes;
    checkNode(node, number, yardstick?.given ?? {}, yardstick?.factors.length);
    const key = this.options.byKey === false ? undefined : node.key;
    const device = this.devices.get(key) ?? this.admit(key, node.dimension);
    const { rhythm } = device;
    device.touched = number;
    const wasSilent = rhythm.isSilent;
    if (!rhythm.isLeftOver(node.time, clock.elapsed)) {
      clock.hear(node.time, key, rhythm);
      rhythm.isSilent = false;
      if (key !== undefined) this.nextDue = Math.min(this.nextDue, rhythm.soonestDue);
    }
    if (!yardstick) return;
    const verdict =
      node.totalProbability > 0 ? this.judge.judge(device, node, assignment) : undefined;
    if (verdict) this.report(device, verdict);
    else if (wasSilent && !rhythm.isSilent)
      this.reportReturn(device, yardstick.assign(node, number, assignment));
    if (clock.elapsed > this.nextDue && number >= this.nextSweep) this.sweep();
  }

  /** Undefined for a device that has not been judged, or has been forgotten. */
  statusOf(key: string | undefined): DeviceStatus | undefined {
    const device = this.devices.get(this.options.byKey === false ? undefined : key);
    if (device?.id === undefined) return undefined;
    const isOutlier = device.outlierSince > 0 || device.owesRecovery;
    return {
      id: device.id,
      state: device.rhythm.isSilent ? 'silent' : isOutlier ? 'outlier' : 'usual',
    };
  }

  release(): void {
    this.yardstick?.release();
  }

  private admit(key: string | undefined, dimension: number): Device {
    const values = this.devices.size * (4 * dimension + DEVICE_OVERHEAD);
    this.room.makeRoom(
      key,
      this.devices,
      ({ touched }) => touched,
      values,
      () => undefined,
    );
    const device = new Device(key);
    this.devices.set(key, device);
    return device;
  }

  private report(device: Device, { event, from, assignment }: Verdict): void {
    const { node, score, pValue } = assignment;
    const { given } = this.yardstick as Yardstick;
    this.emit({
      ...this.heading(event, device, node.time),
      ...(from !== device.id && { from }),
      ...(event === 'recovered' && { was: 'outlier' }),
      score,
      pValue,
      ...(event === 'outlier' && {
        farColumns: farColumnsOf(node, given.centers[device.cluster], given),
      }),
    });
  }

  /** A silent device that reports again is an outlier if it was one, and else has recovered. */
  private reportReturn(device: Device, assignment: Assignment): void {
    const from = device.id as number;
    if (device.outlierSince) return this.report(device, { event: 'outlier', from, assignment });
    this.emit({ ...this.heading('recovered', device, assignment.node.time), was: 'silent' });
  }

  private sweep(): void {
    const { clock } = this;
    const { size } = this.devices;
    this.nextSweep = Math.max(this.nextSweep, this.nodes - size) + size / SWEEP_COST;
    this.nextDue = Infinity;
    const overdue: Device[] = [];
    for (const device of this.devices.values()) {
      const { rhythm, key, id } = device;
      // By the count of nodes, a device that never took turns with another has no rhythm.
      const hasRhythm = clock.now !== undefined || rhythm.mean > 1;
      if (rhythm.isSilent || key === undefined || id === undefined || !hasRhythm) continue;
      const due = rhythm.due(clock.irregularity);
      if (due >= clock.elapsed) this.nextDue = Math.min(this.nextDue, due);
      else overdue.push(device);
    }
    for (const device of overdue) device.rhythm.isSilent = true;
    for (const device of overdue) {
      const lastSeen = device.rhythm.lastTime;
      this.emit({ ...this.heading('silent', device), ...(lastSeen !== undefined && { lastSeen }) });
    }
  }

  private heading(event: DeviceEvent['event'], { key, id }: Device, time?: number): DeviceEvent {
    const number = this.nodes;
    return { event, time: time ?? this.timeOf(), node: key ?? number, id: id as number, number };
  }

  private timeOf(): number | null {
    return this.clock.now ?? this.options.now?.() ?? null;
  }

  /** 1.5 times the feed's share of the busiest device that has shown a fault. 0 for a lone device. */
  private shareOfOneWildDevice(): number {
    let [all, busiest] = [0, 0];
    for (const { rhythm, lulls, faultEvidence } of this.devices.values()) {
      const rate = rhythm.mean > 0 && !rhythm.isSilent ? 1 / rhythm.mean : 0;
      all += rate;
      if (lulls || faultEvidence) busiest = Math.max(busiest, rate);
    }
    return this.devices.size > 1 && busiest > 0 ? (1.5 * busiest) / all : 0;
  }

  private save(): StoredDetector {
    const { nodes, clusters, columns, nextDue, nextSweep } = this;
    return {
      nodes,
      devices: Array.from(this.devices.values(), (device) => device.save()),
      room: this.room.save(),
      spikes: this.judge.spikes.save(),
      hops: this.judge.hops.save(),
      ...(this.judge.hasLearned && { hasLearned: true }),
      clusters,
      columns,
      clock: this.clock.save(),
      nextDue,
      nextSweep,
    };
  }

  private restore(saved: StoredDetector): void {
    ({ nodes: this.nodes, clusters: this.clusters, columns: this.columns } = saved);
    ({ nextDue: this.nextDue, nextSweep: this.nextSweep } = saved);
    for (const device of saved.devices)
      this.devices.set(device.key ?? undefined, Device.restored(device));
    this.room.restore(saved.room);
    this.judge.spikes.restore(saved.spikes);
    this.judge.hops.restore(saved.hops);
    if (saved.hasLearned && !this.options.isFixed) this.judge.hasLearned = true;
    this.clock.restore(saved.clock);
  }
}
