// The way from input to nodes, as every ready pipeline, command and worker assembles it.

import type { ParseOptions } from '../lib/columns/parseOptions.js';
import type { Line } from '../lib/columns/recordReader.js';
import { Parser, type ScannedLines } from '../lib/formats/parser.js';
import type { ScanPlan } from '../lib/kernels/scanPlan.js';
import type { Batch } from '../lib/model/batch.js';
import type { NodeSink } from '../lib/model/nodeRun.js';
import { sinkBefore, type ParseInput, type RecordInput, type Stage } from '../lib/model/reading.js';
import type { StageStore } from '../lib/model/stageStore.js';
import { Intake } from '../lib/nodes/intake.js';
import type { RowNeeds } from '../lib/nodes/rowChecks.js';
import type { Tally } from '../lib/nodes/tally.js';
import { forgettingFrom } from '../lib/summary/forgetting.js';
import type { ClusterTextOptions } from './settings/options.js';
import type { LikelyKey } from '../lib/columns/selection.js';
import { sigmaColumns } from '../lib/model/sigma.js';

export type TextInput = ParseInput | RecordInput | ScannedLines;

/** `needs` adds to what the options demand of each row. */
export function openIntake(
  options: ClusterTextOptions,
  tally: Tally,
  sink: NodeSink,
  needs?: RowNeeds,
): Intake {
  const { nodeSize = 1, geo, parse = {} } = options;
  const { live, skipBad, onNote } = parse;
  const forgetting = forgettingFrom(options);
  const time = forgetting?.clock === 'time';
  const settings = {
    ...options,
    nodeSize,
    live,
    skipBad,
    onNote,
    forgetting,
    needs: { geo, time, ...needs },
  };
  return new Intake(settings, tally, sink);
}

/** Parses text into an intake. */
export class NodeReader implements Stage<TextInput> {
  readonly parser: Parser;
  private intake: Intake;

  constructor(
    private readonly options: ClusterTextOptions,
    private readonly tally: Tally,
    private readonly sink: NodeSink,
    onBatch?: (batch: Batch) => void,
  ) {
    this.intake = openIntake(options, tally, sink);
    const { checkpoint = options.checkpoint, onSkip = tally.skip } = options.parse ?? {};
    const sigma = sigmaColumns(options.sigma) ?? options.parse?.sigma;
    const parsing: ParseOptions = { ...options.parse, sigma, checkpoint, onSkip };
    const take = (batch: Batch): void => {
      onBatch?.(batch);
      this.intake.pushBatch(batch, true);
    };
    this.parser = new Parser(parsing, sinkBefore(sink, take));
  }

  get likelyKey(): LikelyKey | undefined {
    return this.parser.likelyKey;
  }

  get plan(): ScanPlan | undefined {
    return this.parser.plan;
  }

  push(input: TextInput): void {
    this.parser.push(input);
  }

  /** Drops the unfinished nodes, and guesses the columns again from these lines. */
  startOver(lines: readonly Line[], checkpoint: StageStore | undefined): void {
    this.intake = openIntake({ ...this.options, checkpoint }, this.tally, this.sink);
    this.parser.guessAgain(lines);
  }

  finish(): void {
    this.parser.finish();
    this.intake.finish();
  }
}
