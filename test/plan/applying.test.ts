import { describe, expect, it } from 'vitest';
import { runInMemory } from './run-in-memory.js';
import { WriteError } from '../../src/common/errors.js';
import { MemoryTarget } from './memory-target.js';
import { account, at, entry, specWith, wantedGroup, wantedOf } from './records.js';

const many = (count) => Array.from({ length: count }, (_, index) => entry(`user${index}`));
const addressesOf = ({ accounts }) => accounts.map(({ address }) => address.split('@')[0]);
const refuse = (target, isRefused, options = {}) => {
  target.fault = (call, subject) => {
    if (isRefused(call, subject)) throw new WriteError('the service says no', options);
  };
};

describe('the order of writes', () => {
  it('puts deletions last, unless one frees an address', async () => {
    const target = new MemoryTarget({ accounts: ['a-leaver', 'taken', 'ann'].map((name) => account(name)) });
    await runInMemory(wantedOf([entry('ann', { address: 'taken' }), entry('zoe')]), target, specWith());
    const order = target.writes.map(({ call, address }) => `${call} ${address}`);
    expect(order.at(-1)).toBe(`deleteAccount ${at('a-leaver')}`);
    expect(order.indexOf(`deleteAccount ${at('taken')}`)).toBeLessThan(
      order.indexOf(`updateAccount ${at('ann')}`),
    );
  });

  it('holds a user whose org is missing, or creates it from the top down with createOrgs', async () => {
    const target = new MemoryTarget({ orgs: ['Staff'], capabilities: { orgs: 'Tree' } });
    const wanted = wantedOf([entry('ann', { org: 'staff/EU/Sales' })]);
    const { problems } = await runInMemory(wanted, target, specWith());
    expect(problems).toMatchObject([
      { code: 'OrgMissing', message: expect.stringContaining('Staff/EU/Sales') },
    ]);
    await runInMemory(wanted, target, specWith({ target: { createOrgs: true } }));
    expect(target.writes.map(({ org }) => org)).toEqual(['Staff/EU', 'Staff/EU/Sales', 'Staff/EU/Sales']);
  });

  it('plans a rotation of 50,000 addresses with one temporary address', async () => {
    const names = many(50_000).map((_, index) => `user${index}`);
    const target = new MemoryTarget({ accounts: names.map((name) => account(name)) });
    let writes = 0;
    target.updateAccount = async () => void writes++;
    const wanted = wantedOf(names.map((name, index) => entry(name, { address: names.at(index - 1) })));
    expect((await runInMemory(wanted, target, specWith())).counts.rename).toBe(50_000);
    expect(writes).toBe(50_001);
  });
});

describe('a refused write', () => {
  it("spares the others, holds back those that depend on it, and is named in the service's words", async () => {
    const target = new MemoryTarget({ accounts: [account('a'), account('b')] });
    refuse(target, (_, { id }) => id === 'id-b');
    const report = await runInMemory(
      wantedOf([entry('a', { address: 'b' }), entry('b', { address: 'c' }), entry('new')]),
      target,
      specWith(),
    );
    expect(report).toMatchObject({
      outcome: 'PartlyFailed',
      counts: { create: 1, rename: 0 },
      pending: { rename: 2 },
    });
    expect(report.changes.map(({ result }) => result)).toEqual([undefined, 'NotTried', 'Failed']);
    expect(report.problems).toMatchObject([
      { code: 'WriteFailed', message: `Could not update ${at('b')}: the service says no` },
    ]);
  });

  it('leaves nobody at a temporary address when it stops a swap at its start', async () => {
    const target = new MemoryTarget({ accounts: [account('a'), account('b')] });
    refuse(target, (_, { id }) => target.writes.length > 0 && id !== target.writes[0].id);
    await runInMemory(
      wantedOf([entry('a', { address: 'b' }), entry('b', { address: 'a' })]),
      target,
      specWith(),
    );
    expect([addressesOf(target), target.writes.length]).toEqual([['a', 'b'], 2]);
  });

  it('keeps only that member out of a group', async () => {
    const users = many(6);
    const target = new MemoryTarget({ capabilities: { memberChunk: 4 } });
    refuse(
      target,
      (_, { address, add = [] }) =>
        address === at('user0') || add.some((member) => member.address === at('user3')),
    );
    const report = await runInMemory(
      wantedOf(users, { groups: [wantedGroup('team', users)] }),
      target,
      specWith(),
    );
    expect(report).toMatchObject({ counts: { addMember: 4 }, pending: { addMember: 2 } });
    expect(target.groups[0].members).toHaveLength(4);
  });

  it.each([
    ['a dead token', { fatal: true }, 3],
    ['a long streak of failures', {}, 52],
  ])('stops the run early on %s, before any deletion', async (_, options, mostFailures) => {
    const target = new MemoryTarget({ accounts: [account('leaver')] });
    refuse(target, (call) => call === 'createAccount', options);
    const { changes, error } = await runInMemory(wantedOf(many(200)), target, specWith());
    expect(changes.filter(({ result }) => result === 'Failed').length).toBeLessThanOrEqual(mostFailures);
    expect([error.message, addressesOf(target)]).toEqual([
      expect.stringContaining('Stopped early'),
      ['leaver'],
    ]);
  });

  it('stops after one account when the target does not keep what it was given', async () => {
    const target = new MemoryTarget();
    target.confirm = () => Promise.reject(new WriteError('the key did not stick', { fatal: true }));
    const report = await runInMemory(
      wantedOf([...many(5), entry('zoe', { aliases: ['z'] })]),
      target,
      specWith(),
    );
    expect([report.outcome, addressesOf(target)]).toEqual(['PartlyFailed', ['zoe']]);
  });
});

describe('what a target cannot hold', () => {
  it('is reported once and never attempted', async () => {
    const target = new MemoryTarget({ capabilities: { maxAliases: 0 } });
    const wanted = wantedOf([entry('ann', { aliases: ['a'] }), entry('bob', { aliases: ['b'] })]);
    await runInMemory(wanted, target, specWith());
    expect(await runInMemory(wanted, target, specWith())).toMatchObject({
      changes: [],
      problems: [{ code: 'Unsupported' }],
    });
  });
});

describe('a disabled user who is moved to a protected org', () => {
  it('is suspended where the account is', async () => {
    const target = new MemoryTarget({ accounts: [account('ann', { org: 'Sales' })] });
    const spec = specWith({ target: { exclusions: [{ field: 'Org', match: 'Exact', value: 'Former' }] } });
    await runInMemory(wantedOf([entry('ann', { org: 'Former', state: 'Disabled' })]), target, spec);
    expect(target.accounts).toMatchObject([{ org: 'Sales', suspension: 'Ours' }]);
  });
});

describe('restoring', () => {
  it("lifts neither someone else's suspension nor one whose entry's flag cannot be read", async () => {
    const suspended = { ours: 'Ours', foreign: 'Foreign', unknown: 'Ours' };
    const target = new MemoryTarget({
      accounts: Object.entries(suspended).map(([name, suspension]) => account(name, { suspension })),
    });
    const { changes } = await runInMemory(
      wantedOf([entry('ours'), entry('foreign'), entry('unknown', { state: 'Unknown' })]),
      target,
      specWith(),
    );
    expect(changes).toEqual([{ kind: 'restore', address: at('ours') }]);
  });
});

describe('an approval digest', () => {
  it('is of no use on another target', async () => {
    const [first, second] = [0, 1].map(
      () => new MemoryTarget({ accounts: [account('ann'), account('bob')] }),
    );
    second.identity = 'another';
    const run = (target, approve) =>
      runInMemory(wantedOf([entry('ann')]), target, specWith(), { ignoreLimits: false, approve });
    const { approval } = await run(first);
    expect([(await run(second, approval)).outcome, (await run(first, approval)).outcome]).toEqual([
      'Blocked',
      'Succeeded',
    ]);
  });
});
