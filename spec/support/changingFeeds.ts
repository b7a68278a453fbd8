// Simulated feeds whose clusters change, and how warm solves fare on them against cold ones.
import { from } from 'rxjs';
import { createRandom } from '../../lib/model/random.js';
import { mergeReduce, pLloydPP, probiReduce } from '../../pipelines/index.js';
import { defaultSize } from '../../pipelines/summarize.js';
import { emitted, gaussian, point, range } from './streams.js';

/** Each feed has `lines` snapshots, `every` nodes apart. */
export function changingFeeds(k: number, dimension: number, every: number, lines = 10, seed = 1) {
  const [random, noise] = [createRandom(seed), gaussian(seed + 1)];
  const side = 12 * k ** (1 / dimension);
  const place = () => range(dimension).map(() => side * random());
  const [places, goals] = [range(2 * k).map(place), range(2 * k).map(place)];
  const any = (count: number) => Math.floor(count * random());
  const feed = (centerAt: (progress: number) => number[], window?: number) => () => {
    const count = every * lines;
    const nodes = range(count).map((at) => point(centerAt(at / count).map((x) => x + noise())));
    const options = { emitEvery: every, window };
    return emitted(from(nodes).pipe(mergeReduce(defaultSize(k), probiReduce(k), options)));
  };
  const drifting = (progress: number) => {
    const cluster = any(1.5 * k);
    return places[cluster].map((x, at) => x + 0.3 * progress * (goals[cluster][at] - x));
  };
  return {
    steady: feed(() => places[any(k)]),
    'steady, in a window': feed(() => places[any(k)], 2 * defaultSize(k)),
    arriving: feed((progress) => places[Math.floor(progress * k)]),
    vanishing: feed((progress) => places[any(2 * k * (1 - 0.8 * progress))], every),
    drifting: feed(drifting, 2 * every),
  };
}

/** The clusterings of the summaries, and the CPU seconds for all but the first. */
export function solveEach(summaries: any[], k: number, warmStart: boolean) {
  const clusterings: any[] = [];
  let start: NodeJS.CpuUsage | undefined;
  from(summaries)
    .pipe(pLloydPP(k, { warmStart }))
    .subscribe((clustering) => {
      clusterings.push(clustering);
      start ??= process.cpuUsage();
    });
  const { user, system } = process.cpuUsage(start);
  return { clusterings, seconds: (user + system) / 1e6 };
}

export function warmAgainstCold(summaries: any[], k: number) {
  const [cold, warm] = [false, true].map((warmStart) => solveEach(summaries, k, warmStart));
  const ratios = summaries.map((_, at) => warm.clusterings[at].cost / cold.clusterings[at].cost);
  return { worstCost: Math.max(...ratios), time: warm.seconds / cold.seconds };
}
