// What the commands store: the checkpoints and journals of `watch`, and results.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { launch, until } from '../../support/launch.js';
import {
  deviceAt,
  outline,
  pick,
  pointAt,
  run,
  span,
  text,
  timeAt,
  type Build,
  type Scenario,
} from './scenario.js';

const CAUSES = {
  missing: /(\d+) rows? with a missing value/,
  malformed: /(\d+) malformed row/,
  late: /(\d+) late row/,
  remainder: /(\d+) rows? left over/,
};

/** Watches to the end of the input. */
function watch(build: Build, flags: string, args: string[], given: object) {
  const existed = args.includes('--checkpoint') && existsSync(args.at(-1)!);
  const { lines, stderr } = run(build, ['watch', ...flags.split(' '), ...args], given);
  if (existed && !stderr.includes('going on from')) throw new Error(`not resumed: ${stderr}`);
  const last = lines.at(-1);
  const { clusters, ...rest } = outline(last);
  const causes = Object.entries(CAUSES).map(([cause, note]) => [cause, note.exec(stderr)?.[1]]);
  return {
    ...pick(last, 'nodes rows skipped geo'),
    ...rest,
    // The ids depend on when lines happened to be printed.
    clusters: clusters.map((cluster) => pick(cluster, 'place tenthsOfWeight')),
    causes: Object.fromEntries(causes),
  };
}

function fileScenario(flags: string, before: string[], after: string[]): Scenario {
  const watchFile = (build: Build, path: string, lines: string[], ...args: string[]) => {
    writeFileSync(path, text(lines));
    // By its name alone, since the checkpoint keeps the path as given.
    return watch(build, flags, [basename(path), '--no-follow', ...args], { cwd: dirname(path) });
  };
  const all = [...before, ...after];
  return {
    async freeze(build, { file }) {
      watchFile(build, file('feed'), before, '--checkpoint', file('ckpt'));
      const files = { ckpt: readFileSync(file('ckpt')) };
      return { files, outcome: watchFile(build, file('feed'), all) };
    },
    async resume(build, { file, version }, { ckpt }) {
      writeFileSync(file('ckpt'), ckpt);
      // A row that was read before is changed, so that reading the file anew gives another outcome.
      // Later versions would notice that, and rightly read it anew.
      const middle = before.length >> 1;
      const blank = ' '.repeat(Buffer.byteLength(all[middle]));
      const changed = version === 'v1' ? all.with(middle, blank) : all;
      return watchFile(build, file('feed'), changed, '--checkpoint', file('ckpt'));
    },
  };
}

const HEADER = 'time,device,x,y';
const row = (at: number) => `${timeAt(at)},${deviceAt(at)},${pointAt(at)}`;
const badRows = (at: number) => [
  `${timeAt(at)},a,,1`,
  `${timeAt(at)},a,1,NA`,
  `${timeAt(at)},b,oops,1`,
];

/** A watcher of standard input is stopped once, and then killed with rows in its journal. */
function journalScenario(): Scenario {
  const flags = '-k 2 --key device --time time --node-size 2';
  const saved = [HEADER, ...span(0, 13, row)];
  const journaled = [[...badRows(13), ...span(13, 20, row)], span(20, 29, row)];
  const after = span(29, 40, row);
  return {
    async freeze(build, { file }) {
      const feed = async (signal: NodeJS.Signals, ...pieces: [string[], number][]) => {
        const saving = ['--checkpoint', file('ckpt'), '--checkpoint-every', '1h', '--every', '1'];
        const watcher = launch(process.execPath, [
          build.bin,
          'watch',
          ...flags.split(' '),
          ...saving,
        ]);
        for (const [lines, nodes] of pieces) {
          watcher.child.stdin.write(text(lines));
          await until(`${nodes} nodes`, () => watcher.stdout.includes(`"nodes":${nodes},`));
        }
        await watcher.kill(signal);
      };
      await feed('SIGTERM', [saved, 6]);
      await feed('SIGKILL', [journaled[0], 10], [journaled[1], 14]);
      return {
        files: { ckpt: readFileSync(file('ckpt')), journal: readFileSync(file('ckpt.journal')) },
        outcome: watch(build, flags, [], {
          input: text([...saved, ...journaled.flat(), ...after]),
        }),
      };
    },
    async resume(build, { file }, { ckpt, journal }) {
      writeFileSync(file('ckpt'), ckpt);
      writeFileSync(file('ckpt.journal'), journal);
      return watch(build, flags, ['--checkpoint', file('ckpt')], { input: text(after) });
    },
  };
}

/** A saved result gives `cost` and `assign` their centers, columns and geometry. */
function resultScenario(command: string): Scenario {
  const input = text(['other,y,x', ...span(0, 8, (at) => `${at},${pointAt(at).reverse()}`)]);
  const resume: Scenario['resume'] = async (build, { file }, { json }) => {
    writeFileSync(file('json'), json);
    const [cost, assign] = ['cost', 'assign'].map(
      (name) => run(build, [name, '--centers', file('json'), '--json'], { input }).lines,
    );
    return {
      cost: pick(cost[0], 'centers cost costs weights ids columns scale geo rows'),
      assign: assign.map((line) => pick(line, 'node cluster distance score')),
    };
  };
  return {
    async freeze(build, place) {
      const json = Buffer.from(run(build, command.split(' '), { input }).stdout);
      return { files: { json }, outcome: await resume(build, place, { json }) };
    },
    resume,
  };
}

const european = (at: number) =>
  `${at};'${deviceAt(at)}';${pointAt(at).join(';').replaceAll('.', ',')};${1 + (at % 3)}`;
const fix = (at: number) =>
  JSON.stringify({ id: at >> 1, p: 0.5, lat: pointAt(at >> 1)[1], lon: pointAt(at >> 1)[0] });

export const commands = {
  'watch-skipped-rows': fileScenario(
    '-k 2 --key device --time time --node-window 4s --lateness 2s',
    [HEADER, ...span(0, 10, row), ...badRows(10), ...span(10, 50, row), row(1), row(50)],
    [row(51), row(2), ...badRows(52), ...span(52, 64, row)],
  ),
  'watch-many-flags': fileScenario(
    "-k 2 --columns x,4 --key device --time t --time-unit s --weight w --missing -999 --format csv --delimiter semicolon --decimal comma --quote ' --comment ! --header --skip-lines 1 --encoding utf-8 --date-order dmy --skip-bad --node-size 3 --remainder keep --size 16 --seed 7 --standardize --half-life 1m",
    ['Plant 7', 't;device;x;y;w', '! calibrated', ...span(0, 121, european), '121;a;-999;1;1'],
    ['! checked', '121;a;-999;1;1', ...span(121, 140, european)],
  ),
  'watch-node-ids-on-the-globe': fileScenario(
    '-k 2 --geo lat,lon --node-id id --probability p --variant paper --window 1000',
    span(0, 61, fix),
    span(61, 80, fix),
  ),
  'watch-journal': journalScenario(),
  'result-standardized': resultScenario('cluster -k 2..3 --columns x,y --standardize --json'),
  'result-geographic': resultScenario('cluster -k 2 --geo y,x --json'),
  'result-of-watch': resultScenario('watch -k 2 --columns x,y --every 4'),
};
