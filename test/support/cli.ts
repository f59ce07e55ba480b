import { dump } from 'js-yaml';
import { spawn } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { scratchFolder } from './scratch.js';

export const DIRSYNC = resolve('dist/dirsync.js');

/** Starts the built command. `done` resolves with its exit code and output. */
export function startCli(args, { env = {}, cwd = undefined, bin = DIRSYNC } = {}) {
  const child = spawn(process.execPath, [bin, ...args], { cwd, env: { ...process.env, ...env } });
  const output = { stdout: '', stderr: '' };
  child.stdout.setEncoding('utf8').on('data', (text) => (output.stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text) => (output.stderr += text));
  const done = new Promise((resolve) =>
    child.on('close', (code, signal) => resolve({ code, signal, ...output })),
  );
  return { child, output, done };
}

export const runCli = (args, options = {}) => startCli(args, options).done;

/** Runs `dirsync sync` and parses its report, which is absent after exit code 2. */
export async function sync(manifestFile, flags = [], options = {}) {
  const result = await runCli(['sync', '-c', manifestFile, '--format', 'json', ...flags], options);
  return { ...result, report: result.stdout ? JSON.parse(result.stdout) : undefined };
}

export const manifestOf = (spec, name = 'staff') => ({
  apiVersion: 'dirsync.dev/v1alpha1',
  kind: 'DirectorySync',
  metadata: { name },
  spec,
});

export function writeManifest(spec, folder = scratchFolder(), fileName = 'sync.yaml') {
  const file = join(folder, fileName);
  writeFileSync(file, dump(manifestOf(spec)));
  return file;
}

/** A report's counts without the zeros. */
export const nonZero = (counts) =>
  Object.fromEntries(Object.entries(counts).filter(([, count]) => count !== 0));
