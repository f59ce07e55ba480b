// The built command against the fake.
import { expect, test } from 'vitest';
import { nonZero, runCli, startCli, sync, writeManifest } from '../../support/cli.js';
import { group, ldifSource, person, personDn } from '../../support/ldif.js';
import { scratchFolder } from '../../support/scratch.js';
import { startGoogle } from './fake/google.js';

async function setUp() {
  const google = await startGoogle();
  const manifestOf = (entries, { target, ...spec } = {}) =>
    writeManifest({
      source: ldifSource(entries),
      users: {
        rules: [
          { orgAttribute: 'ou', filter: 'objectClass=inetOrgPerson' },
          { filter: 'objectClass=inetOrgPerson' },
        ],
      },
      groups: { rules: [{ filter: 'objectClass=groupOfNames' }] },
      target: { google: google.settings, ...target },
      removal: { limit: '100%' },
      ...spec,
    });
  /** Applies, and checks that a second run finds nothing to write. */
  async function converge(entries, spec = {}) {
    const manifest = manifestOf(entries, spec);
    const { report, stderr } = await sync(manifest, ['--apply']);
    expect(report?.outcome, stderr + JSON.stringify(report?.problems)).toBe('Succeeded');
    const writes = google.writes().length;
    expect((await sync(manifest, ['--apply'])).report.changes).toEqual([]);
    expect(google.writes()).toHaveLength(writes);
    return report;
  }
  return { google, customer: google.customer, manifestOf, converge };
}

const addressesIn = (customer, groupKey) =>
  customer
    .listMembers(groupKey)
    .map(({ email }) => email)
    .sort();

test('a first load and a day of changes reach Google, and each second run writes nothing', async () => {
  const { google, customer, manifestOf, converge } = await setUp();
  const spec = { target: { createOrgs: true } };
  const monday = [
    person('ada', { ou: 'R&D/Lab', mailLocalAddress: 'countess@example.com', sn: `<${'x'.repeat(80)}>` }),
    person('bob', { givenName: undefined }),
    person('leaver'),
    group('sales', ['ada', 'leaver'], { mail: 'sales@example.com' }),
    group('old', ['bob'], { mail: 'old@example.com' }),
  ];
  expect(nonZero((await sync(manifestOf(monday, spec))).report.counts)).toMatchObject({
    create: 3,
    createOrg: 2,
  });
  expect(google.writes()).toEqual([]);

  await converge(monday, spec);
  const ada = customer.user('ada@example.com');
  const sales = customer.group('sales@example.com');
  expect(ada).toMatchObject({ orgUnitPath: '/R&D/Lab', aliases: ['countess@example.com'] });
  expect(addressesIn(customer, sales.id)).toEqual(['ada@example.com', 'leaver@example.com']);

  const tuesday = [
    person('ada', { ou: 'r&d', mail: 'augusta@example.com' }),
    person('bob', { mailLocalAddress: 'countess@example.com' }),
    group('sales', ['ada', 'bob'], { mail: 'revenue@example.com' }),
  ];
  await converge(tuesday, spec);
  expect(ada).toMatchObject({ primaryEmail: 'augusta@example.com', orgUnitPath: '/R&D', aliases: undefined });
  expect(customer.user('countess@example.com').primaryEmail).toBe('bob@example.com');
  expect(customer.users).toHaveLength(3);
  expect(customer.groups).toMatchObject([{ id: sales.id, email: 'revenue@example.com', aliases: undefined }]);
  expect(addressesIn(customer, sales.id)).toEqual(['augusta@example.com', 'bob@example.com']);
});

const SWAPPED = [person('ada', { mail: 'bob@example.com' }), person('bob', { mail: 'ada@example.com' })];

function expectSwapped(customer, [ada, bob]) {
  expect(customer.users.slice(1)).toHaveLength(2);
  expect(customer.user(ada)).toMatchObject({ primaryEmail: 'bob@example.com', aliases: undefined });
  expect(customer.user(bob)).toMatchObject({ primaryEmail: 'ada@example.com', aliases: undefined });
}

async function setUpPair() {
  const context = await setUp();
  await sync(context.manifestOf([person('ada'), person('bob')]), ['--apply']);
  return { ...context, ids: ['ada', 'bob'].map((name) => context.customer.user(`${name}@example.com`).id) };
}

test('two users swap addresses in one run, and no alias is left behind', async () => {
  const { customer, converge, ids } = await setUpPair();
  await converge(SWAPPED);
  expectSwapped(customer, ids);
});

test.each([1, 2, 3, 4, 5])(
  'after kill -9 at write %i of a swap, the next run finishes it',
  async (fatalWrite) => {
    const { google, customer, manifestOf, converge, ids } = await setUpPair();
    const lastWrite = google.writes().length + fatalWrite;
    const run = startCli(['sync', '-c', manifestOf(SWAPPED), '--apply']);
    google.hook = () => void (google.writes().length === lastWrite && run.child.kill('SIGKILL'));
    expect((await run.done).signal).toBe('SIGKILL');
    google.hook = undefined;
    await converge(SWAPPED);
    expectSwapped(customer, ids);
  },
);

test('administrators and archived users are never removed, and only our suspensions are lifted', async () => {
  const { google, customer, converge } = await setUp();
  const spared = [
    customer.users[0],
    google.addUser('helpdesk@example.com', { isDelegatedAdmin: true }),
    google.addUser('archive@example.com', { archived: true }),
  ];
  const everyone = [person('ada'), person('bob'), person('cy')];
  await converge(everyone);
  await converge(everyone.slice(0, 2), { removal: { action: 'Suspend', limit: '100%' } });
  expect(customer.user('cy@example.com').suspended).toBe(true);

  customer.updateUser('bob@example.com', { suspended: true });
  expect(nonZero((await converge(everyone)).counts)).toEqual({ restore: 1 });
  expect(customer.users.filter(({ suspended }) => suspended)).toMatchObject([
    { primaryEmail: 'bob@example.com' },
  ]);
  expect(customer.users).toEqual(expect.arrayContaining(spared));
});

test('what Google cannot hold is held and named, and the rest is synced', async () => {
  const { customer, converge } = await setUp();
  customer.insertGroup({ email: 'taken@example.com' });
  const { problems } = await converge([
    person('ada', { mailLocalAddress: Array.from({ length: 31 }, (_, index) => `a${index}@example.com`) }),
    person('bob'),
    person('contractor', { mail: 'contractor@partner.example' }),
    person('lost', { ou: 'Nowhere' }),
    person('taken'),
    group('outside', ['bob'], { mail: 'outside@partner.example' }),
    group('mute', ['bob']),
  ]);
  expect(problems.map(({ code }) => code)).toEqual(
    expect.arrayContaining(['AddressInUse', 'AddressRefused', 'OrgMissing', 'TooManyAliases']),
  );
  const addresses = customer.users.map(({ primaryEmail }) => primaryEmail).sort();
  expect(addresses).toEqual(['ada@example.com', 'admin@example.com', 'bob@example.com']);
  expect(customer.groups).toHaveLength(1);
});

test("a profile, a manager, and a group's further fields settle in one run", async () => {
  const { customer, converge } = await setUp();
  const spec = {
    users: {
      attributes: { manager: 'manager' },
      mappings: [{ to: 'customSchemas.HR.remote', from: '= entry.l == "Home"' }],
      rules: [{ filter: 'objectClass=inetOrgPerson' }],
    },
    groups: {
      attributes: {
        aliases: ['mailLocalAddress'],
        description: 'description',
        owners: 'owner',
        members: ['member', 'mailRoutingAddress'],
      },
      contacts: 'Include',
      rules: [{ filter: 'objectClass=groupOfNames' }],
    },
  };
  const people = [person('ada', { manager: personDn('bob'), l: 'Home' }), person('bob')];
  const fields = {
    mailLocalAddress: 'orders@example.com',
    description: 'Sells',
    mailRoutingAddress: 'audit@partner.example',
  };
  await converge(
    [...people, group('sales', ['ada'], { mail: 'sales@example.com', owner: personDn('bob'), ...fields })],
    spec,
  );
  const roles = () =>
    Object.fromEntries(customer.listMembers('sales@example.com').map(({ email, role }) => [email, role]));
  expect(customer.user('ada@example.com')).toMatchObject({
    relations: [{ value: 'bob@example.com' }],
    customSchemas: { HR: { remote: true } },
  });
  expect(customer.groups).toMatchObject([{ aliases: ['orders@example.com'], description: 'Sells' }]);
  expect(roles()).toEqual({
    'ada@example.com': 'MEMBER',
    'bob@example.com': 'OWNER',
    'audit@partner.example': 'MEMBER',
  });

  await converge(
    [...people, group('sales', ['ada'], { mail: 'sales@example.com', owner: personDn('ada') })],
    spec,
  );
  expect(roles()).toEqual({ 'ada@example.com': 'OWNER' });
});

test('with no free licence and an invited person, a leaver is still deleted, and undo brings the same account back', async () => {
  const { customer, manifestOf, converge } = await setUp();
  const spec = { history: { path: scratchFolder() } };
  const staying = [person('ada'), group('sales', ['ada'], { mail: 'sales@example.com' })];
  await converge(
    [person('ada'), person('leaver'), group('sales', ['ada', 'leaver'], { mail: 'sales@example.com' })],
    spec,
  );
  const { id } = customer.user('leaver@example.com');
  Object.assign(customer, { licences: 3, unmanaged: new Set(['guest@example.com']) });
  const manifest = manifestOf([...staying, person('guest'), person('new')], spec);
  const { report } = await sync(manifest, ['--apply']);
  expect(report.problems.map(({ code }) => code)).toEqual(
    expect.arrayContaining(['AwaitsPerson', 'WriteFailed']),
  );
  expect(customer.deletedUsers).toMatchObject([{ id }]);

  const undo = await runCli(['undo', 'last', '-c', manifest, '--apply']);
  expect(undo.code, undo.stdout + undo.stderr).toBe(0);
  expect(customer.user('leaver@example.com').id).toBe(id);
  expect(addressesIn(customer, 'sales@example.com')).toEqual(['ada@example.com', 'leaver@example.com']);
});

test('where groups keep no keys, test --write names the setting, and with it they settle and none is deleted', async () => {
  const { google, customer, manifestOf, converge } = await setUp();
  customer.groupIds = 'Refused';
  customer.insertOrg({ name: 'Lab', parentOrgUnitPath: '/' });
  const entries = [person('ada', { ou: 'Lab' }), group('sales', ['ada'], { mail: 'sales@example.com' })];
  const trial = await runCli(['test', '--write', '-c', manifestOf(entries)]);
  expect([trial.code, trial.stdout]).toEqual([1, expect.stringContaining('groupKeys: false')]);
  expect([customer.users.length, customer.groups]).toEqual([1, []]);

  const spec = { target: { google: { ...google.settings, overrides: { groupKeys: false } } } };
  await converge(entries, spec);
  await converge([entries[0], group('Sales team', [], { mail: 'sales@example.com' })], spec);
  await converge([entries[0]], spec);
  expect(customer.groups).toMatchObject([{ name: 'Sales team' }]);
});

test('dirsync test --write passes on a sound customer, and leaves nothing behind', async () => {
  const { customer, manifestOf } = await setUp();
  customer.insertOrg({ name: 'Lab', parentOrgUnitPath: '/' });
  const { code, stdout } = await runCli([
    'test',
    '--write',
    '-c',
    manifestOf([person('ada', { ou: 'Lab' }), group('sales', ['ada'], { mail: 'sales@example.com' })]),
  ]);
  expect(code, stdout).toBe(0);
  expect([customer.users.length, customer.deletedUsers.length, customer.groups]).toEqual([1, 1, []]);
});

test('dirsync test names the scopes that delegation lacks', async () => {
  const { google, manifestOf } = await setUp();
  google.signIn.delegated = [];
  const { code, stdout } = await runCli(['test', '-c', manifestOf([person('ada')])]);
  expect(code).toBe(1);
  expect(stdout).toMatch(/admin\.directory\.user,\S+admin\.directory\.orgunit\.readonly/);
});

test('no token, key or password shows at any log level', async () => {
  const { google, customer, manifestOf } = await setUp();
  const { code, stdout, stderr } = await sync(manifestOf([person('ada')]), ['--apply', '-l', 'TRACE']);
  expect(code).toBe(0);
  expect(stderr).toContain('/admin/directory/v1/users');
  const { password } = customer.passwords.get(customer.user('ada@example.com').id);
  for (const secret of [password, 'PRIVATE KEY', ...google.signIn.tokens.keys()])
    expect(stdout + stderr).not.toContain(secret);
});
