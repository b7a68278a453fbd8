// A solver's options, and what it remembers from one clustering to the next.
import type { ArgumentCheck } from '../model/arguments.js';
import { medianMethod, medianPoints, withMedians } from '../median/nodeMedians.js';
import { OUTLIER_SHARE } from '../model/outliers.js';
import { createRandom, DEFAULT_SEED } from '../model/random.js';
import { checkSpace, SPACE_OPTIONS, type Space } from '../model/space.js';
import { VARIANTS, type Variant } from '../model/variant.js';
import type { Clustering } from '../model/clustering.js';
import { hasChanged } from './change.js';
import { costErrorOf } from './costError.js';
import { EFFORTS, type Effort } from './effort.js';
import { fitCurves } from './fitCurves.js';
import { inheritedIdentities } from './identity.js';
import { placementOf } from './placement.js';
import { problemFrom, type Clusterable } from './problem.js';
import { solve } from './solve.js';
import { realizationCount } from '../model/node.js';

export interface SolveOptions extends Space {
  /** `'paper'` is plain seeding and ten Lloyd rounds. Default: `'default'`, a swap search. */
  readonly variant?: Variant;
  /** Trades time for cost, by counted work. Default: `'default'`. */
  readonly effort?: Effort;
  /** This share of the mass, the farthest, pulls no center and takes none. Default: the summary's, or 0. */
  readonly outliers?: number;
  /** Default: 1. */
  readonly seed?: number;
}

export const SOLVE_OPTIONS = ['variant', 'effort', 'seed', 'outliers', ...SPACE_OPTIONS];

export function checkSolveOptions(check: ArgumentCheck, options: SolveOptions): void {
  check.oneOf('variant', options.variant, VARIANTS);
  check.oneOf('effort', options.effort, EFFORTS);
  check.seed(options.seed);
  check.optional('outliers', options.outliers, OUTLIER_SHARE);
  checkSpace(check, options);
}

export interface SolverSettings extends SolveOptions {
  readonly k: number;
  /** Clusters the nodes' 1-medians in place of the nodes. */
  readonly onMedians?: boolean;
  readonly warmStart?: boolean;
}

export interface SolverState {
  readonly last?: Clustering;
  /** Where each cluster of `last` is known to be. Default: at its center. */
  readonly homes?: readonly (readonly number[])[];
  /** With warm starts: the clustering as of the last full search. */
  readonly searched?: Clustering;
  readonly nextId: number;
  readonly solved: number;
}

/** A full search replaces the running centers only if it saves this share, so that they stay put. */
const LEAST_SAVING = 0.005;

/** Clusters one input after another, and lets each cluster keep its id. */
export class Solver {
  constructor(
    private readonly settings: SolverSettings,
    private state: SolverState = { nextId: 0, solved: 0 },
  ) {}

  cluster(input: Clusterable): Clustering {
    const {
      k,
      onMedians,
      warmStart,
      variant = 'default',
      effort = 'default',
      seed = DEFAULT_SEED,
    } = this.settings;
    const { solved } = this.state;
    const problem = problemFrom(input, this.settings, solved + 1);
    const { nodes, space, columns, outliers } = problem;
    const dimension = this.state.last?.centers[0].length;
    const last = dimension === nodes[0].dimension ? this.state.last : undefined;
    const start = warmStart && last && last.centers.length <= k ? last.centers : undefined;
    // Short searches add up only if each tries other swaps.
    const random = createRandom(start ? (seed + solved) % 2 ** 32 : seed);
    const subjects = onMedians
      ? medianPoints(withMedians(nodes, medianMethod(variant), space, random))
      : nodes;
    const settings = { space, variant, effort, random, outliers };
    let { labels, ...found } = solve(subjects, k, { ...settings, start });
    let searched = start ? this.state.searched : found;
    if (start && variant === 'default' && (!searched || hasChanged(searched, found))) {
      const { labels: coldLabels, ...cold } = solve(subjects, k, {
        ...settings,
        random: createRandom(seed),
      });
      if (cold.cost < (1 - LEAST_SAVING) * found.cost) [found, labels] = [cold, coldLabels];
      searched = found;
    }
    let { nextId } = this.state;
    const inherited = last
      ? inheritedIdentities(last, this.state.homes ?? last.centers, found, subjects)
      : [];
    const homes = found.centers.map((center, index) => inherited[index]?.home ?? center);
    const ids = found.centers.map((_, index) => inherited[index]?.id ?? nextId++);
    // One glitch makes its whole node lie far.
    const rows = realizationCount(nodes);
    const spoiled = Math.min(0.5, (outliers * rows) / nodes.length);
    const placement = placementOf(nodes, found, onMedians ? undefined : labels);
    const pValueCurves = fitCurves(placement, ids.length, spoiled);
    const costError = costErrorOf(
      { ...problem, nodes: subjects },
      found,
      onMedians ? placementOf(subjects, found) : placement,
    );
    const clustering = {
      ...found,
      ids,
      costError,
      pValueCurves,
      ...(columns && { columns: [...columns] }),
    };
    const kept = structuredClone({ last: clustering, homes, ...(warmStart && { searched }) });
    this.state = { ...kept, nextId, solved: solved + 1 };
    return clustering;
  }

  save(): SolverState {
    return this.state;
  }
}
