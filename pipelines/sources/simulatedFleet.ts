// The live source of `probi watch demo`.

import { createRandom, type Random } from '../../lib/model/random.js';
import type { FeedOptions, LiveSource } from './feed.js';
import { liveSource } from './liveSource.js';
import { pause } from './waiting.js';

export const FLEET_COLUMNS = ['temperature', 'humidity', 'vibration'];

const DEVICES = 60;
const TICK_MS = 100;
/** The usual values of three kinds of machine, and of the fault that comes and goes. */
const KINDS = [
  [21, 45, 4],
  [38, 28, 18],
  [8, 70, 10],
];
const FAULTS = [
  [58, 55, 42],
  [30, 88, 34],
];
const FAULT_STARTS_S = 12;
const FAULT_CYCLE_S = 60;
const FAULT_LASTS_S = 30;
const DRIFT = 7;
const DRIFT_CYCLE_S = 90;
const SPIKE_CHANCE = 0.01;

/** JSON lines from simulated devices, whose clusters drift, and of which some go wrong in turn. */
export function simulatedFleet(seed: number, { onStatus }: FeedOptions): LiveSource<string> {
  return liveSource({
    name: 'the simulated fleet',
    recovery: 'reread',
    async *open({ signal }) {
      const fleet = new Fleet(createRandom(seed));
      onStatus?.('connected', `simulating a fleet of ${DEVICES} devices; end it with Ctrl-C`);
      for (let tick = 0; !signal.aborted; tick++) {
        yield { inputs: fleet.readings((tick * TICK_MS) / 1000, new Date()) };
        await pause(TICK_MS, signal);
      }
    },
  });
}

class Fleet {
  private readonly biases: number[][];

  constructor(private readonly random: Random) {
    this.biases = Array.from({ length: DEVICES }, () => FLEET_COLUMNS.map(() => this.normal(2)));
  }

  /** One reading of each device, so many seconds into the simulation. */
  readings(seconds: number, time: Date): string[] {
    const sinceFirstFault = seconds - FAULT_STARTS_S;
    const round = Math.floor(sinceFirstFault / FAULT_CYCLE_S);
    const hasFault = round >= 0 && sinceFirstFault % FAULT_CYCLE_S < FAULT_LASTS_S;
    return this.biases.map((bias, device) => {
      const kind = device % KINDS.length;
      const isFaulty = hasFault && device % 5 === round % 5;
      const usual = isFaulty ? FAULTS[round % FAULTS.length] : KINDS[kind];
      const noise = this.random() < SPIKE_CHANCE ? 15 : 1.5;
      const values = usual.map((value, column) => {
        const phase = (2 * Math.PI * seconds) / DRIFT_CYCLE_S + 2 * kind + 1.5 * column;
        const drift = column < 2 ? DRIFT * Math.sin(phase) : 0;
        const reading = value + drift + bias[column] + this.normal(noise);
        return [FLEET_COLUMNS[column], Math.round(100 * reading) / 100];
      });
      const name = `unit-${String(device + 1).padStart(2, '0')}`;
      return JSON.stringify({ time, device: name, ...Object.fromEntries(values) });
    });
  }

  private normal(deviation: number): number {
    const radius = Math.sqrt(-2 * Math.log(1 - this.random()));
    return deviation * radius * Math.cos(2 * Math.PI * this.random());
  }
}
