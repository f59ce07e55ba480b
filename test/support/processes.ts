import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

/** Where downloaded and built servers are kept between runs. */
export const TEST_CACHE = process.env.DIRSYNC_TEST_CACHE ?? join(homedir(), '.cache/dirsync');

export async function freePort(host = '127.0.0.1') {
  const server = createServer().listen(0, host);
  await once(server, 'listening');
  const { port } = server.address();
  await new Promise((resolve) => server.close(resolve));
  return port;
}

export function portIsOpen(port, host = '127.0.0.1') {
  return new Promise((resolve) => {
    const socket = connect(port, host, () => resolve(Boolean(socket.destroy())));
    socket.on('error', () => resolve(false));
  });
}

/** Starts a server and waits until `ready()` is true. A server that is missing or dies is an error. */
export async function startServer(command, args, ready, options = {}) {
  const env = { ...process.env, PATH: `${process.env.PATH}:/usr/sbin`, ...options.env };
  const child = spawn(command, args, { ...options, env });
  let output = '';
  let ended = false;
  const remember = (text) => (output = (output + text).slice(-20_000));
  child.stdout.on('data', remember);
  child.stderr.on('data', remember);
  child.on('error', (error) => remember(`${error.message}. Run scripts/install-test-servers.`));
  const closed = new Promise((resolve) => child.once('exit', resolve).once('error', resolve));
  void closed.then(() => (ended = true));
  const stop = async (signal = 'SIGTERM') => {
    child.kill(signal);
    await closed;
  };
  for (const deadline = Date.now() + 280_000; !(await ready()); await sleep(25)) {
    if (!ended && Date.now() < deadline) continue;
    await stop('SIGKILL');
    throw new Error(`${command} did not start:\n${output}`);
  }
  return { child, stop, output: () => output };
}
