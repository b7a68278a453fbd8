// Names a job's streams, buckets and subjects, and maps a key to its partition.

/** The names of a job's streams, buckets and subjects on the server. */
export class JobNames {
  /** Holds the keys `job`, `columns` and `state.<partition>`. */
  readonly stateBucket: string;
  /** Holds the keys `worker.<id>` and `lease.<partition>`. */
  readonly leaseBucket: string;

  constructor(private readonly job: string) {
    this.stateBucket = `probi_${job}_state`;
    this.leaseBucket = `probi_${job}_leases`;
  }

  /** With a stream of its own, a partition's sequence has no gaps but those of lost messages. */
  stream(partition: number): string {
    return `PROBI_${this.job}_${partition}`;
  }

  subject(partition: number): string {
    return `probi.${this.job}.${partition}`;
  }

  objectBucket(partition: number): string {
    return `probi_${this.job}_${partition}`;
  }

  objectStream(partition: number): string {
    return `OBJ_${this.objectBucket(partition)}`;
  }

  /** Whether this is one of the job's streams, other than that of the state bucket. */
  owns(stream: string): boolean {
    const partition = Number(/_(\d+)$/.exec(stream)?.[1]);
    const own = [this.stream(partition), this.objectStream(partition), streamOf(this.leaseBucket)];
    return own.includes(stream);
  }
}

/** The stream behind a key-value bucket. */
export function streamOf(bucket: string): string {
  return `KV_${bucket}`;
}

/** FNV-1a, as in the server's `partition()` mapping, so both send a device to one partition. */
export function partitionOf(key: string, partitions: number): number {
  let hash = 0x811c9dc5;
  // Text in ASCII is its own UTF-8, and this runs for every reading.
  const octets = /^[ -~]*$/.test(key) ? key : Buffer.from(key).toString('latin1');
  for (let at = 0; at < octets.length; at++) {
    hash = Math.imul(hash ^ octets.charCodeAt(at), 0x01000193);
  }
  return (hash >>> 0) % partitions;
}
