// What the first release wrote, synced again from the same directory.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { nonZero, sync, writeManifest } from '../../support/cli.js';
import { scratchFolder } from '../../support/scratch.js';
import { FILES, filesService } from '../files/support.js';
import { startGoogle } from '../google/fake/google.js';
import { LEAVER, releaseSpec, STAYING } from './directory.js';

const fixture = (name) => readFileSync(join(import.meta.dirname, `${name}.txt`), 'utf8');

async function apply(spec) {
  const { report, stderr } = await sync(writeManifest(spec), ['--apply']);
  expect(report?.outcome, stderr).toBe('Succeeded');
  return report;
}

test('its files change nobody, and are written back byte for byte', async () => {
  const path = scratchFolder();
  const files = Object.fromEntries(FILES.map((name) => [name, fixture(name)]));
  for (const name of FILES) writeFileSync(join(path, name), files[name]);
  expect((await apply(releaseSpec({ files: { path } }))).changes).toEqual([]);

  const service = filesService({ path });
  await service.run((target, { accounts: [first] }) => target.updateAccount(first, first));
  expect(service.contents()).toEqual(files);
});

test('its Google customer changes nobody, and its suspension is still ours to lift', async () => {
  const google = await startGoogle();
  const { members, ...records } = JSON.parse(fixture('google.json'));
  const byId = (list) => new Map(list.map((member) => [member.id, member]));
  Object.assign(google.customer, records, {
    members: new Map(members.map(([id, list]) => [id, byId(list)])),
  });

  // That release stored no manager on Google.
  const spec = releaseSpec({ google: google.settings });
  delete spec.users.attributes.manager;
  expect((await apply(spec)).changes).toEqual([]);
  expect(google.writes()).toEqual([]);

  const { counts } = await apply(releaseSpec({ google: google.settings }, [...STAYING, LEAVER]));
  expect(nonZero(counts)).toEqual({ restore: 1, update: 1 });
  expect(google.customer.user('bob@example.com').relations).toEqual([
    { type: 'manager', value: 'ada@example.com' },
  ]);
});
