import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { InputError, ReadError } from '../../src/common/errors.js';
import { BASE_DN, group, orgUnit, PEOPLE_DN, person, personDn, uuidOf } from '../support/ldif.js';
import { GROUP, namesOf, PERSON, read, readEntries, sorted } from './support.js';

const readOne = async (attributes, parts = {}) =>
  (await readEntries([person('ann', attributes)], parts)).accounts[0];
const orgsOf = ({ accounts }) => Object.fromEntries(accounts.map(({ address, org }) => [address, org]));

describe('rules', () => {
  const sales = `ou=Sales,${PEOPLE_DN}`;
  const company = [
    orgUnit('Sales', PEOPLE_DN),
    person('ann', { department: 'Legal' }),
    person('bob', { parent: sales, department: ' ' }),
    person('cy', { parent: `ou=R/D\\, North,${sales}` }),
  ];

  test.each([
    ['Subtree', PEOPLE_DN, ['ann', 'bob', 'cy']],
    ['OneLevel', 'OU=sales, OU=People, DC=Example, DC=com', ['bob']],
    ['Object', personDn('ann'), ['ann']],
    ['Object', PEOPLE_DN, []],
  ])('the scope %s at %s finds %j', async (scope, baseDN, expected) => {
    const { accounts } = await readEntries(company, {
      users: { rules: [{ scope, baseDN, filter: PERSON }] },
    });
    expect(namesOf(accounts)).toEqual(expected);
  });

  test('the first rule that matches an entry wins', async () => {
    const rules = [
      { org: '/Staff/ Sales/', baseDN: sales, filter: PERSON },
      { org: 'Rest', filter: PERSON },
    ];
    const wanted = await readEntries(company, { users: { rules } });
    expect(wanted.accounts).toHaveLength(3);
    expect(orgsOf(wanted)).toEqual({
      'ann@example.com': 'Rest',
      'bob@example.com': 'Staff/Sales',
      'cy@example.com': 'Staff/Sales',
    });
  });

  test('a blank org attribute passes the entry to a later rule, and with none it is not wanted', async () => {
    const rules = [
      { orgAttribute: 'department', filter: PERSON },
      { org: 'Later', filter: '(uid=bob)' },
    ];
    const wanted = await readEntries(company, { users: { rules } });
    expect(orgsOf(wanted)).toEqual({ 'ann@example.com': 'Legal', 'bob@example.com': 'Later' });
    expect(wanted.skipped.withoutOrg).toBe(1);
  });

  test('an org from the DN is the containers below the base, and a slash in one adds no level', async () => {
    const rules = [{ orgFromDN: true, baseDN: PEOPLE_DN, filter: PERSON }];
    const entries = [...company, person('di', { dn: `cn=Lee\\, Di,${sales}` })];
    expect(orgsOf(await readEntries(entries, { users: { rules } }))).toEqual({
      'ann@example.com': '',
      'bob@example.com': 'Sales',
      'cy@example.com': 'Sales/R-D, North',
      'di@example.com': 'Sales',
    });
  });

  test('a rule that finds fewer than minEntries fails the read', async () => {
    const withMinimum = (minEntries) =>
      readEntries(company, { users: { rules: [{ filter: PERSON, minEntries }] } });
    expect((await withMinimum(3)).accounts).toHaveLength(3);
    await expect(withMinimum(4)).rejects.toThrow(ReadError);
    await expect(withMinimum(4)).rejects.toThrow(/users.rules\[0\] found 3 entries.*minEntries of 4/);
  });

  test.each([
    [{ users: { rules: [{ filter: '(uid=ann' }] } }, /users.rules\[0\].filter/],
    [{ users: { rules: [{ filter: PERSON, baseDN: 'people' }] } }, /users.rules\[0\].baseDN/],
    [{ users: { exclusions: [{ match: 'Regex', value: '(?=a)' }] } }, /users.exclusions/],
    [{ mailingLists: { rules: [{ owner: 'nobody', filter: GROUP }] } }, /rules\[0\].owner/],
  ])('bad input is refused before any connection opens: %j', async (parts, message) => {
    const reading = read({ baseDN: BASE_DN, ldap: { urls: ['ldap://127.0.0.1:1'] } }, parts);
    await expect(reading).rejects.toThrow(InputError);
    await expect(reading).rejects.toThrow(message);
  });
});

describe('addresses', () => {
  test('stray spaces, capitals and an international domain give the normal address', async () => {
    const account = await readOne({
      mail: ' Ann@Bücher.Example ',
      mailLocalAddress: ['Z@x.com ', 'a@x.com'],
    });
    expect(account).toMatchObject({ address: 'ann@xn--bcher-kva.example', aliases: ['a@x.com', 'z@x.com'] });
  });

  test('of several addresses the first listed is primary, and the others are aliases', async () => {
    expect(await readOne({ mail: ['z@x.com', 'B@x.com', 'b@x.com'] })).toMatchObject({
      address: 'z@x.com',
      addressChoices: ['z@x.com', 'b@x.com'],
      aliases: ['b@x.com'],
    });
  });

  const proxyAddresses = ['smtp:a@x.com', 'SMTP:Main@x.com', 'sip:s@x.com', 'X500:/o=Example/cn=Ann'];

  test('only the SMTP values of proxyAddresses are aliases', async () => {
    const wanted = await readEntries([person('ann', { proxyAddresses, userAccountControl: 512 })], {
      serverType: 'ActiveDirectory',
    });
    expect(wanted.accounts[0].aliases).toEqual(['a@x.com', 'main@x.com']);
    expect(wanted.problems).toEqual([]);
  });

  test('with proxyAddresses as the address, "SMTP:" marks the primary', async () => {
    const account = await readOne(
      { proxyAddresses },
      { users: { attributes: { address: 'proxyAddresses' } } },
    );
    expect(account).toMatchObject({ address: 'main@x.com', addressChoices: undefined, aliases: ['a@x.com'] });
  });

  test("Domino's bare names become aliases in the primary address's domain", async () => {
    const entry = { uid: ['Ann  Lee', 'ann', 'al@other.com'], dominoUNID: '0A1B' };
    expect(await readOne(entry, { serverType: 'Domino' })).toMatchObject({
      key: '0A1B',
      aliases: ['al@other.com', 'ann.lee@example.com'],
    });
    const underscored = await readOne(entry, {
      serverType: 'Domino',
      users: { attributes: { dominoSpace: '_' } },
    });
    expect(underscored.aliases).toContain('ann_lee@example.com');
  });

  test.each([
    [undefined, 'NoAddress'],
    ['ann at example.com', 'MalformedAddress'],
    ['mailto:ann@example.com', 'MalformedAddress'],
    ['ann@example.com\nbob@example.com OK', 'MalformedAddress'],
  ])('an entry with the address %j keeps its key, so that its account is held', async (mail, code) => {
    expect(await readOne({ mail })).toMatchObject({ key: uuidOf('ann'), address: undefined, flaw: { code } });
  });

  test('a malformed alias is named and left out alone', async () => {
    const { accounts, problems } = await readEntries([
      person('ann', { mailLocalAddress: ['a b@x', 'a@x.com'] }),
    ]);
    expect(accounts).toMatchObject([{ aliases: ['a@x.com'], flaw: undefined }]);
    expect(problems).toMatchObject([{ code: 'MalformedAlias', dn: personDn('ann') }]);
  });

  test('exclusions leave out users and aliases, and are counted', async () => {
    const exclusions = [
      { match: 'Exact', value: 'Bob@example.com' },
      { match: 'Regex', value: 'load\\d+@example\\.com' },
      { match: 'Substring', value: 'junk' },
      { field: 'Alias', match: 'Substring', value: 'internal' },
    ];
    const entries = [
      person('ann', { mailLocalAddress: ['a@internal.example.com', 'a@example.com', 'internal stuff'] }),
      person('cy', { mail: 'junk value' }),
      ...['bob', 'load1', 'upload1'].map((uid) => person(uid)),
    ];
    const { accounts, skipped, problems } = await readEntries(entries, { users: { exclusions } });
    expect(namesOf(accounts)).toEqual(['ann', 'upload1']);
    expect(accounts[0].aliases).toEqual(['a@example.com']);
    expect(skipped).toMatchObject({ excludedUsers: 3, excludedAliases: 1 });
    expect(problems).toEqual([]);
  });
});

describe('keys', () => {
  const guid = '33221100-5544-7766-8899-aabbccddeeff';

  test.each([
    ['objectGUID', Buffer.from('00112233445566778899aabbccddeeff', 'hex'), guid],
    ['objectGUID', `{${guid.toUpperCase()}}`, guid],
    ['objectGUID', Buffer.from('ABCDEFGHIJKLMNOP'), '44434241-4645-4847-494a-4b4c4d4e4f50'],
    ['objectSid', Buffer.from('010200000000000520000000ffffffff', 'hex'), 'S-1-5-32-4294967295'],
    ['entryUUID', guid.toUpperCase(), guid],
    ['employeeNumber', ' É 17 ', 'É 17'],
    ['audio', Buffer.from([0xff, 0xfe, 0]), 'fffe00'],
  ])('%s is stored as text, case %#', async (key, value, expected) => {
    expect((await readOne({ [key]: value }, { users: { attributes: { key } } })).key).toBe(expected);
  });

  test('an entry with several keys is held', async () => {
    const account = await readOne({ uid: ['ann', 'al'] }, { users: { attributes: { key: 'uid' } } });
    expect(account.flaw.code).toBe('MalformedEntry');
  });
});

describe('disabled and expired entries', () => {
  test.each([
    ['ActiveDirectory', { userAccountControl: 66048, accountExpires: '0' }, 'Enabled'],
    ['ActiveDirectory', { userAccountControl: 66050 }, 'Disabled'],
    ['ActiveDirectory', { userAccountControl: 512, accountExpires: '9223372036854775807' }, 'Enabled'],
    ['ActiveDirectory', { userAccountControl: 512, accountExpires: '132223104000000000' }, 'Disabled'],
    ['ActiveDirectory', { userAccountControl: 512, accountExpires: '189025920000000000' }, 'Enabled'],
    ['ActiveDirectory', {}, 'Unknown'],
    ['OpenLDAP', {}, 'Enabled'],
    ['OpenLDAP', { pwdAccountLockedTime: '000001010000Z' }, 'Disabled'],
    ['OpenLDAP', { pwdAccountLockedTime: '20200101120000Z' }, 'Enabled'],
    ['OpenLDAP', { pwdEndTime: '20200101120000Z' }, 'Disabled'],
    ['OpenLDAP', { pwdEndTime: '22000101120000+0100' }, 'Enabled'],
    ['OpenLDAP', { shadowExpire: 1 }, 'Disabled'],
    ['OpenLDAP', { shadowExpire: -1 }, 'Enabled'],
    ['OpenLDAP', { shadowExpire: 99999 }, 'Enabled'],
    ['Other', { nsAccountLock: 'TRUE' }, 'Disabled'],
    ['Other', { nsAccountLock: 'false' }, 'Enabled'],
    ['Other', { loginDisabled: 'TRUE' }, 'Disabled'],
  ])('on %s, %j is %s', async (serverType, attributes, state) => {
    expect((await readOne(attributes, { serverType })).state).toBe(state);
  });
});

describe('details', () => {
  test('attributes and templates fill the details, and half a sign-in name is none', async () => {
    const attributes = {
      displayName: '{givenName} {initials} {sn}',
      title: 'title',
      phone: '+49 {telephoneNumber}',
      userName: '{uid}.{employeeNumber}',
    };
    const account = await readOne({ title: '{sn} $&' }, { users: { attributes } });
    expect(account.details).toEqual({
      displayName: 'Ann Example',
      title: '{sn} $&',
      phone: '',
      userName: '',
    });
  });

  test('a manager is found by any spelling of the DN, and is null when not a wanted user', async () => {
    const entries = [
      person('ann', { manager: 'UID=Bob, OU=People, DC=example, DC=com' }),
      person('bob', { manager: personDn('gone') }),
    ];
    const { accounts } = await readEntries(entries, { users: { attributes: { manager: 'manager' } } });
    expect(accounts[0].manager).toBe(accounts[1]);
    expect(accounts[1].manager).toBeNull();
  });
});

describe('mailing lists', () => {
  const rule = { owner: 'Lists@example.com', ownerOrg: 'Lists', filter: GROUP };
  const entries = [
    group('all', [], { mail: 'all@example.com', mailLocalAddress: ['every@example.com', 'old@example.com'] }),
    group('board', [], { mail: 'board@example.com', mailLocalAddress: 'top@example.com' }),
    group('silent'),
  ];
  const exclusions = ['board', 'old'].map((name) => ({ match: 'Exact', value: `${name}@example.com` }));

  test("a list's addresses go to the owner of the first rule that finds it", async () => {
    const rules = [rule, { owner: 'second@example.com', filter: GROUP }];
    const { listOwners, skipped } = await readEntries(entries, { mailingLists: { rules, exclusions } });
    expect(listOwners).toEqual([
      {
        address: 'lists@example.com',
        org: 'Lists',
        lists: [{ dn: entries[0].dn, addresses: ['all@example.com', 'every@example.com'] }],
      },
      { address: 'second@example.com', org: undefined, lists: [] },
    ]);
    expect(skipped.excludedLists).toBe(1);
  });

  test('an entry that is both user and list is a list, unless it is excluded from the lists', async () => {
    const users = { rules: [{ filter: '(mail=*)' }] };
    const { accounts } = await readEntries(entries, { users, mailingLists: { rules: [rule], exclusions } });
    expect(accounts.map(({ flaw }) => flaw?.code)).toEqual(['UserIsList', undefined]);
  });

  test('an entry that is both group and list is a group', async () => {
    const parts = { mailingLists: { rules: [rule] }, groups: { rules: [{ filter: '(cn=all)' }] } };
    const { groups, listOwners } = await readEntries(entries, parts);
    expect(groups.map(({ name }) => name)).toEqual(['all']);
    expect(listOwners[0].lists.map(({ dn }) => dn)).toEqual([entries[1].dn]);
  });
});

test('the order of entries and of values changes nothing, but for which address is the first', async () => {
  const entries = [
    person('ann', {
      mail: ['a@x.com', 'bad'],
      givenName: ['Ann', 'Annie'],
      department: ['B', 'A'],
    }),
    person('bob', { mailLocalAddress: ['z@x.com', 'y@x.com', '?', '!'], manager: personDn('ann') }),
    person('cy', { mail: ['one bad', 'two bad'], uid: ['cy', 'bob'] }),
    group('a', ['ann', `cn=b,ou=groups,${BASE_DN}`, 'gone'], { cn: ['a', 'A team'] }),
    group('b', ['cy', `cn=a,ou=groups,${BASE_DN}`], { memberUid: ['bob', 'ann'] }),
    group('list1', [], { mail: ['l2@x.com', 'l1@x.com'] }),
    group('list2', [], { mail: 'l3@x.com' }),
  ];
  const parts = {
    users: {
      attributes: { manager: 'manager' },
      rules: [{ orgAttribute: 'department', filter: PERSON }, { filter: PERSON }],
    },
    mailingLists: { rules: [{ owner: 'o@x.com', filter: GROUP }] },
    groups: { rules: [{ filter: `(&${GROUP}(!(mail=*)))` }] },
  };
  const shuffled = (list) => fc.shuffledSubarray(list, { minLength: list.length });
  const shuffledValues = (entry) =>
    fc.record(
      Object.fromEntries(Object.entries(entry).map(([name, value]) => [name, shuffled([value].flat())])),
    );
  const expected = sorted(await readEntries(entries, parts));
  await fc.assert(
    fc.asyncProperty(fc.tuple(...entries.map(shuffledValues)).chain(shuffled), async (reordered) => {
      expect(sorted(await readEntries(reordered, parts))).toEqual(expected);
    }),
    { seed: 1, numRuns: 30 },
  );
});
