import { afterAll, beforeAll, expect, test } from 'vitest';
import { startDjangoScim } from '../../servers/django-scim2.js';
import { nonZero, sync, writeManifest } from '../../support/cli.js';
import { group, ldifSource, person } from '../../support/ldif.js';
import { driver, person as values } from '../contract.js';
import { failureOf, skipWaits } from './support.js';

let django;
beforeAll(async () => {
  django = await startDjangoScim();
});
afterAll(() => django?.stop());
skipWaits();

test('people are hired, renamed, disabled and removed, and join and leave a group, with default settings', async () => {
  async function apply(...entries) {
    const manifest = writeManifest({
      source: ldifSource(entries),
      users: { rules: [{ filter: '(objectClass=inetOrgPerson)' }] },
      groups: { rules: [{ filter: '(objectClass=groupOfNames)' }] },
      target: { scim: django.settings },
      removal: { limit: 2 },
    });
    const { code, report } = await sync(manifest, ['--apply']);
    expect({ code, problems: report.problems }).toEqual({ code: 0, problems: [] });
    return nonZero(report.counts);
  }
  const byHand = await django.addUser('cy@example.com');
  const [ann, bob, cy, dee] = ['ann', 'bob', 'cy', 'dee'].map((name) => person(name));
  const team = group('team', ['ann', 'bob']);
  expect(await apply(ann, bob, cy, dee, team)).toMatchObject({ create: 3, createGroup: 1, addMember: 2 });
  const { id } = await django.user('ann@example.com');

  const later = [
    { ...ann, mail: 'anne@example.com', sn: 'Married' },
    { ...bob, shadowExpire: '1' },
    cy,
    { ...group('crew', ['ann', 'cy']), entryUUID: team.entryUUID },
  ];
  expect(await apply(...later)).toMatchObject({
    rename: 1,
    suspend: 1,
    delete: 1,
    updateGroup: 1,
    addMember: 1,
    removeMember: 1,
  });
  expect(await django.users()).toMatchObject([
    {
      id,
      userName: 'anne@example.com',
      emails: [{ value: 'anne@example.com' }],
      name: { familyName: 'Married' },
    },
    { userName: 'bob@example.com', active: false },
    { id: byHand.id, externalId: expect.stringMatching(/^dirsync:/), active: true },
  ]);
  const [crew] = await django.groups();
  expect([crew.displayName, crew.members.map(({ value }) => value).sort()]).toEqual([
    'crew',
    [id, byHand.id].sort(),
  ]);
  expect(await apply(...later)).toEqual({});
});

test('what it does not hold is named, with the overrides after which nothing is lost', async () => {
  await django.clear();
  const ada = values('ada', {
    aliases: ['a@example.com'],
    org: 'Maths',
    details: { title: 'Analyst', phone: '5' },
  });
  const { error, warnings } = await driver({ target: { scim: django.settings } }).run(async (target) => ({
    error: await failureOf(target.createAccount(ada)),
    warnings: target.takeWarnings(),
  }));
  const overrides = Object.assign(
    {},
    error.options.overrides,
    ...warnings.map((warning) => warning.overrides),
  );
  expect(overrides).toEqual({
    aliases: false,
    orgs: false,
    details: ['displayName', 'employeeNumber', 'userName', 'manager'],
  });

  await driver({ target: { scim: { ...django.settings, overrides } } }).run(async (target) => {
    await target.createAccount({ ...ada, key: 'dirsync:2', address: 'bob@example.com' });
    expect(target.takeWarnings()).toEqual([]);
    expect(await target.check()).toMatchObject([
      { name: '/ResourceTypes', warns: true },
      { name: '/Schemas' },
    ]);
  });
});
