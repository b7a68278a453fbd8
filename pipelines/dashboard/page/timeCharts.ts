// The live page's charts over time.

import type uPlot from 'uplot';
import type { Timeline } from '../pageData.js';
import { ChartCard, FROM_ZERO, type ChartOptions } from './chart.js';
import { element } from './dom.js';
import { brief, figure, percent } from './format.js';
import { colorOf, type Theme } from './palette.js';

const LEAST_SPAN_SECONDS = 10;
const NAMED_SHARES = 4;

function clockLabels(_: uPlot, times: number[], __: number, ___: number, step: number): string[] {
  const clock = { hour: '2-digit', minute: '2-digit', hourCycle: 'h23' } as const;
  const parts: Intl.DateTimeFormatOptions =
    step >= 86_400
      ? { month: 'short', day: 'numeric' }
      : step >= 60
        ? clock
        : { ...clock, second: '2-digit' };
  return times.map((time) => new Date(1000 * time).toLocaleString('en-US', parts));
}

function overTime(y: uPlot.Scale, axis?: uPlot.Axis): ChartOptions {
  const range: uPlot.Range.Function = (_, from, to) => [
    from,
    Math.max(to, from + LEAST_SPAN_SECONDS),
  ];
  return { scales: { x: { range }, y }, x: { space: 70, values: clockLabels }, y: axis };
}

function line({ ink }: Theme): uPlot.Series[] {
  return [{ stroke: ink, width: 1.5, points: { show: false } }];
}

/** Cost, cluster shares and rate over the whole run. */
export class TimeCharts {
  private readonly cost = new ChartCard('cost', 'Cost per weight', overTime(FROM_ZERO));
  private readonly shares = new ChartCard(
    'shares',
    'Shares',
    overTime(
      { range: [0, 1] },
      { incrs: [0.25, 0.5], values: (_, shares) => shares.map((share) => `${100 * share}%`) },
    ),
  );
  private readonly rate = new ChartCard('rate', 'Rows a second', overTime(FROM_ZERO));
  readonly root = element(
    'div',
    { class: 'charts' },
    this.cost.root,
    this.shares.root,
    this.rate.root,
  );

  show({ times, rates, costs, weights, shares }: Timeline): void {
    const seconds = times.map((time) => time / 1000);

    const means = costs.map((cost, at) => cost && cost / (weights[at] ?? 1));
    this.cost.show({
      data: [seconds, means],
      series: line,
      readout(at) {
        const mean = means[at ?? times.length - 1];
        if (typeof mean !== 'number') return '';
        return at === undefined ? brief(mean) : `${brief(mean)}, in all ${brief(costs[at] ?? 0)}`;
      },
    });
    this.rate.show({
      // A rate needs two samples.
      data: [seconds, [null, ...rates.slice(1)]],
      series: line,
      readout: (at) => (at === undefined ? '' : figure(rates[at] ?? 0)),
    });
    // Each band is painted from zero, over the taller ones.
    const whole = costs.map((cost) => (cost === null ? null : 1));
    const bands: (number | null)[][] = [];
    for (const { values } of shares) {
      bands.unshift(
        values.map((value, at) => (value === null ? null : value + (bands[0]?.[at] ?? 0))),
      );
    }
    this.shares.show({
      data: [seconds, whole, ...bands],
      layout: shares.map(({ style }) => style).join(),
      series: (theme) =>
        [theme.grid, ...shares.map(({ style }) => colorOf(theme, style)).reverse()].map((fill) => ({
          fill,
          stroke: theme.surface,
          width: 1,
          points: { show: false },
        })),
      readout: (at) =>
        at === undefined
          ? ''
          : shares
              .map(({ id, values }) => ({ id, share: values[at] ?? 0 }))
              .filter(({ share }) => share > 0)
              .sort((a, b) => b.share - a.share)
              .slice(0, NAMED_SHARES)
              .map(({ id, share }) => `${id}: ${percent(share)}`)
              .join(' · '),
    });
  }
}
