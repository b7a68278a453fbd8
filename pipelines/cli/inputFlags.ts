import type { Command } from 'commander';

/** The flags of `addInputFlags`, as commander hands them over. */
export interface InputFlags {
  readonly columns?: string;
  readonly geo?: string;
  readonly key?: string;
  readonly time?: string;
  readonly weight?: string;
  readonly missing?: string | readonly string[];
  readonly strict?: boolean;
  readonly skipBad?: boolean;
  readonly nodeSize?: string | number;
  readonly nodeWindow?: string;
  readonly lateness?: string;
  readonly remainder?: string;
  readonly nodeId?: string;
  readonly probability?: string;
  readonly format?: string;
  readonly delimiter?: string;
  readonly decimal?: string;
  readonly quote?: string;
  readonly comment?: string;
  readonly header?: boolean;
  readonly skipLines?: string | number;
  readonly encoding?: string;
  readonly dateOrder?: string;
  readonly timeUnit?: string;
}

function collect(value: string, earlier: readonly string[] = []): string[] {
  return [...earlier, value];
}

/** Adds the flags that say how input is read and made into nodes. */
export function addInputFlags(command: Command): Command {
  return command
    .optionsGroup('Columns:')
    .option('--columns <list>', 'names, dotted JSON paths or numbers from 1 (default: all numeric)')
    .option('--geo <lat,lon>', 'cluster these two columns on the globe; the cost is in meters')
    .option('--key <column>', 'the device; each has nodes of its own')
    .option('--time <column>', 'event time; a date and a time column as DATE,TIME')
    .option('--weight <column>', 'the weight of each node')
    .option(
      '--missing <list>',
      'values that mean "missing", besides empty, NA, NaN, null, ?',
      collect,
    )
    .option('--strict', 'stop at a missing value, instead of skipping its row')
    .option('--skip-bad', 'skip and count malformed rows, instead of stopping')
    .optionsGroup('Nodes:')
    .option('--node-size <count>', 'readings in a node (default: 1)')
    .option(
      '--remainder <drop|keep>',
      'what to do with unfinished nodes at the end (default: drop)',
    )
    .option('--node-window <span>', "a node of each device's readings in each span, such as 30s")
    .option('--lateness <span>', 'how long a window waits for late readings (default: one window)')
    .option('--node-id <column>', 'rows with one id are the realizations of one node')
    .option('--probability <column>', 'the probability of each realization (default: uniform)')
    .optionsGroup('Dialect (found from the input unless given):')
    .option('--format <csv|json>', 'delimited text, or JSON')
    .option('--delimiter <character>', 'a character, or comma, semicolon, tab, bar or space')
    .option('--decimal <point|comma>', 'the decimal mark; the other may group thousands')
    .option('--quote <character>', `", ' or none`)
    .option('--comment <prefix>', 'what comment lines start with, or none')
    .option('--header', 'the first line names the columns')
    .option('--no-header', 'no line names the columns')
    .option('--skip-lines <count>', 'lines to pass over at the top of each file')
    .option('--encoding <name>', 'such as utf-8, utf-16le, windows-1251 or shift_jis')
    .option('--date-order <dmy|mdy|ymd>', 'how to read a date such as 01/02/2024')
    .option('--time-unit <s|ms|us|ns|ticks>', 'the unit of times that are numbers')
    .optionsGroup('Options:');
}
