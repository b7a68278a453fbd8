// The lock file that keeps two processes from using one checkpoint.

import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { IoError } from '../../../lib/model/errors.js';
import { fileError } from '../../sources/files.js';
import { claimSocket } from './ownerSocket.js';

/** How long a lock may stay empty while its owner is writing it. */
const WRITING_MS = 200;

/** Takes `path.lock` for this process, also from a dead owner. Returns the unlock function. */
export async function lock(path: string): Promise<() => void> {
  const lockPath = `${path}.lock`;
  const ours = `${process.pid} ${startTimeOf(process.pid) ?? ''}\n`;
  const inUse = (): IoError => {
    const owner = /^\d+/.exec(read(lockPath))?.[0];
    const by = owner ? `process ${owner}` : 'another process';
    return new IoError(`${path} is in use by ${by}; a checkpoint serves one feed`);
  };
  const socket = await claimSocket(path);
  if (socket === 'in use') throw inUse();
  const unlock = (): void => {
    process.off('exit', unlock);
    if (read(lockPath) === ours) rmSync(lockPath, { force: true });
    socket?.release();
  };
  try {
    while (!create(lockPath, ours, path)) {
      if (read(lockPath) === '') await sleep(WRITING_MS);
      const theirs = read(lockPath);
      const [, pid, startTime] = /^([1-9]\d*) (.*)\n$/.exec(theirs) ?? [];
      // Without a start time, a process id proves less than the socket of a dead owner does.
      const mayRun = pid && (startTime !== '' || !socket?.ownerHasDied);
      if (mayRun && isRunning(Number(pid), startTime)) throw inUse();
      // A kill in the middle of a save leaves its temporary file behind.
      if (pid) rmSync(`${path}.${pid}.tmp`, { force: true });
      if (read(lockPath) === theirs) rmSync(lockPath, { force: true });
    }
  } catch (error) {
    socket?.release();
    throw error instanceof IoError ? error : fileError('write', lockPath, error);
  }
  process.on('exit', unlock);
  return unlock;
}

function create(lockPath: string, content: string, path: string): boolean {
  try {
    writeFileSync(lockPath, content, { flag: 'wx' });
    return true;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'EEXIST') return false;
    throw fileError('write', path, error);
  }
}

function read(path: string): string {
  try {
    return readFileSync(path, 'utf8');
  } catch {
    return '';
  }
}

/** On Linux, the boot id and start time, which tell a process from a later one with the same id. */
function startTimeOf(pid: number): string | undefined {
  const status = read(`/proc/${pid}/stat`);
  if (status === '') return undefined;
  const fields = status.slice(status.lastIndexOf(')') + 2).split(' ');
  const [state, startTicks] = [fields[0], fields[19]];
  if (state === 'Z' || state === 'X') return 'dead';
  return `${read('/proc/sys/kernel/random/boot_id').trim()}/${startTicks}`;
}

function isRunning(pid: number, startTime: string): boolean {
  try {
    process.kill(pid, 0);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EPERM') return false;
  }
  return (startTimeOf(pid) ?? startTime) === startTime;
}
