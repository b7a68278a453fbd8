import { existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir, userInfo } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { findProgram } from './needs.js';
import { freePort, launchInTest, until } from './process.js';

/** The settings that docs/live.md asks for. */
export const DURABLE = ['allow_anonymous true', 'persistence true', 'max_queued_messages 0'];

/** A mosquitto of this test's own, on a free loopback port. */
export async function startMosquitto(settings = DURABLE) {
  const folder = mkdtempSync(join(tmpdir(), 'probi-mosquitto-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  const port = await freePort();
  const config = join(folder, 'mosquitto.conf');
  const common = [`user ${userInfo().username}`, `persistence_location ${folder}/`];
  writeFileSync(config, [...common, `listener ${port} 127.0.0.1`, ...settings, ''].join('\n'));

  async function start() {
    const run = launchInTest(findProgram('mosquitto')!, ['-c', config]);
    await until(() => / running/.test(run.stderr) || run.child.exitCode !== null);
    if (run.child.exitCode !== null) throw new Error(`mosquitto did not start: ${run.stderr}`);
    return run;
  }

  let run = await start();
  return {
    port,
    url: `mqtt://127.0.0.1:${port}`,
    signal: (signal: NodeJS.Signals) => run.child.kill(signal),
    /** After SIGKILL it goes on from its last save. */
    async restart(signal: NodeJS.Signals = 'SIGTERM', meanwhile?: () => Promise<unknown>) {
      await run.kill(signal);
      await meanwhile?.();
      run = await start();
    },
    async save() {
      const saves = () => run.stderr.split('Saving in-memory').length;
      const before = saves();
      run.child.kill('SIGUSR1');
      await until(() => saves() > before && existsSync(join(folder, 'mosquitto.db')));
    },
  };
}
