// What checkpoints hold of the parser. These shapes are stored for good: a change needs a
// migration. They name no other type, so that a rename elsewhere fails to compile.

/** The stage `parse`. */
export interface StoredParser {
  version: 1;
  items: number;
  choice?: {
    names: ByRole<string>;
    named: boolean;
    width: number;
    binding: ByRole<number>;
    units?: (string | null)[];
  };
  columns: readonly string[];
  times: {
    orders: ('dmy' | 'mdy' | 'ymd')[];
    unit: 's' | 'ms' | 'us' | 'ns' | 'ticks' | 'days' | 'epoch' | 'digits' | null;
    last?: number;
  };
  stream: StoredRouter;
  messages?: StoredRouter;
  objects?: StoredObjects;
  readers?: StoredRowReaders;
  splitter: StoredSplitter;
}

export interface StoredRowReaders {
  hasTopics?: boolean;
  units?: [metric: string, unit: string][];
  influx?: { metric: string | number; time: (string | number)[]; owners: [string, string][] };
}

export interface StoredObjects {
  kind: { source?: string; patience: 'file' | 'stream' | 'feed' };
  count: number;
  json: StoredJson;
}

export interface StoredSplitter {
  /** Bytes that are not yet known to be, or not yet turned into, UTF-8. */
  raw: Uint8Array;
  cutLine: Uint8Array;
  wide: 'utf-16le' | 'utf-16be' | 'no' | 'unknown';
  afterReturn: boolean;
  overflowing: boolean;
}

export interface StoredRouter {
  kind: { source?: string; patience: 'file' | 'stream' | 'feed'; isMixed: boolean };
  line: number;
  hasJson: boolean;
  overflowsJson: boolean;
  tables: StoredDelimited;
  json: StoredJson;
  records?: StoredRecordLines;
  hasEvents?: boolean;
  cutLine?: Line;
}

export interface StoredRecordLines {
  syntax?: string;
  held: Line[];
  joined?: { fields: Record<string, unknown>; at: Line };
  labels: string[];
}

export interface StoredDelimited {
  table?: Table;
  held: Line[];
  heldCharacters: number;
  quoted: Line[];
  quotedCharacters: number;
  topics: [string, Table][];
  shortRow?: { at: Line; reason: string; column?: string };
}

export interface StoredJson {
  splitter: {
    open: Line | null;
    brackets: string;
    last: string;
    inString: boolean;
    escaped: boolean;
    list: Line | null;
    skipping: boolean;
  };
  records: {
    style: NumberStyle;
    arrays?: { names: readonly string[]; binding: ByRole<number> };
    arrayHeader?: string[];
    hasRead?: boolean;
    unmatched?: { names: string[]; at: Line };
  };
  held: Line[];
  isSettled: boolean;
  senml?: { bn?: string; bt?: number; bu?: string; bv?: number };
}

interface Table {
  dialect: { delimiter: string; quote: string; joinsTimes?: boolean; hasStamps?: boolean };
  names: readonly string[];
  named: boolean;
  binding: ByRole<number>;
  style: NumberStyle;
  firstKind: 'number' | 'time' | 'text' | 'missing';
  preamble: readonly string[];
  hasTotalLabels: boolean;
}

interface Line {
  text: string;
  line: number;
  source?: string;
  topic?: string;
}

interface NumberStyle {
  mark: '.' | ',' | null;
  basis: 'assumed' | 'seen' | 'declared';
  grouped: boolean;
}

type ByRole<Value> = Record<
  'coordinates' | 'key' | 'time' | 'weight' | 'nodeId' | 'probability' | 'sigma',
  readonly Value[]
>;

/** A copy of a state. One saved before the role `sigma` existed gets it, without columns. */
export function withEveryRole<State>(state: State): State {
  return JSON.parse(JSON.stringify(state), (_, value) =>
    Array.isArray(value?.coordinates) && Array.isArray(value.nodeId)
      ? { sigma: [], ...value }
      : value,
  );
}
