import { ChartCard, FROM_ZERO } from './chart.js';
import { brief } from './format.js';

/** The cost for each k of a range, with the suggested one marked. */
export class CurveCard extends ChartCard {
  constructor() {
    super('curve', 'Cost by k', {
      scales: {
        x: { time: false, range: (_, low, high) => [low - 0.5, high + 0.5] },
        y: FROM_ZERO,
      },
      x: { incrs: [1, 2, 5, 10, 20, 50, 100, 200, 500], space: 28 },
    });
  }

  showCurve(
    curve: readonly { k: number; cost: number }[],
    suggested: number,
    distinct: boolean,
  ): void {
    const verdict = distinct
      ? `Suggested k: ${suggested}`
      : 'No k stands out; the range may be too short';
    this.show({
      data: [
        curve.map(({ k }) => k),
        curve.map(({ cost }) => cost),
        curve.map(({ k, cost }) => (k === suggested ? cost : null)),
      ],
      series: ({ ink, muted, surface }) => [
        { stroke: muted, width: 1.5, points: { size: 5, fill: muted, space: 7 } },
        { stroke: ink, points: { show: true, size: 12, width: 2.5, fill: surface } },
      ],
      readout: (at) =>
        at === undefined ? verdict : `k = ${curve[at].k}: ${brief(curve[at].cost)}`,
    });
  }
}
