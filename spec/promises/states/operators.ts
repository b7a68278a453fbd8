// Scenarios for pipelines in code, whose checkpoint is taken between two inputs.
import { Subject, type Observable } from 'rxjs';
import { outline, pick, type Build, type Scenario } from './scenario.js';

type Stages = (probi: any, inputs: Observable<any>, options: object) => Observable<any>;

export interface Cut {
  before: unknown[] | (() => unknown[]);
  after: unknown[];
}

/** The outcome describes what is emitted and skipped after the cut. */
function cutScenario({ before, after }: Cut, stages: Stages, describe: (all: any[]) => object) {
  function start({ probi }: Build, saved?: Uint8Array) {
    const checkpoint = probi.createCheckpoint(saved);
    const inputs = new Subject();
    const emitted: unknown[] = [];
    const skipped: unknown[] = [];
    const onSkip = (skip: unknown) => skipped.push(pick(skip, 'cause count line'));
    const ended = new Promise<void>((complete, error) =>
      stages(probi, inputs, { checkpoint, onSkip }).subscribe({
        next: (value) => emitted.push(value),
        complete,
        error,
      }),
    );
    return {
      save(): Uint8Array {
        for (const input of Array.isArray(before) ? before : before()) inputs.next(input);
        emitted.length = skipped.length = 0;
        return checkpoint.toBytes();
      },
      async finish() {
        for (const input of after) inputs.next(input);
        inputs.complete();
        await ended;
        return { ...describe(emitted), skipped };
      },
    };
  }
  return {
    async freeze(build) {
      const pipeline = start(build);
      return { files: { ckpt: pipeline.save() }, outcome: await pipeline.finish() };
    },
    resume: (build, _, { ckpt }) => start(build, ckpt).finish(),
  } satisfies Scenario;
}

const describeNodes = (nodes: any[]) => ({
  nodes: nodes.map((node) => ({
    ...pick(node, 'key time weight columns'),
    coordinates: [...node.coordinates],
    probabilities: [...node.probabilities],
    median: node.median && [...node.median],
  })),
});

interface NodeSettings {
  /** Without it, the inputs are readings. */
  parse?: object;
  size?: number | string;
  toNodes?: object;
  weiszfeld?: object;
}

/** From text or readings to nodes, all of which must be exactly right. */
export function nodesScenario(settings: NodeSettings & Cut) {
  const { parse, size = 1, toNodes, weiszfeld } = settings;
  const stages: Stages = (probi, inputs, options) => {
    const readings = parse ? inputs.pipe(probi.parse({ ...parse, ...options })) : inputs;
    const nodes = readings.pipe(probi.toNodes(size, { ...toNodes, ...options }));
    if (!weiszfeld) return nodes;
    return nodes.pipe(probi.weiszfeld({ ...weiszfeld, ...pick(options, 'checkpoint') }));
  };
  return cutScenario(settings, stages, describeNodes);
}

export function readyScenario(name: 'clusterText' | 'clusterReadings', settings: object, cut: Cut) {
  return cutScenario(
    cut,
    (probi, inputs, options) => probi[name](inputs, 2, { ...settings, ...options }),
    (clusterings) => ({ clusterings: clusterings.length, last: outline(clusterings.at(-1)) }),
  );
}

/** From readings of devices to their events, against two fixed centers. */
export function eventsScenario(centers: number[][], cut: Cut) {
  return cutScenario(
    cut,
    (probi, inputs, options) =>
      inputs.pipe(
        probi.toNodes(1, options),
        probi.detectEvents(probi.kMedian(centers, 2), pick(options, 'checkpoint')),
      ),
    (events) => ({ events: events.map((event) => pick(event, 'event node id from was')) }),
  );
}
