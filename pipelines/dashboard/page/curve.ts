// The chart of the cost for each k.

import type uPlot from 'uplot';
import type { View } from '../pageData.js';
import { ChartCard } from './chart.js';
import { element } from './dom.js';
import { brief, meters, percent, withoutZeros } from './format.js';
import { ticksOf } from './viewport.js';

/** The least gap between two labels of k, in pixels. */
const LABEL_GAP = 22;

/** From the logarithms at an axis' ends, those of some round costs. */
function costTicks(_: uPlot, __: number, low: number, high: number): number[] {
  if (high - low < 1) return ticksOf([10 ** low, 10 ** high], 7).map(Math.log10);
  const multiples = high - low < 2 ? [1, 2, 5] : high - low < 3.5 ? [1, 3] : [1];
  const ticks: number[] = [];
  for (let power = Math.floor(low); power <= high; power += Math.ceil((high - low) / 7)) {
    ticks.push(...multiples.map((multiple) => power + Math.log10(multiple)));
  }
  return ticks.filter((tick) => tick >= low && tick <= high);
}

/** The suggested k first, then every other that has room for its label. */
function kTicks(chart: uPlot, suggested: number): number[] {
  const kept = [suggested];
  for (const tick of Array.from(chart.data[0])) {
    const gaps = kept.map((other) => chart.valToPos(tick, 'x') - chart.valToPos(other, 'x'));
    if (gaps.every((gap) => Math.abs(gap) >= LABEL_GAP * (tick < 2 ? 1 : 1.4))) kept.push(tick);
  }
  return kept.sort((a, b) => a - b);
}

const padded: uPlot.Range.Function = (_, low, high) => {
  const room = (high - low) / 20 || 0.1;
  return [low - room, high + room];
};

/** Both axes are logarithmic, as they are where the bend is looked for. */
export function curveCard({ result, beyond = [] }: View): HTMLElement {
  const { curve = [], k: suggested, distinct, geo } = result;
  const all = [...curve, ...beyond].sort((a, b) => a.k - b.k);
  const amount = geo ? meters : brief;
  // A cost of 0 has no logarithm, and lies well below all others.
  const least = Math.min(...all.map(({ cost }) => cost || Infinity), Number.MAX_VALUE);
  const floor = all.some(({ cost }) => cost > 0) ? Math.log10(least) - 1 : 0;
  const heights = all.map(({ cost }) => (cost > 0 ? Math.log10(cost) : floor));
  const hasZero = heights.includes(floor);
  const card = new ChartCard('curve', 'Cost by k', {
    scales: { x: { time: false, range: padded }, y: { range: padded } },
    x: {
      splits: (chart) => kTicks(chart, Math.log10(suggested)),
      values: (_, ticks) => ticks.map((tick) => Math.round(10 ** tick)),
    },
    y: {
      splits: (...axis) =>
        hasZero
          ? [floor, ...costTicks(axis[0], 1, floor + 0.5, Math.max(floor + 0.5, axis[3]))]
          : costTicks(axis[0], 1, axis[2], axis[3]),
      values: (_, ticks) =>
        ticks.map((tick) =>
          tick === floor && hasZero
            ? '0'
            : withoutZeros(amount(Number((10 ** tick).toPrecision(6)))),
        ),
    },
  });
  const saving = (at: number): string => percent(1 - all[at].cost / all[at - 1].cost || 0);
  const at = all.findIndex(({ k }) => k === suggested);
  const isInner = at > 0 && at + 1 < all.length;
  const places = all.map(({ k }) => Math.log10(k));
  const slope = (heights[at] - heights[at - 1]) / (places[at] - places[at - 1]);
  // Where the cost would go if it kept falling as it did: the curve's gap to it shows the bend.
  const onward = places.map((place, other) =>
    isInner && distinct && other >= at ? heights[at] + slope * (place - places[at]) : null,
  );
  card.show({
    data: [
      places,
      onward,
      heights,
      heights.map((height, at) => (curve.includes(all[at]) ? height : null)),
      heights.map((height, at) => (all[at].k === suggested ? height : null)),
    ],
    series: ({ ink, muted, surface, colors }) => [
      { stroke: colors[1], width: 1.5, dash: [5, 4], auto: false, points: { show: false } },
      { stroke: muted, width: 1, dash: [3, 4], points: { show: false } },
      { stroke: muted, width: 1.5, points: { size: 5, fill: muted, space: 4 } },
      { stroke: ink, points: { show: true, size: 12, width: 2.5, fill: surface } },
    ],
    readout: (at) => {
      if (at !== undefined) return `k = ${all[at].k}: ${amount(all[at].cost)}`;
      return distinct ? `Suggested k: ${suggested}` : 'No k stands out; the range may be too short';
    },
  });
  const sentences = [
    isInner && `Going to k = ${suggested} saves ${saving(at)}, one more ${saving(at + 1)}.`,
    isInner && distinct && 'Orange: had the cost kept falling.',
    'Logarithmic axes.',
  ];
  card.root.append(element('p', { class: 'caption' }, sentences.filter(Boolean).join(' ')));
  return card.root;
}
