// Opens the files that a command's arguments name.

import { defer, finalize, type Observable } from 'rxjs';
import type { TextInput } from '../nodeReader.js';
import { readFiles, type ReadFilesOptions } from '../sources/readFiles.js';
import { note } from './terminal.js';
import { existsSync } from 'node:fs';
import { shellWord } from '../../lib/columns/schema.js';
import { IoError } from '../../lib/model/errors.js';

/** The bytes of the inputs, or of standard input. On a terminal, a bar shows the progress. */
export async function openInputs(
  inputs: readonly string[],
  options: ReadFilesOptions,
  showProgress = true,
): Promise<Observable<TextInput>> {
  const paths = inputs.length > 0 ? inputs : ['-'];
  paths.forEach(refuseUrl);
  if (paths.includes('-') && process.stdin.isTTY) {
    note('reading standard input; end it with Ctrl-D');
    return readFiles(paths, options);
  }
  if (!showProgress || !process.stderr.isTTY) return readFiles(paths, options);
  const { SingleBar } = await import('cli-progress');
  return defer(() => {
    let bar: InstanceType<typeof SingleBar> | undefined;
    const onProgress = (read: number, total?: number): void => {
      const payload = { megabytes: (read / 1e6).toFixed(1) };
      if (!bar) {
        const format = total ? '{bar} {percentage}%  {megabytes} MB' : '{megabytes} MB read';
        bar = new SingleBar({
          format,
          clearOnComplete: true,
          linewrap: true,
          barCompleteChar: '█',
          barIncompleteChar: '░',
          barsize: 30,
        });
        bar.start(total ?? Number.MAX_SAFE_INTEGER, read, payload);
      }
      bar.update(read, payload);
    };
    return readFiles(paths, { ...options, onProgress }).pipe(finalize(() => bar?.stop()));
  });
}

/** The command downloads nothing, but says how to. */
function refuseUrl(path: string): void {
  const scheme = /^(https?|ftp|mqtts?|wss?|tcp):\/\//i.exec(path)?.[1];
  if (!scheme || existsSync(path)) return;
  const words = process.argv.slice(2).map((word) => (word === path ? '-' : shellWord(word)));
  const remedy = /^(?:http|ftp)/i.test(scheme)
    ? `pipe it in: curl -fsSL ${shellWord(path)} | probi ${words.join(' ')}`
    : 'probi watch reads a live feed';
  throw new IoError(`cannot read a URL; ${remedy}`);
}
