import { describe, expect, test, vi } from 'vitest';
import { ReadError } from '../../../src/common/errors.js';
import { person, team } from '../contract.js';
import { refuse } from './fake/google.js';
import { onFirst, setUp } from './support.js';

vi.mock('../../../src/targets/google/waits.js', () => ({ SETTLE_WAITS_MS: [1, 1, 1] }));

const loseAnswer = ({ serve, drop }) => (serve(), drop());

describe('a short read', () => {
  const edit = (change) => (serve) => ({ body: { ...serve().body, ...change } });
  test.each([
    [
      'a login page with status 200',
      () => ({ body: '<html><title>Sign in</title></html>' }),
      /HTML page.*proxy/,
    ],
    ['an empty object', () => ({ body: {} }), /not such a list/],
    ['half a body', (serve) => ({ body: JSON.stringify(serve().body).slice(0, 90) }), /could not be read/],
    ['lost rights', () => refuse(403, 'forbidden', 'Not Authorized'), /Not Authorized.*admin role/],
    ['a page that never ends', edit({ users: [], nextPageToken: 'Pj4+NQ==' }), /shifted or repeated/],
    [
      'a user who comes twice',
      edit({ users: [{ id: '100001', primaryEmail: 'admin@example.com' }] }),
      /shifted/,
    ],
  ])('%s on the second page of users fails the read', async (_, answer, message) => {
    const { google, service } = await setUp();
    for (let index = 0; index < 8; index++) google.addUser(`user${index}@example.com`);
    google.hook = ({ query }, { serve }) => (query.has('pageToken') ? answer(serve) : undefined);
    const error = await service.read().catch((thrown) => thrown);
    expect(error).toBeInstanceOf(ReadError);
    expect(error.message).toMatch(message);
  });

  test.each(['groups', 'members', 'orgunits', 'domains'])(
    'a refused list of %s fails the read',
    async (list) => {
      const { google, customer, service } = await setUp();
      customer.insertGroup({ email: 'sales@example.com' });
      google.hook = ({ line }) =>
        line.endsWith(list) ? refuse(404, 'notFound', 'Resource Not Found') : undefined;
      await expect(service.read()).rejects.toBeInstanceOf(ReadError);
    },
  );

  test('an empty page with a token is not the end', async () => {
    const { google, service } = await setUp();
    const body = { kind: 'admin#directory#users', nextPageToken: Buffer.from('>>>0').toString('base64') };
    google.hook = onFirst(/^GET \/users$/, () => ({ body }));
    expect((await service.read()).accounts).toHaveLength(1);
  });
});

describe('quotas', () => {
  test.each([
    [403, 'userRateLimitExceeded'],
    [403, 'quotaExceeded'],
    [429, 'rateLimitExceeded'],
    [409, 'aborted'],
    [503, 'backendError'],
  ])('%i %s is retried, in reads and in writes', async (status, reason) => {
    const { google, customer, service } = await setUp();
    google.hook = onFirst(/ \/users$/, () => refuse(status, reason, 'Try later'));
    await service.create(person('ada'));
    expect(google.hook.fired).toEqual(['GET /users', 'POST /users']);
    expect(customer.users).toHaveLength(2);
  });

  test.each([
    [403, 'forbidden', false],
    [412, 'limitExceeded', false],
    [403, 'insufficientPermissions', true],
  ])('%i %s is not retried, and is named in the words of Google', async (status, reason, fatal) => {
    const { google, service } = await setUp();
    google.hook = ({ line }) =>
      line === 'POST /users' ? refuse(status, reason, 'Its own words') : undefined;
    await expect(service.create(person('ada'))).rejects.toMatchObject({
      fatal,
      message: expect.stringContaining('Its own words'),
    });
    expect(google.writes()).toEqual(['POST /users']);
  });

  // A loaded machine can only make these slower, so a lower bound holds everywhere.
  test.each([
    ['ten users a second', {}, 11, (target, n) => target.createAccount(person(`user${n}`))],
    ['one org unit a second', {}, 2, (target, n) => target.createOrg(`Org ${n}`)],
    [
      'requestsPerMinute',
      { requestsPerMinute: 600 },
      22,
      (target, n) => target.createGroup(team(`team${n}`)),
    ],
  ])('writes keep to %s', async (_, settings, length, write) => {
    const elapsed = await (
      await setUp({ settings })
    ).service.run(async (target) => {
      const start = performance.now();
      await Promise.all(Array.from({ length }, (_, index) => write(target, index)));
      return performance.now() - start;
    });
    expect(elapsed).toBeGreaterThanOrEqual(1000);
  });
});

describe('the delay after a write', () => {
  test.each([
    [404, 'notFound', 'Resource Not Found: userKey'],
    [403, 'forbidden', 'Not Authorized to access this resource/api'],
    [412, 'conditionNotMet', 'User creation is not complete.'],
  ])('a %i that follows a create is waited out', async (...refusal) => {
    const { google, customer, service } = await setUp();
    google.hook = onFirst(/^POST .*\/(aliases|members)$/, () => refuse(...refusal));
    await service.run(async (target) => {
      const id = await target.createAccount(person('ada', { aliases: ['a@example.com'] }));
      await target.changeMembers(
        await target.createGroup(team('sales')),
        [{ id, address: 'ada@example.com' }],
        [],
      );
    });
    expect(google.hook.fired).toHaveLength(2);
    expect(customer.user('ada@example.com').aliases).toEqual(['a@example.com']);
    expect(customer.listMembers('sales@example.com')).toHaveLength(1);
  });

  test('a new org unit that is not yet known is waited for', async () => {
    const { google, customer, service } = await setUp();
    google.hook = onFirst(/^POST \/users$/, () => refuse(400, 'invalid', 'Invalid Input: INVALID_OU_ID'));
    await service.run((target) =>
      target.createOrg('Lab').then(() => target.createAccount(person('ada', { org: 'Lab' }))),
    );
    expect(customer.user('ada@example.com').orgUnitPath).toBe('/Lab');
  });

  test("a rename's leftover alias is waited for, and so is the address that it frees", async () => {
    const { google, customer, service } = await setUp();
    const before = await service.account((await service.create(person('ada')))[0]);
    const [notYetThere, notYetFree] = [
      onFirst(/^DELETE/, () => refuse(400, 'invalid', 'Invalid Input: resource_id')),
      onFirst(/^POST \/users$/, () => refuse(409, 'duplicate', 'Entity already exists.')),
    ];
    google.hook = (request) => notYetThere(request) ?? notYetFree(request);
    await service.run(async (target) => {
      await target.updateAccount(before, { ...before, address: 'countess@example.com' });
      await target.createAccount(person('heir', { address: 'ada@example.com' }));
    });
    expect(customer.user('ada@example.com').name.givenName).toBe('Given heir');
  });

  test('a 404 for an account that was there before the run is not waited out', async () => {
    const { google, customer, service } = await setUp();
    const before = await service.account((await service.create(person('ada')))[0]);
    customer.delete(customer.user(before.id));
    await expect(
      service.run((target) => target.updateAccount(before, { ...before, givenName: 'A' })),
    ).rejects.toMatchObject({ options: { isConflict: true } });
    expect(google.writes()).toHaveLength(2);
  });

  test('a new account is deleted though it is not known yet, and is not waited for after that', async () => {
    const { google, customer, service } = await setUp();
    google.hook = onFirst(/^DELETE/, () => refuse(404, 'notFound', 'Resource Not Found: userKey'));
    await service.run(async (target) => {
      const id = await target.createAccount(person('ada'));
      await target.deleteAccount({ ...person('ada'), id });
      const { length } = google.requests;
      expect(await target.readAccount(id)).toBeUndefined();
      expect(google.requests).toHaveLength(length + 1);
    });
    expect(customer.users).toHaveLength(1);
  });

  test('an interrupt ends the wait', async () => {
    const interrupt = new AbortController();
    const { google, service } = await setUp({ context: { signal: interrupt.signal } });
    google.hook = ({ line }) =>
      line.endsWith('/aliases') ? (interrupt.abort(), refuse(404, 'notFound', 'No')) : undefined;
    await expect(service.create(person('ada', { aliases: ['a@example.com'] }))).rejects.toThrow('404');
    expect(google.writes()).toHaveLength(2);
  });
});

describe('a broken write', () => {
  test('with the first answer to every write lost, nothing is made twice and nothing fails', async () => {
    const { google, customer, service } = await setUp();
    google.hook = onFirst(/^(POST|PUT|PATCH|DELETE) \/(users|groups|customer)/, loseAnswer);
    await service.run(async (target) => {
      await target.createOrg('R&D');
      const values = person('ada', { aliases: ['a@example.com'] });
      const id = await target.createAccount(values);
      await target.updateAccount({ ...values, id }, { ...values, address: 'countess@example.com' });
      const groupId = await target.createGroup(team('sales'));
      await target.changeMembers(groupId, [{ id, address: 'countess@example.com' }], []);
      await target.updateGroup({ ...team('sales'), id: groupId }, team('revenue'));
    });
    expect(google.hook.fired).toHaveLength(9);
    expect(customer.orgs).toHaveLength(1);
    expect(customer.users.slice(1)).toMatchObject([
      { primaryEmail: 'countess@example.com', aliases: ['a@example.com'] },
    ]);
    expect(customer.groups).toMatchObject([{ email: 'revenue@example.com', aliases: undefined }]);
  });

  test("a lost answer never makes someone else's account pass for the new one", async () => {
    const { google, service } = await setUp();
    google.hook = onFirst(/^POST \/users$/, ({ drop }) => (google.addUser('ada@example.com'), drop()));
    await expect(service.create(person('ada'))).rejects.toThrow('Entity already exists');
  });

  test("a group's rename that stops half-way shows as not done, and is finished next time", async () => {
    const { google, customer, service } = await setUp();
    const id = await service.createGroup(team('sales'));
    const rename = async () => {
      const before = await service.group(id);
      expect(before.address).toBe('sales@example.com');
      await service.run((target) => target.updateGroup(before, team('revenue')));
    };
    google.hook = onFirst(/^DELETE/, () => refuse(400, 'badRequest', 'Not now'));
    await expect(rename()).rejects.toThrow('Not now');
    await rename();
    expect(await service.group(id)).toMatchObject({ address: 'revenue@example.com', aliases: [] });
    expect(customer.group(id).externalIds).toHaveLength(1);
  });
});
