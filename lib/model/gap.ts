// What a live source tells when it cannot hand over each reading exactly once.

/** A place in a feed where readings are missing, or may be. */
export interface Gap {
  /** A line for people: the place, the cause, and the size if it is known. */
  readonly message: string;
  /** How many messages or lines are missing, at least. 0 is a doubt: some may be missing or doubled. */
  readonly lost: number;
  /** The size of what is missing, where it is known. */
  readonly bytes?: number;
}

/** What a feed has told of gaps and doubles so far. */
export interface GapCounts {
  /** Messages or lines that are known to be missing. A gap of unknown size counts as one. */
  readonly lost: number;
  /** The size of those gaps whose size is known. */
  readonly lostBytes: number;
  /** Messages or lines that came again, and were not counted again. */
  readonly duplicates: number;
  /** The times that readings may have been lost or counted twice, and the source cannot tell. */
  readonly doubts: number;
}

export const NO_GAPS: GapCounts = { lost: 0, lostBytes: 0, duplicates: 0, doubts: 0 };
