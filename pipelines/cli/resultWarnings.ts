// Warns of a clustering that glitches, or the last digit of a sensor, may have shaped.
import { sliversOf } from '../../lib/cluster/slivers.js';
import { flickerWarnings } from '../../lib/columns/columnWarnings.js';
import type { Clustering } from '../../lib/model/clustering.js';
import type { UncertainNode } from '../../lib/model/node.js';
import { contentOf, type Summary } from '../../lib/model/summary.js';
import { note } from './terminal.js';
import { membersOf } from '../../lib/cluster/assigner.js';

const MAX_LINES = 5;
const MAX_SLIVERS = 5;
const MAX_COORDINATES = 4;
const SUGGESTED_PERCENTAGES = [0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 40];

/** Tells of each finding once, however many clusterings of a feed have it. */
export class ResultWarnings {
  private sliverIds = new Set<number>();
  private readonly flickers = new Set<string>();

  tell(summary: Summary, clustering: Clustering): void {
    const { facts, held } = contentOf(summary);
    this.tellSlivers(clustering, held, summary.weight);
    for (const warning of facts.moments ? flickerWarnings(held(), summary.columns) : []) {
      if (!this.flickers.has(warning)) note(`warning: ${warning}`);
      this.flickers.add(warning);
    }
  }

  private tellSlivers(
    clustering: Clustering,
    held: () => readonly UncertainNode[],
    weight: number,
  ): void {
    const { ids, centers, outlierWeight = 0 } = clustering;
    const slivers = sliversOf(clustering);
    const untold = slivers.filter(({ cluster }) => !this.sliverIds.has(ids[cluster]));
    this.sliverIds = new Set(slivers.map(({ cluster }) => ids[cluster]));
    if (untold.length === 0) return;
    const members = membersOf(clustering, held());
    const needed = slivers.reduce((sum, { share }) => sum + share, outlierWeight / weight);
    const enough = SUGGESTED_PERCENTAGES.find((percent) => percent >= 99.999 * needed) ?? 49;
    for (const { cluster, share } of untold.slice(0, MAX_SLIVERS)) {
      note(
        `warning: the center at (${pointText(centers[cluster])}) serves only ` +
          `${Number((100 * share).toPrecision(2))}% of the mass${placesText(members[cluster])}; ` +
          `if that is a glitch, --outliers ${enough}% sets it aside`,
      );
    }
  }
}

function pointText(center: readonly number[]): string {
  const shown = center.slice(0, MAX_COORDINATES).map((value) => Number(value.toPrecision(10)));
  return [...shown, ...(center.length > shown.length ? ['…'] : [])].join(', ');
}

/** Empty for the nodes of a saved summary, which keeps no lines. */
function placesText(nodes: readonly UncertainNode[]): string {
  const placed = nodes.filter(({ line }) => line !== undefined);
  const bySource = new Map<string | undefined, number[]>();
  for (const { source, line = 0 } of placed
    .sort((one, other) => (one.line ?? 0) - (other.line ?? 0))
    .slice(0, MAX_LINES)) {
    bySource.set(source, [...(bySource.get(source) ?? []), line]);
  }
  const places = [...bySource].map(
    ([source, lines]) =>
      `line${lines.length > 1 ? 's' : ''} ${lines.join(', ')}${source ? ` of ${source}` : ''}`,
  );
  if (places.length === 0) return '';
  return `, from ${places.join(' and ')}${nodes.length > MAX_LINES ? ' and more' : ''}`;
}
