import { describe, expect, test } from 'vitest';
import { person, team } from '../contract.js';
import { setUp } from './support.js';

const aliasesUpTo = (count) => Array.from({ length: count }, (_, index) => `alias${index + 10}@example.com`);

describe('users', () => {
  test('each new user gets a password of their own, which is sent only as a hash', async () => {
    const { customer, service } = await setUp();
    const ids = await service.create(person('ada'), person('bob'));
    const [first, second] = ids.map((id) => customer.passwords.get(id));
    expect(first.hashFunction).toBe('SHA-1');
    expect(first.password).not.toBe(second.password);
    expect(customer.user(ids[0]).changePasswordAtNextLogin).toBe(true);
  });

  test("others' ids, phones and organizations survive, even those added since the read", async () => {
    const { google, service } = await setUp();
    const [badge, mobile] = [
      { type: 'custom', customType: 'badge', value: '7' },
      { type: 'mobile', value: '1' },
    ];
    const user = google.addUser('ada@example.com', {
      phones: [mobile],
      organizations: [{ primary: true, costCenter: 'X' }],
    });
    await service.run((target, { accounts }) => {
      user.externalIds = [badge];
      const before = accounts.find(({ id }) => id === user.id);
      return target.updateAccount(before, {
        ...before,
        key: 'dirsync:k',
        details: { phone: '2', title: 'Analyst' },
      });
    });
    expect(user.externalIds).toEqual([badge, { type: 'custom', customType: 'dirsync', value: 'dirsync:k' }]);
    expect(user.phones).toEqual([mobile, { type: 'work', value: '2' }]);
    expect(user.organizations).toEqual([{ primary: true, costCenter: 'X', title: 'Analyst' }]);
  });

  test('administrators and archived users are marked as never to be removed, and guests are left out', async () => {
    const { google, service } = await setUp();
    google.addUser('archived@example.com', { archived: true });
    google.addUser('guest@example.com', { isGuestUser: true });
    google.addUser('helpdesk@example.com', { isDelegatedAdmin: true });
    google.addUser('plain@example.com');
    expect(
      (await service.read()).accounts.map(({ address, isAdmin }) => [address.split('@')[0], isAdmin]),
    ).toEqual([
      ['admin', true],
      ['archived', true],
      ['helpdesk', true],
      ['plain', false],
    ]);
  });

  test('an address that the customer cannot have is refused with the reason', async () => {
    const { refuseAddress } = await (await setUp()).service.read();
    expect(refuseAddress("o'brien@example.com")).toBeUndefined();
    expect(refuseAddress('ada@xn--bcher-kva.example')).toBeUndefined();
    expect(refuseAddress('ada@partner.example')).toContain(
      "not one of this Google Workspace customer's domains",
    );
    expect(refuseAddress('ada@unverified.example')).toContain('not verified');
    expect(refuseAddress('a..b@example.com')).toContain('two dots');
    expect(refuseAddress('postmaster@example.com')).toContain('reserves');
    expect(refuseAddress('ada@example.net')).toContain('is an alias of example.com');
    for (const local of ['a+b', 'zoë', 'x'.repeat(65)])
      expect(refuseAddress(`${local}@example.com`)).toContain('a-z');
  });

  test('a long name is cut between characters', async () => {
    const { normalise, normaliseGroup } = await (await setUp()).service.read();
    expect(normalise(person('ada', { givenName: `${'x'.repeat(59)}😀` })).givenName).toBe('x'.repeat(59));
    expect(normaliseGroup(team('a', { name: `<b>${'x'.repeat(99)}` })).name).toBe(`b ${'x'.repeat(71)}`);
  });
});

describe('suspensions', () => {
  test.each([
    ['by an administrator', () => ({ externalIds: undefined })],
    ['by Google, on top of ours', () => ({ suspensionReason: 'ABUSE' })],
    [
      'by an administrator, a day after ours was lifted by hand',
      () => ({ suspensionTime: new Date(Date.now() + 86_400_000).toISOString() }),
    ],
  ])('a suspension made %s is never lifted', async (_, change) => {
    const { customer, service } = await setUp();
    const [id] = await service.create(person('ada'));
    await service.update(id, { suspension: 'Ours' });
    const ours = await service.account(id);
    expect(ours.suspension).toBe('Ours');

    Object.assign(customer.user(id), change());
    expect((await service.account(id)).suspension).toBe('Foreign');
    const restore = service.run((target) => target.updateAccount(ours, { ...ours, suspension: 'None' }));
    await expect(restore).rejects.toThrow('suspended by someone else');
    expect(customer.user(id).suspended).toBe(true);
  });

  test('a suspension that an administrator makes during the run does not become ours', async () => {
    const { customer, service } = await setUp();
    const [id] = await service.create(person('ada'));
    const before = await service.account(id);
    customer.updateUser(id, { suspended: true });
    await service.run((target) => target.updateAccount(before, { ...before, suspension: 'Ours' }));
    expect((await service.account(id)).suspension).toBe('Foreign');
  });

  test('a new key keeps our suspension ours', async () => {
    const { service } = await setUp();
    const [id] = await service.create(person('ada', { suspension: 'Ours' }));
    await service.update(id, { key: 'dirsync:new' });
    expect(await service.account(id)).toMatchObject({ key: 'dirsync:new', suspension: 'Ours' });
  });
});

describe('aliases', () => {
  test('the old address stays without a gap when it is wanted as an alias', async () => {
    const { google, service } = await setUp();
    const [id] = await service.create(person('ada'));
    await service.update(id, { address: 'countess@example.com', aliases: ['ada@example.com'] });
    expect(google.writes()).toEqual(['POST /users', `PUT /users/${id}`]);
    expect((await service.account(id)).aliases).toEqual(['ada@example.com']);
  });

  test('a user with all 30 aliases can be renamed, and have them replaced', async () => {
    const { service } = await setUp();
    const aliases = aliasesUpTo(30);
    const [id] = await service.create(person('ada', { aliases }));
    await service.update(id, { address: 'countess@example.com' });
    expect(await service.account(id)).toMatchObject({ address: 'countess@example.com', aliases });
    await service.update(id, { aliases: aliasesUpTo(35).slice(5) });
    expect((await service.account(id)).aliases).toEqual(aliasesUpTo(35).slice(5));
  });

  test('aliases that Google gives out itself are not ours to remove', async () => {
    const { google, service } = await setUp();
    const { id, nonEditableAliases } = google.addUser('ada@example.com', { aliases: ['ada@example.net'] });
    expect(nonEditableAliases).toEqual(['ada@example.net']);
    expect((await service.account(id)).aliases).toEqual([]);
  });

  test('one refused alias spares the others, and is named', async () => {
    const { customer, service } = await setUp();
    const created = service.create(person('ada', { aliases: ['admin@example.com', 'b@example.com'] }));
    await expect(created).rejects.toThrow(/alias admin@example.com: 409 Conflict: Entity already exists/);
    expect(customer.user('ada@example.com').aliases).toEqual(['b@example.com']);
  });
});

describe('groups', () => {
  test("an adopted group keeps its description, aliases, others' ids, owners and outside members", async () => {
    const { customer, service } = await setUp();
    const [ada, bob] = await service.create(person('ada'), person('bob'));
    const foreignId = { namespace: 'system/external', id: 'hr-17' };
    const group = customer.insertGroup({
      email: 'sales@example.com',
      description: 'By hand',
      externalIds: [foreignId],
    });
    customer.insertAlias(group, { alias: 'deals@example.com' });
    customer.insertMember(group.id, { email: 'ada@example.com', role: 'OWNER' });
    customer.insertMember(group.id, { email: 'friend@partner.example', role: 'MANAGER' });

    const before = await service.group(group.id);
    expect(before).toMatchObject({ key: undefined, aliases: ['deals@example.com'] });
    await service.run(async (target) => {
      await target.updateGroup(before, team('revenue'));
      await target.changeMembers(
        group.id,
        [
          { id: ada, address: 'ada@example.com' },
          { id: bob, address: 'bob@example.com' },
        ],
        [],
      );
    });
    expect(group).toMatchObject({
      email: 'revenue@example.com',
      description: 'By hand',
      aliases: ['deals@example.com'],
    });
    expect(group.externalIds).toEqual([
      foreignId,
      { namespace: 'system/external', id: 'dirsync-key=dirsync:group-revenue' },
    ]);
    expect(customer.listMembers(group.id).map(({ role }) => role)).toEqual(['OWNER', 'MANAGER', 'MEMBER']);
  });

  test('every page of users, groups and members is read', async () => {
    const { google, customer, service } = await setUp();
    for (const address of aliasesUpTo(11)) {
      google.addUser(address);
      customer.insertGroup({ email: `group-${address}` });
      customer.insertMember(customer.groups[0].id, { email: address });
    }
    const { accounts, groups } = await service.read();
    expect([accounts.length, groups.length, groups[0].members.length]).toEqual([12, 11, 11]);
  });

  test('a member is never added in the place of the last holder of their address', async () => {
    const { customer, service } = await setUp();
    const [ada] = await service.create(person('ada'), person('bob'));
    const id = await service.createGroup(team('sales'));
    const added = service.run((target) =>
      target.changeMembers(id, [{ id: ada, address: 'bob@example.com' }], []),
    );
    await expect(added).rejects.toThrow('another account');
    expect(customer.listMembers(id)).toEqual([]);
  });
});
