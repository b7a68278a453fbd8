// The worker thread of `pLloydPPInThread`: it answers each summary with its clustering.

import { parentPort } from 'node:worker_threads';
import type { Clustering } from '../../lib/model/clustering.js';
import { Solver, type SolverSettings, type SolverState } from '../../lib/cluster/solver.js';
import { unpackNodes } from '../../lib/summary/packedNodes.js';
import type { PackedNodes } from '../../lib/summary/packedSchema.js';
import { createSummary, type SummaryFacts } from '../../lib/model/summary.js';

export interface Question {
  readonly settings: SolverSettings;
  readonly state: SolverState | undefined;
  readonly facts: SummaryFacts;
  readonly nodes: PackedNodes;
}

export type Answer =
  | { readonly clustering: Clustering; readonly state: SolverState }
  | { readonly error: { readonly name: string; readonly message: string } };

function answer({ settings, state, facts, nodes }: Question): Answer {
  try {
    const solver = new Solver(settings, state);
    const summary = createSummary(facts, () => unpackNodes(nodes, facts.columns));
    return { clustering: solver.cluster(summary), state: solver.save() };
  } catch (error) {
    const { name, message } = error as Error;
    return { error: { name, message } };
  }
}

parentPort?.on('message', (question: Question) => parentPort?.postMessage(answer(question)));
