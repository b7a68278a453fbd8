import { defer, finalize, type Observable } from 'rxjs';
import { fromFile } from '../sources/fromFile.js';
import { note } from './terminal.js';

/** The bytes of the inputs, or of standard input. On a terminal, a bar shows the progress. */
export async function openInputs(
  inputs: readonly string[],
  showProgress = true,
): Promise<Observable<Uint8Array>> {
  const paths = inputs.length > 0 ? inputs : ['-'];
  if (paths.includes('-') && process.stdin.isTTY) {
    note('reading standard input; end it with Ctrl-D');
    return fromFile(paths);
  }
  if (!showProgress || !process.stderr.isTTY) return fromFile(paths);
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
    return fromFile(paths, { onProgress }).pipe(finalize(() => bar?.stop()));
  });
}
