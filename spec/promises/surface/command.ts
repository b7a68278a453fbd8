// What the command takes and gives: its flags, the fields of its JSON, and the live page's routes.
import type { Command } from 'commander';
import { writeFileSync } from 'node:fs';
import { launch, until } from '../../support/launch.js';
import { deviceAt, pointAt, run, span, text, timeAt, type Place } from '../states/scenario.js';
import type { Surface } from './listing.js';

/** Hidden flags too. `=` ends a flag that needs a value, and `[=]` one that may have one. */
export function flagSurface(command: Command, path = command.name()): Surface {
  const flags = command.options.flatMap(({ short, long, required, optional }) =>
    [short, long].flatMap((flag) => (flag ? flag + (required ? '=' : optional ? '[=]' : '') : [])),
  );
  const subcommands = command.commands.flatMap((one) => [one.name(), ...one.aliases()]);
  return Object.assign(
    { [`flags of ${path}`]: flags.sort(), [`commands of ${path}`]: subcommands },
    ...command.commands.map((one) => flagSurface(one, `${path} ${one.name()}`)),
  );
}

/** The path of every field, such as `curve.cost`. Lists add nothing to a path. */
function fieldsOf(value: unknown): string[] {
  if (Array.isArray(value)) return [...new Set(value.flatMap(fieldsOf))].sort();
  if (typeof value !== 'object' || value === null) return [];
  return Object.entries(value).flatMap(([name, inner]) => [
    name,
    ...fieldsOf(inner).map((path) => `${name}.${path}`),
  ]);
}

const ROWS = text([
  'time,device,x,y',
  ...span(0, 24, (at) => `${timeAt(at)},${deviceAt(at)},${pointAt(at)}`),
]);

/** Runs each call on the same rows. Calls of one command together show all its optional fields. */
function printedFields(bin: string, { file }: Pick<Place, 'file'>, calls: string[], more = '') {
  const printed: Record<string, unknown[]> = {};
  for (const call of calls) {
    const [line, saveAs] = call.split(' > ');
    const args = `${line} --json ${more}`.trim().split(' ');
    const { lines, stdout } = run({ bin }, args, { input: ROWS, cwd: file('.') });
    if (saveAs) writeFileSync(file(saveAs), stdout);
    (printed[`fields of probi ${/^(job )?\w+/.exec(line)![0]}`] ??= []).push(lines);
  }
  return Object.fromEntries(Object.entries(printed).map(([name, all]) => [name, fieldsOf(all)]));
}

export const fieldSurface = (bin: string, place: Pick<Place, 'file'>): Surface =>
  printedFields(bin, place, [
    'cluster -k 2..3 --standardize > scaled.json',
    'cluster -k 2 --geo y,x > geo.json',
    'cost --centers scaled.json',
    'cost --centers geo.json',
    'assign --centers scaled.json',
    'summarize -k 2 --standardize --time time --half-life 1m -o scaled.probi',
    'summarize -k 2 --geo y,x --window 100 -o geo.probi',
    'merge geo.probi geo.probi -o merged.probi',
    'inspect scaled.probi',
    'inspect geo.probi',
    'watch -k 2 --standardize --key device --time time --every 8 --assign',
    'watch -k 2 --geo y,x',
  ]);

export async function jobFieldSurface(bin: string, place: Place): Promise<Surface> {
  const print = (...calls: string[]) =>
    printedFields(bin, place, calls, `--server ${place.server}`);
  const nodes = '--key device --time time --node-window 2s --lateness 1s';
  const made = print(
    `job create scaled -k 2 --partitions 1 --columns x,y --scale 1,2 --half-life 1m ${nodes}`,
    'job create geo -k 2 --partitions 1 --geo y,x --window 100',
    'publish scaled',
    'publish geo',
  );
  const workers = ['scaled', 'geo'].map((job) =>
    launch(process.execPath, [bin, 'worker', job, '--server', place.server]),
  );
  try {
    const gathers = ['scaled', 'geo'].map((job) => `gather ${job} --once --wait 1m`);
    return { ...made, ...print(...gathers, 'job show scaled', 'job show geo') };
  } finally {
    await Promise.all(workers.map((worker) => worker.kill()));
  }
}

export async function routeSurface(bin: string): Promise<Surface> {
  const watcher = launch(process.execPath, [bin, ...'watch -k 2 --every 8 --ui 0'.split(' ')]);
  try {
    watcher.child.stdin.write(ROWS);
    const [url] = await until('the page', () => /http:\S+(?=\/\s)/.exec(watcher.stderr));
    await until('a clustering', () => watcher.stdout);
    const routes: string[] = [];
    let state: any = {};
    for (const path of ['/', '/state']) {
      for (const method of ['GET', 'HEAD']) {
        const response = await fetch(url + path, { method });
        const body = await response.text();
        if (!response.ok) continue;
        routes.push(`${method}:${path}:${response.headers.get('content-type')?.split(';')[0]}`);
        if (path === '/state' && body) state = JSON.parse(body);
      }
    }
    // The rest of the state is how the page draws itself, and changes with the page.
    const fields = [...Object.keys(state), ...fieldsOf({ view: { result: state.view?.result } })];
    return { 'routes of the live page': routes, 'fields of /state': [...new Set(fields)] };
  } finally {
    await watcher.kill();
  }
}
