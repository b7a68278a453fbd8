// How far from each center the devices that are well lie. A model that goes on learning from wild
// devices comes to think them ordinary, but their peers do not.
import type { Device } from './device.js';
import type { Yardstick } from './yardstick.js';

/** So many devices are looked at, and so many that are well must be among them. */
const DEVICES = { most: 1000, least: 10 };
/** A cluster needs so many peers, each known for so many nodes. */
const LEAST_PEERS = 5;
const LEAST_NODES = 4;
/** A device may lie this much further from its center than any peer does. */
const MARGIN = 1.4;
/** A cluster without peers may be made by wild devices alone, up to this share of the mass. */
const MOST_WILD_SHARE = 0.1;

/** For each cluster, the distance that one of its peers passes with about the chance `alert`. */
export function peerReaches(
  yardstick: Yardstick,
  devices: Iterable<Device>,
  alert: number,
): number[] {
  const deviations = Math.sqrt(-2 * Math.log(alert));
  const reaches = yardstick.ids.map(() => 0);
  const peers = yardstick.ids.map(() => 0);
  let [well, wild] = [0, 0];
  for (const { habit, outlierSince } of devices) {
    if (outlierSince) wild++;
    else if (habit.count >= LEAST_NODES) {
      const gaps = yardstick.gapsFrom(habit.place);
      const cluster = gaps.indexOf(Math.min(...gaps));
      const reach = Math.hypot(MARGIN * gaps[cluster], habit.reach(deviations));
      reaches[cluster] = Math.max(reaches[cluster], reach);
      peers[cluster]++;
      if (++well === DEVICES.most) break;
    }
  }
  const wildShare = Math.min(MOST_WILD_SHARE, (1.5 * wild) / (well + wild));
  return reaches.map((reach, cluster) => {
    if (well < DEVICES.least) return Infinity;
    if (peers[cluster] >= LEAST_PEERS) return reach;
    return peers[cluster] === 0 && yardstick.shares[cluster] <= wildShare ? 0 : Infinity;
  });
}
