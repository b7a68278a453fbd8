// A socket beside a checkpoint, on which its owner listens. The kernel answers for a busy or stopped
// owner and refuses for a dead one, also to another container, where a process id means nothing.

import { createHash, randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { rmSync, statSync, symlinkSync } from 'node:fs';
import { connect, createServer, type Server } from 'node:net';
import { tmpdir } from 'node:os';
import { basename, dirname, join, resolve } from 'node:path';

interface OwnerSocket {
  /** Whether an earlier owner is known to be dead. */
  readonly ownerHasDied: boolean;
  release(): void;
}

/** The address of a socket holds 104 bytes on some systems, and a longer one is cut in silence. */
const MAX_ADDRESS_BYTES = 100;

const digest = (text: string): string =>
  createHash('sha256').update(text).digest('hex').slice(0, 12);

/** Undefined where the file system has no sockets. */
export async function claimSocket(path: string): Promise<OwnerSocket | 'in use' | undefined> {
  try {
    return await (process.platform === 'win32' ? claimPipe(path) : claimFile(path));
  } catch {
    return undefined;
  }
}

/** A named pipe goes with its owner. */
async function claimPipe(path: string): Promise<OwnerSocket | 'in use'> {
  const server = await listen(`\\\\.\\pipe\\probi-${digest(resolve(path).toLowerCase())}`);
  return server ? { ownerHasDied: true, release: () => void server.close() } : 'in use';
}

async function claimFile(path: string): Promise<OwnerSocket | 'in use'> {
  const folder = resolve(dirname(path));
  const name = `.probi-${digest(basename(path))}.sock`;
  const file = join(folder, name);
  const isLong = Buffer.byteLength(file) > MAX_ADDRESS_BYTES;
  const shortcut = isLong ? join(tmpdir(), `probi-${digest(randomUUID())}`) : undefined;
  const address = join(shortcut ?? folder, name);
  if (Buffer.byteLength(address) > MAX_ADDRESS_BYTES) throw new Error('no short address');
  if (shortcut) symlinkSync(folder, shortcut);
  try {
    const changed = (): number | undefined => statSync(file, { throwIfNoEntry: false })?.ctimeMs;
    for (let ownerHasDied = false; ; ownerHasDied = true) {
      const server = await listen(address);
      if (server) {
        const release = (): void => {
          if (shortcut && server.listening) rmSync(file, { force: true });
          server.close();
        };
        return { ownerHasDied, release };
      }
      const before = changed();
      if (await answers(address)) return 'in use';
      // Another process may have taken over meanwhile.
      if (changed() === before) rmSync(file, { force: true });
    }
  } finally {
    if (shortcut) rmSync(shortcut, { force: true });
  }
}

/** Undefined if the address is taken. */
async function listen(path: string): Promise<Server | undefined> {
  const server = createServer((caller) => caller.destroy()).unref();
  try {
    await once(server.listen({ path, exclusive: true, writableAll: true }), 'listening');
    return server.on('error', () => undefined);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'EADDRINUSE') return undefined;
    throw error;
  }
}

async function answers(path: string): Promise<boolean> {
  const socket = connect(path).on('error', () => undefined);
  try {
    await once(socket, 'connect');
    return true;
  } catch (error) {
    const { code = '' } = error as NodeJS.ErrnoException;
    if (['ECONNREFUSED', 'ENOENT', 'ENOTSOCK'].includes(code)) return false;
    // A busy owner's queue of callers may be full.
    if (code === 'EAGAIN' || code === 'ECONNRESET') return true;
    throw error;
  } finally {
    socket.destroy();
  }
}
