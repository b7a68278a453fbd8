// The contract that the SIMD and the scalar kernels both keep.
/** What `nearest` does with the centers that it finds. */
export const MOVE = 0;
export const TRY = 1;
export const TRY_WITHOUT_OWN = 2;

/** What `route` gives for a point without a cell. */
export const FAR = -1;

/**
 * The numbers of one group of the gate: its mass, the mass at which it draws another node, the share
 * of the stream's mass that fills it, and the index of its node if that was drawn in this offer.
 */
export const GROUP = { mass: 0, redraw: 1, fullShare: 2, drawn: 3, length: 4 } as const;
export const NO_INDEX = -1;
/** A node that `join` lets pass; or with a mass of 0, a cell whose group has come to have an index. */
export const OUTCOME = { cell: 0, index: 1, mass: 2, length: 3 } as const;

/** In place of the address of shares, where each row of a node has the same. */
export const UNIFORM = -1;

/** How many points `pick` draws from a stratum before it halves them. */
export const CANDIDATES = 4;

/** Keeps a bound below its distance, whatever the rounding of a long drift. */
export const BOUND_MARGIN = 1 - 1e-11;

/** Where `pull` leaves its figures, counted from the end of its two vectors. */
export const PULL = { cost: 0, stiffness: 1, heldMass: 2, heldRow: 3, mass: 4, length: 5 } as const;

/**
 * The hot loops over one table of nodes. An address is an index into the workspace's `numbers`,
 * or into its `integers` for starts, labels, flags and lists of nodes or centers.
 * The SIMD and scalar versions add in the same order, so they give the same bits.
 */
export interface Kernels {
  /** `means` is -1 when every node has one realization. */
  bindTable(
    dimension: number,
    rows: number,
    shares: number,
    starts: number,
    masses: number,
    means: number,
  ): void;
  bindPartition(
    centers: number,
    labels: number,
    distances: number,
    members: number,
    offsets: number,
    costs: number,
    radii: number,
    touched: number,
    nearCenters: number,
    nearGaps: number,
  ): void;
  /**
   * Lets `nearest` skip centers, as Elkan does. `drifts` has the length of each center's path so
   * far. `bounds` has `stride` numbers for each node: its last distance to each center, plus that
   * center's drift at the time. A stride of 0 turns this off.
   */
  bindBounds(bounds: number, drifts: number, stride: number): void;
  /** The count of distances computed since the last call. */
  takeWork(): number;
  /** Copies 16-bit integers, whose address counts in those, to numbers. They may lie at its end. */
  widen(from: number, count: number, out: number): void;
  /** Along a straight line, even on the sphere, where it is a lower bound. */
  straightDistances(from: number, count: number, point: number, out: number): void;
  /** Given that the node is realized. */
  expectedDistance(node: number, point: number): number;
  writeMean(node: number, out: number): void;
  /**
   * Writes each node's mean and its expected straight distance from it, and may spoil three numbers
   * past the last. It needs no table, and any that is bound must be bound anew.
   */
  sketch(
    rows: number,
    starts: number,
    shares: number,
    count: number,
    dimension: number,
    out: number,
  ): void;
  /**
   * The sums of a Weiszfeld step. The nearest realization, with its duplicates, is held apart.
   * Writes the others' pull, the vector to the held one, and the figures in `PULL`.
   */
  pull(members: number, count: number, point: number, out: number): void;
  /** Sorts nodes by label, and finds each cluster's cost and radius. Gives the total cost. */
  group(count: number, k: number): number;
  /** Refreshes the distances and the radius of a cluster whose center moved. */
  measure(cluster: number): void;
  /** Offers the listed centers to the cluster's nodes. Gives the change in cost. */
  nearest(cluster: number, candidates: number, count: number, mode: number): number;
  /**
   * For points: writes each column's mean, each one's scatter, the mass, and the scatter of all.
   * Gives the column that scatters most.
   */
  moments(members: number, count: number, out: number): number;
  /** For points: moves those up to the cut to the front of the list, and gives their number. */
  split(list: number, count: number, axis: number, cut: number): number;
  /**
   * For points: sorts the list into at most `size` runs, and writes each one's end at its start in
   * `ends`. A run's scatter includes `shapeVariance` of its squared mean in the last column.
   * `scratch` takes 3 × `count` + 3 numbers. Gives the scatter of all runs.
   */
  stratify(
    list: number,
    count: number,
    size: number,
    shapeVariance: number,
    ends: number,
    scratch: number,
    out: number,
  ): number;
  /**
   * Writes each point's cell in a k-d tree, or `FAR` beyond that cell's reach; see `CellTree`.
   * `out` has room for a multiple of four. It needs no table, and any that is bound must be bound anew.
   */
  route(
    points: number,
    count: number,
    width: number,
    cells: number,
    axes: number,
    cuts: number,
    means: number,
    meanWidth: number,
    reaches: number,
    out: number,
  ): void;
  /**
   * Joins nodes to the groups of their cells until `most` have passed, and gives the next index.
   * The first node has the index `from`, and draws at `place`. `tally` holds the stream's mass, and
   * gets the length of the outcomes and then those. It needs no table.
   */
  join(
    cells: number,
    masses: number,
    from: number,
    count: number,
    groups: number,
    place: number,
    most: number,
    tally: number,
  ): number;
  /** Writes the dot product of each row at `a` with each row at `b`. It needs no table. */
  products(a: number, aCount: number, b: number, bCount: number, length: number, out: number): void;
  /**
   * For strata of points: writes each point's pick, as integers at the start of the `scratch` of
   * `stratify`; see `balancedSample`. `place` is where its random numbers begin, `turns` has a bit
   * for each halving, and the error keeps the share `fade` of itself at each step.
   */
  pick(
    list: number,
    count: number,
    ends: number,
    place: number,
    turns: number,
    fade: number,
    scratch: number,
    out: number,
  ): void;
}
