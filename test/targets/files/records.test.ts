import { readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { describeTarget } from '../../../src/targets/open.js';
import { specOf } from '../../support/context.js';
import { person, team } from '../contract.js';
import { filesService } from './support.js';

test('a detail of any name and type is kept, and one that a write leaves out stays', async () => {
  const service = filesService();
  const details = { 'cost centre': 'R&D', floor: 0, remote: false, skills: ['go', 'ts'] };
  const [id] = await service.create(person('ada', { details }));
  await service.update(id, { details: { floor: 3, remote: undefined } });
  expect((await service.account(id)).details).toEqual({ ...details, floor: 3 });
});

test.each([
  ['"floor":1', '"floor":{}', /"floor" must be a string, a number/],
  ['"floor":1', '"manager":1', /"manager" must be a string/],
  ['2026-01-31T09:00:00.000Z', 'Tuesday 1', /"unwantedSince" must be a time/],
])('%s edited into %s is refused', async (from, to, message) => {
  const service = filesService();
  await service.create(person('ada', { details: { floor: 1 }, unwantedSince: '2026-01-31T09:00:00.000Z' }));
  const file = service.file('accounts.json');
  writeFileSync(file, readFileSync(file, 'utf8').replace(from, to));
  await expect(service.read()).rejects.toThrow(message);
});

test('an undeleted account has the details that the manifest does not map, and no membership', async () => {
  const service = filesService();
  const [id] = await service.create(person('ada', { details: { badge: 7 } }));
  const group = await service.createGroup(team('sales'), [{ id }]);
  await service.run(async (target, { accounts: [ada] }) => {
    const snapshot = await target.snapshotAccount(ada);
    await target.deleteAccount(ada);
    await target.undeleteAccount({ ...ada, details: { title: 'Analyst' } }, snapshot);
  });
  expect((await service.account(id)).details).toEqual({ badge: 7, title: 'Analyst' });
  expect((await service.group(group)).members).toEqual([]);
});

test('one open target commits again and again', async () => {
  const service = filesService();
  await service.run(async (target) => {
    await target.createAccount(person('ada'));
    await target.commit();
    await target.createAccount(person('bob'));
  });
  expect((await service.read()).accounts).toHaveLength(2);
});

test.each([
  ['costCenter', undefined],
  ['details.address', undefined],
  ['address', /manages address itself/],
  ['details.manager', /users.attributes.manager/],
  ['userPassword', /password/],
  ['details.__proto__', /reserved/],
  ['phoneNumbers[type eq "work"].value', /plain name/],
])('a mapping to %s is checked offline', async (to, message) => {
  const spec = specOf({ users: { rules: [{ filter: '(uid=*)' }], mappings: [{ to, from: 'cn' }] } });
  const expected = message && { path: 'spec.users.mappings[0].to', message: expect.stringMatching(message) };
  expect((await describeTarget(spec)).issues()).toMatchObject(expected ? [expected] : []);
});
