// The line chart, drawn by uPlot, that the cost curve and the time charts share.

import uPlot from 'uplot';
import { card, element, setText } from './dom.js';
import { tickLabels } from './format.js';
import { TICK_FONT } from './paintAxes.js';
import { currentTheme, onThemeChange, type Theme } from './palette.js';

interface ChartContent {
  readonly data: uPlot.AlignedData;
  /** The chart is built anew when this changes. */
  readonly layout?: string;
  readonly series: (theme: Theme) => uPlot.Series[];
  /** What to say of the point under the pointer, or of the whole if there is none. */
  readonly readout: (index: number | undefined) => string;
}

export interface ChartOptions {
  readonly scales?: uPlot.Scales;
  readonly x?: uPlot.Axis;
  readonly y?: uPlot.Axis;
}

export const FROM_ZERO: uPlot.Scale = { range: (_, __, highest) => [0, 1.08 * highest || 1] };

/** A card with a small line chart that follows its size and the theme. */
export class ChartCard {
  readonly root: HTMLElement;
  private readonly readout = element('p', { class: 'aside' });
  private readonly frame = element('div', { class: 'chart' });
  private content?: ChartContent;
  private chart?: uPlot;

  constructor(
    id: string,
    heading: string,
    private readonly options: ChartOptions,
  ) {
    this.root = card(id, heading, this.readout, this.frame);
    new ResizeObserver(() => this.chart?.setSize(this.size())).observe(this.frame);
    onThemeChange(() => this.build());
  }

  show(content: ChartContent): void {
    const sameLayout = content.layout === this.content?.layout;
    this.content = content;
    if (this.chart && sameLayout) this.chart.setData(content.data);
    else this.build();
    this.read();
  }

  private read(): void {
    setText(this.readout, this.content?.readout(this.chart?.cursor.idx ?? undefined) ?? '');
  }

  private size(): { width: number; height: number } {
    return { width: this.frame.clientWidth, height: this.frame.clientHeight };
  }

  private build(): void {
    if (!this.content) return;
    const theme = currentTheme();
    const axis = { stroke: theme.muted, font: TICK_FONT, ticks: { show: false }, gap: 6 };
    const labelRoom = (_: uPlot, labels: string[] | null): number =>
      14 + 6.5 * Math.max(2, ...(labels ?? []).map(({ length }) => length));
    this.chart?.destroy();
    this.chart = new uPlot(
      {
        ...this.size(),
        padding: [8, 26, 0, 0],
        legend: { show: false },
        cursor: { y: false, drag: { x: false, y: false }, points: { show: false } },
        scales: this.options.scales,
        series: [{}, ...this.content.series(theme)],
        axes: [
          { ...axis, size: 22, grid: { show: false }, ...this.options.x },
          {
            ...axis,
            size: labelRoom,
            space: (_, __, ___, ____, height) => Math.max(24, height / 7),
            grid: { stroke: theme.grid, width: 1 },
            values: (_, values) => tickLabels(values),
            ...this.options.y,
          },
        ],
        hooks: { setCursor: [() => this.read()] },
      },
      this.content.data,
      this.frame,
    );
  }
}
