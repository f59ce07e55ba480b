import { createHash } from 'node:crypto';
import { realpath, rm } from 'node:fs/promises';
import { connect, createServer, type Server } from 'node:net';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { codeOf } from './errors.js';

/**
 * Locks a path against other processes on this machine, and returns how to unlock it, or undefined if it is
 * taken. The lock is a listening socket, so it ends with its process and kill -9 leaves nothing stale.
 */
export async function tryLock(path: string): Promise<(() => Promise<void>) | undefined> {
  const canonical = await realpath(path).catch(() => resolve(path));
  const name = `dirsync-${createHash('sha256').update(canonical).digest('hex').slice(0, 24)}`;
  const server = await listenOn(name);
  return server && (() => new Promise((done) => server.close(() => done())));
}

async function listenOn(name: string): Promise<Server | undefined> {
  if (process.platform === 'linux') return listen(`\0${name}`);
  if (process.platform === 'win32') return listen(`\\\\.\\pipe\\${name}`);
  // Elsewhere the socket is a file, which outlives a killed process.
  const file = join(tmpdir(), name);
  if (await isAnswering(file)) return undefined;
  await rm(file, { force: true });
  return listen(file);
}

function listen(address: string): Promise<Server | undefined> {
  return new Promise((done, fail) => {
    const server = createServer((socket) => socket.destroy()).unref();
    server.once('error', (error) => (codeOf(error) === 'EADDRINUSE' ? done(undefined) : fail(error)));
    server.listen(address, () => done(server));
  });
}

function isAnswering(file: string): Promise<boolean> {
  return new Promise((done) => {
    const socket = connect(file, () => {
      socket.destroy();
      done(true);
    });
    socket.once('error', () => done(false));
  });
}
