import { spawn } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir, userInfo } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { findProgram } from './needs.js';
import { endWithTest, freePort, until } from './process.js';

/** The settings that docs/live.md asks for. */
const DURABLE = ['allow_anonymous true', 'persistence true', 'max_queued_messages 0'];

/** A mosquitto of this test's own, on a free loopback port. */
export async function startMosquitto(settings = DURABLE) {
  const folder = mkdtempSync(join(tmpdir(), 'probi-mosquitto-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  const port = await freePort();
  const config = join(folder, 'mosquitto.conf');
  const common = [`user ${userInfo().username}`, `persistence_location ${folder}/`];
  writeFileSync(config, [...common, `listener ${port} 127.0.0.1`, ...settings, ''].join('\n'));

  async function start() {
    const child = spawn(findProgram('mosquitto')!, ['-c', config], {
      stdio: ['ignore', 'ignore', 'pipe'],
    });
    const ended = endWithTest(child);
    let log = '';
    child.stderr.on('data', (text) => (log += text));
    await until(() => / running/.test(log) || child.exitCode !== null);
    if (child.exitCode !== null) throw new Error(`mosquitto did not start: ${log}`);
    return () => (child.kill('SIGTERM'), ended);
  }

  let stop = await start();
  return {
    port,
    url: `mqtt://127.0.0.1:${port}`,
    async restart() {
      await stop();
      stop = await start();
    },
  };
}
