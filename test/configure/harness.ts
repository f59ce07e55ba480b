import { request } from 'node:http';
import { join } from 'node:path';
import { onTestFinished, vi } from 'vitest';
import { startCli } from '../support/cli.js';
import { scratchFolder } from '../support/scratch.js';

/** Starts `dirsync configure` on sync.yaml in `folder`, until the test ends. */
export async function startConfigure({ folder = scratchFolder(), flags = [] } = {}) {
  const cli = startCli(['configure', '-c', 'sync.yaml', ...flags], { cwd: folder });
  const stop = () => {
    cli.child.kill();
    return cli.done;
  };
  onTestFinished(stop);
  const printed = () => /http:\S+\n/.test(cli.output.stdout) || cli.child.exitCode !== null;
  await vi.waitUntil(printed, { timeout: 100_000 });
  const link = /http:\S+/.exec(cli.output.stdout)?.[0];
  if (!link) throw new Error(`dirsync configure did not start: ${cli.output.stderr}`);
  const { origin, port, searchParams } = new URL(link);
  const token = searchParams.get('token');

  /** A request as the page makes it, but for `headers`, where null leaves one out. */
  function send(method, path, { headers = {}, body = undefined } = {}) {
    const all = Object.entries({ origin, authorization: `Bearer ${token}`, ...headers });
    const options = { method, headers: Object.fromEntries(all.filter(([, value]) => value !== null)) };
    return new Promise((resolve, reject) => {
      const onAnswer = async (answer) => {
        const text = Buffer.concat(await answer.toArray()).toString();
        resolve({ status: answer.statusCode, headers: answer.headers, text });
      };
      request(origin + path, options, onAnswer)
        .on('error', reject)
        .end(body);
    });
  }

  async function call(route, body = {}) {
    const { status, text } = await send('POST', `/api/${route}`, { body: JSON.stringify(body) });
    return { status, ...JSON.parse(text) };
  }

  return { link, port, token, folder, file: join(folder, 'sync.yaml'), output: cli.output, send, call, stop };
}
