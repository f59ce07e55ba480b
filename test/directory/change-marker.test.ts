import { rmSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { ReadError, SignInError } from '../../src/common/errors.js';
import { openDirectory } from '../../src/directory/open.js';
import { testContext } from '../support/context.js';
import { BASE_DN, GROUPS_DN, ldifSource, people, person, personDn } from '../support/ldif.js';
import { proxyForTest, slapdForTest } from './faults.js';
import { fileOf, specWith } from './support.js';

const SYNCPROV = { global: ['moduleload syncprov'], database: ['overlay syncprov'] };

async function open(source) {
  const directory = await openDirectory(specWith(source), testContext());
  onTestFinished(() => directory.close());
  return directory;
}

test('with syncprov it moves on each kind of change and on nothing else, over one connection', async () => {
  const slapd = await slapdForTest(people(3), SYNCPROV);
  const proxy = await proxyForTest(slapd);
  const directory = await open(slapd.sourceWith({ urls: [proxy.url] }));
  const markers = new Set();
  for (const change of [
    () => slapd.add(person('ann')),
    () => slapd.replace(personDn('ann'), { sn: 'Lee' }),
    () => slapd.rename(personDn('user0'), 'uid=user0', GROUPS_DN),
    () => slapd.remove(personDn('user1')),
  ]) {
    change();
    markers.add(await directory.changeMarker()).add(await directory.changeMarker());
  }
  expect([...markers]).toEqual(Array(4).fill(expect.any(String)));
  expect(proxy.counts.bind).toBe(1);
});

test('it outlives a restart of the server', async () => {
  const slapd = await slapdForTest(people(1), SYNCPROV);
  slapd.add(person('ann'));
  const directory = await open(slapd.source);
  const before = await directory.changeMarker();
  await slapd.restart();
  expect(await directory.changeMarker()).toBe(before);
  await slapd.stop();
  await expect(directory.changeMarker()).rejects.toThrow(ReadError);
  await slapd.restart();
  slapd.remove(personDn('ann'));
  expect([before, undefined]).not.toContain(await directory.changeMarker());
});

test('without syncprov there is none, though an old contextCSN is left', async () => {
  const slapd = await slapdForTest(people(1), SYNCPROV);
  slapd.add(person('ann'));
  await slapd.restart({ global: [], database: [] });
  expect(slapd.search('-b', BASE_DN, '-s', 'base', 'contextCSN')).toMatch(/^contextCSN: /m);
  expect(await (await open(slapd.source)).changeMarker()).toBeUndefined();

  const refused = await open(slapd.sourceWith({ password: { file: fileOf('wrong-password') } }));
  await expect(refused.changeMarker()).rejects.toThrow(SignInError);
  await expect(refused.read()).rejects.toThrow(SignInError);
});

test("a file's moves when it is written", async () => {
  const source = ldifSource(people(1));
  const directory = await open(source);
  const before = await directory.changeMarker();
  expect(await directory.changeMarker()).toBe(before);
  ldifSource(people(2), source.ldif.path);
  expect([before, undefined]).not.toContain(await directory.changeMarker());
  rmSync(source.ldif.path);
  await expect(directory.changeMarker()).rejects.toThrow(/does not exist/);
});
