import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { DIRSYNC, nonZero, sync, writeManifest } from '../../support/cli.js';
import { group, ldifSource, people, person } from '../../support/ldif.js';
import { scratchFolder } from '../../support/scratch.js';
import { contentsOf, FILES, lookUp } from './support.js';

const KILLER = join(import.meta.dirname, 'fixtures/kill-at-rename.js');

function manifestFor(entries, path) {
  return writeManifest({
    source: ldifSource(entries),
    users: { rules: [{ filter: 'objectClass=inetOrgPerson' }] },
    groups: { rules: [{ filter: 'objectClass=groupOfNames' }] },
    target: { files: { path } },
  });
}

const applyAndDie = (manifest, rename) =>
  sync(manifest, ['--apply'], { env: { NODE_OPTIONS: `--import=${KILLER}`, KILL_AT: String(rename) } });

test('a simulation creates nothing', async () => {
  const folder = scratchFolder();
  const { report } = await sync(manifestFor(people(2), join(folder, 'out')));
  expect(nonZero(report.counts)).toEqual({ create: 2 });
  expect(contentsOf(folder)).toEqual({});
});

test.each([1, 2, 3])(
  'after kill -9 before file %i of 3, the next run converges and ids are kept',
  async (rename) => {
    const path = scratchFolder();
    const first = manifestFor([person('ada', { mailLocalAddress: 'a@example.com' })], path);
    expect((await applyAndDie(first, rename)).signal).toBe('SIGKILL');
    expect((await sync(first, ['--apply'])).code).toBe(0);
    const before = contentsOf(path);

    const second = manifestFor(
      [person('ada', { mail: 'countess@example.com', mailLocalAddress: 'a@example.com' })],
      path,
    );
    expect((await applyAndDie(second, rename)).signal).toBe('SIGKILL');
    const killed = contentsOf(path);
    expect((await sync(second, ['--apply'])).code).toBe(0);
    const after = contentsOf(path);

    expect(FILES.filter((name) => killed[name] === after[name])).toHaveLength(rename - 1);
    for (const name of FILES) expect([before[name], after[name]]).toContain(killed[name]);
    expect(Object.keys(after)).toEqual(FILES);
    expect(after['accounts.json']).toBe(before['accounts.json'].replace('ada@', 'countess@'));
    expect(lookUp(join(path, 'virtual_aliases'), 'a@example.com')).toBe('countess@example.com');
  },
);

test('running out of room between two files changes none, and the next run converges', async () => {
  const path = scratchFolder();
  await sync(manifestFor([person('ada')], path), ['--apply']);
  const before = contentsOf(path);

  // Each alias repeats the long address, so accounts.json fits the limit and virtual_aliases does not.
  const mailLocalAddress = Array.from({ length: 100 }, (_, index) => `a${index}@example.com`);
  const wide = person('wide', { mail: `${'x'.repeat(200)}@example.com`, mailLocalAddress });
  const manifest = manifestFor([person('ada'), wide, group('sales', ['ada'])], path);
  const command = [process.execPath, DIRSYNC, 'sync', '-c', manifest, '--apply', '--format', 'json'];
  const full = spawnSync('prlimit', ['--fsize=10000', ...command], { encoding: 'utf8' });
  expect(full.status).toBe(4);
  expect(JSON.parse(full.stdout).problems[0].message).toContain('Make room');
  expect(contentsOf(path)).toEqual(before);

  expect((await sync(manifest, ['--apply'])).code).toBe(0);
  const after = contentsOf(path);
  expect([after['accounts.json'].length < 10_000, after.virtual_aliases.length > 10_000]).toEqual([
    true,
    true,
  ]);
});
