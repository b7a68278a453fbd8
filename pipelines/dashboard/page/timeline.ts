// The card that shows which cluster each device was in, as one lane a device.

import type { Activity } from '../pageData.js';
import { COLOR_COUNT } from '../view/styles.js';
import { card, element, setText, userText } from './dom.js';
import { eventSign } from './events.js';
import { figure, utcSecond, utcTime } from './format.js';
import { ticksOf } from './viewport.js';

/** A stay of this share of the whole span has room for its cluster's id. */
const LABELED_SHARE = 0.08;
const KEYLESS = 'All nodes';
const TICKS = 4.5;
/** A label further right would be cut off. */
const LAST_TICK = 0.94;
const DAY = 86_400;
/** Round steps for the time axis, in seconds. */
const STEPS = [1, 2, 5, 15, 30, 60, 120, 300, 900, 1800, 3600, 7200, 21_600, 43_200, DAY, 2 * DAY];

export class TimelineCard {
  private readonly readout = element('p', { class: 'aside' });
  private readonly lanes = element('div', { class: 'lanes scroll', tabindex: '0' });
  private readonly axis = element('div', { class: 'track' });
  private readonly caption = element('p', { class: 'caption' });
  readonly root = card('timeline', 'Devices over time', this.readout, this.lanes, this.caption);
  private activity?: Activity;

  constructor() {
    this.lanes.addEventListener('pointermove', (event) => this.read(event));
    this.lanes.addEventListener('pointerdown', (event) => this.read(event));
    this.lanes.addEventListener('pointerleave', () => setText(this.readout, ''));
  }

  show(activity: Activity): void {
    const { lanes, devices, hasMoreDevices, isTimed, isSample, span } = (this.activity = activity);
    this.root.hidden = lanes.length === 0;
    if (lanes.length === 0) return;
    this.lanes.classList.toggle('few', lanes.length <= 8);
    const longest = Math.max(...lanes.map(({ key }) => (key || KEYLESS).length));
    this.lanes.style.setProperty('--key-width', `${Math.max(4, longest) + 1}ch`);
    const ticks = isTimed ? timeTicks(span) : countTicks(span);
    this.axis.replaceChildren(
      ...ticks
        .filter(([at]) => shareOf(at, span) < LAST_TICK)
        .map(([at, label]) => placed(element('span', {}, label), shareOf(at, span))),
    );
    this.lanes.replaceChildren(
      element(
        'div',
        { class: 'lane axis' },
        element('span', {}, isTimed ? 'UTC' : 'Node'),
        this.axis,
      ),
      ...lanes.map((lane, at) => laneElement(activity, lane, at)),
    );
    const all = `${hasMoreDevices ? 'more than ' : ''}${figure(devices)}`;
    const sentences = [
      'A color is the cluster of most nodes at that time.',
      isSample
        ? 'The data cannot be read again, so this is the summary’s sample of nodes, with its gaps.'
        : 'A gap is silence.',
      (lanes.length < devices || hasMoreDevices) && `${lanes.length} of ${all} devices.`,
      lanes.length > 1 && 'Devices that changed come first.',
    ];
    setText(this.caption, sentences.filter(Boolean).join(' '));
  }

  private read({ target, clientX }: PointerEvent): void {
    const track = (target as Element).closest<HTMLElement>('[data-lane]');
    if (!track || !this.activity) return setText(this.readout, '');
    const { lanes, span, isTimed } = this.activity;
    const { left, width } = track.getBoundingClientRect();
    const share = (clientX - left) / width;
    const { ids } = lanes[Number(track.dataset.lane)];
    const id = ids[Math.floor(share * ids.length)] ?? -1;
    const at = span[0] + share * (span[1] - span[0]);
    const when = isTimed ? utcSecond(at) : `Node ${figure(Math.floor(at))}`;
    setText(this.readout, `${when}: ${id < 0 ? 'no node' : `cluster ${id}`}`);
  }
}

function laneElement(
  { styles, events, span }: Activity,
  { key, ids }: Activity['lanes'][number],
  index: number,
): HTMLElement {
  const track = element('div', { class: 'track', 'data-lane': String(index) });
  const starts = [...ids.keys()].filter((at) => ids[at] !== ids[at - 1]);
  const stops = starts.map((start, at) => {
    const [id, from, to] = [
      ids[start],
      start / ids.length,
      (starts[at + 1] ?? ids.length) / ids.length,
    ];
    const known = id in styles ? `var(--cluster-${styles[id] % COLOR_COUNT})` : 'var(--coast)';
    if (id >= 0 && to - from >= LABELED_SHARE) {
      track.append(placed(element('span', { class: 'stay' }, String(id)), (from + to) / 2));
    }
    return `${id < 0 ? 'transparent' : known} ${100 * from}% ${100 * to}%`;
  });
  track.style.backgroundImage = `linear-gradient(to right, ${stops.join()})`;
  for (const { event, node, at } of events) {
    if (node === null || at === null || (typeof node === 'string' ? node : '') !== key) continue;
    track.append(placed(eventSign(event), shareOf(at, span)));
  }
  return element('div', { class: 'lane' }, userText(key || KEYLESS), track);
}

function shareOf(at: number, [from, to]: Activity['span']): number {
  return Math.max(0, Math.min(1, (at - from) / (to - from)));
}

function placed(part: HTMLElement, share: number): HTMLElement {
  part.style.left = `${100 * share}%`;
  return part;
}

function countTicks(span: Activity['span']): [number, string][] {
  return ticksOf(span, TICKS)
    .filter(Number.isInteger)
    .map((at) => [at, figure(at)]);
}

function timeTicks([from, to]: Activity['span']): [number, string][] {
  const least = (to - from) / 1000 / TICKS;
  const step = STEPS.find((step) => step >= least) ?? DAY * Math.ceil(least / DAY);
  const partOf = (time: number): [number, number] => {
    if (time % (1000 * DAY) === 0) return [step < DAY ? 5 : 0, 10];
    return [11, step >= 60 ? 16 : 19];
  };
  const first = Math.ceil(from / 1000 / step);
  return Array.from({ length: Math.floor(to / 1000 / step) - first + 1 }, (_, at) => {
    const time = 1000 * step * (first + at);
    return [time, utcTime(time).slice(...partOf(time))];
  });
}
