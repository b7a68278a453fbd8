// Records which cluster each device was in over a whole run, in bounded memory.

const SLOTS = 120;
export const MAX_DEVICES = 1000;
/** A time this many whole spans away is a clock's fault, unless the next nodes lie there too. */
const STRAY_SPANS = 50;
const STRAY_RUN = 3;
/** A device is drawn through a pause of up to this many of its usual ones. */
const BRIDGED_PAUSES = 2;

/** For each slot, the id of the cluster that leads there, and by how many nodes. */
class Lane {
  readonly ids = new Int32Array(SLOTS).fill(-1);
  readonly leads = new Int32Array(SLOTS);

  /** Boyer and Moore's vote, which finds a majority without counting each cluster. */
  vote(slot: number, id: number, nodes: number): void {
    const at = ringIndex(slot);
    const lead = this.leads[at] + (this.ids[at] === id ? nodes : -nodes);
    if (lead < 0 || this.ids[at] < 0) this.ids[at] = id;
    this.leads[at] = Math.abs(lead);
  }
}

const ringIndex = (slot: number): number => slot - SLOTS * Math.floor(slot / SLOTS);

/** Time is cut into slots. When they no longer span the run, each two become one. */
export class DeviceLanes {
  private readonly lanes = new Map<string, Lane>();
  /** The length of a slot, and the numbers of the first and last in use. */
  private step = 1;
  private first = Infinity;
  private last = -Infinity;
  private strays: [key: string, time: number, id: number][] = [];
  /** Whether some device found no room. */
  isFull = false;

  get keys(): string[] {
    return [...this.lanes.keys()];
  }

  get span(): [from: number, to: number] {
    return [this.first * this.step, (this.last + 1) * this.step];
  }

  add(key: string, time: number, id: number): void {
    const reach = STRAY_SPANS * SLOTS;
    const slot = time / this.step;
    if (this.last > this.first && (slot < this.first - reach || slot > this.last + reach)) {
      if (this.strays.push([key, time, id]) < STRAY_RUN) return;
      for (const stray of this.strays) this.record(...stray);
    } else this.record(key, time, id);
    if (this.strays.length > 0) this.strays = [];
  }

  /** Gives a device a lane even if there is no room, at the cost of one that `isDull`. */
  admit(key: string, isDull: (key: string) => boolean): void {
    if (this.lanes.has(key)) return;
    if (this.lanes.size === MAX_DEVICES) this.lanes.delete(this.keys.find(isDull) ?? this.keys[0]);
    this.lanes.set(key, new Lane());
  }

  /** The id of the device's cluster in each slot of the span, or -1 where it sent nothing. */
  idsOf(key: string): number[] {
    const lane = this.lanes.get(key);
    const length = this.last - this.first + 1;
    const ids = Array.from({ length }, (_, at) => lane?.ids[ringIndex(this.first + at)] ?? -1);
    const heard = [...ids.keys()].filter((at) => ids[at] >= 0);
    const pauses = heard.slice(1).map((at, before) => at - heard[before]);
    // Several nodes in one slot had a pause of less than a slot between them.
    for (const lead of lane?.leads ?? []) if (lead > 1) pauses.push(1);
    const usual = pauses.toSorted((a, b) => a - b)[(pauses.length - 1) >> 1] ?? 1;
    heard.forEach((at, index) => {
      const pause = (heard[index + 1] ?? length) - at;
      ids.fill(ids[at], at, at + (pause <= BRIDGED_PAUSES * usual ? pause : usual));
    });
    return ids;
  }

  private record(key: string, time: number, id: number): void {
    let lane = this.lanes.get(key);
    if (!lane && this.lanes.size === MAX_DEVICES) return void (this.isFull = true);
    let slot = Math.floor(time / this.step);
    while (Math.max(slot, this.last) - Math.min(slot, this.first) >= SLOTS) {
      this.widen();
      slot = Math.floor(time / this.step);
      lane = this.lanes.get(key);
    }
    if (!lane) this.lanes.set(key, (lane = new Lane()));
    this.first = Math.min(this.first, slot);
    this.last = Math.max(this.last, slot);
    lane.vote(slot, id, 1);
  }

  private widen(): void {
    for (const [key, { ids, leads }] of this.lanes) {
      const wider = new Lane();
      for (let slot = this.first; slot <= this.last; slot++) {
        const at = ringIndex(slot);
        if (ids[at] >= 0) wider.vote(Math.floor(slot / 2), ids[at], leads[at]);
      }
      this.lanes.set(key, wider);
    }
    this.step *= 2;
    this.first = Math.floor(this.first / 2);
    this.last = Math.floor(this.last / 2);
  }
}
