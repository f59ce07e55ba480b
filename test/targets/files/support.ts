import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { scratchFolder } from '../../support/scratch.js';
import { driver } from '../contract.js';

export const FILES = ['accounts.json', 'relay_recipients', 'virtual_aliases'];

/** A files target in a folder that does not exist yet. */
export function filesService({ path = join(scratchFolder(), 'out'), context = {} } = {}) {
  const service = driver({ target: { files: { path } }, context });
  return {
    ...service,
    path,
    file: (name) => join(path, name),
    commit: () => service.run(() => undefined),
    contents: () => contentsOf(path),
    lookUp: (table, address) => lookUp(join(path, table), address),
  };
}

export const contentsOf = (folder) =>
  Object.fromEntries(readdirSync(folder).map((name) => [name, readFileSync(join(folder, name), 'utf8')]));

/** What Postfix finds in a table, or undefined. A warning about the table is an error. */
export function lookUp(file, address) {
  utimesSync(file, 0, 0); // Postfix waits for a file that has only just changed.
  const config = join(import.meta.dirname, 'fixtures');
  const { error, stdout, stderr } = spawnSync(
    '/usr/sbin/postmap',
    ['-c', config, '-q', address, `texthash:${file}`],
    {
      encoding: 'utf8',
      maxBuffer: 2 ** 24,
    },
  );
  if (error || stderr) throw error ?? new Error(stderr);
  return stdout.trim() || undefined;
}
