import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { flatten } from '../../src/directory/select/members/flatten.js';
import {
  group,
  groupDn,
  GROUPS_DN,
  ldifSource,
  people,
  PEOPLE_DN,
  person,
  personDn,
  uuidOf,
} from '../support/ldif.js';
import { slapdForTest } from './faults.js';
import { GROUP, membersByGroup, PERSON, read, readEntries } from './support.js';

const rules = [{ baseDN: GROUPS_DN, filter: '(cn=*)' }];
const USERS = ['ann', 'bob', 'cy'].map((uid) => person(uid));

describe.each([
  ['a server', async (entries) => (await slapdForTest(entries)).source],
  ['a file', ldifSource],
])('on %s', (_, sourceOf) => {
  const readGroups = async (entries, groups = {}, users = {}) =>
    read(await sourceOf([...USERS, ...entries]), { users, groups: { rules, ...groups } });

  test('members come from member, uniqueMember and memberUid, each once', async () => {
    const team = group('team', ['ann'], {
      uniqueMember: [`${personDn('bob')}#'0101'B`, personDn('ann')],
      memberUid: ['cy', 'ann'],
      mail: 'Team@example.com',
    });
    const wanted = await readGroups([team, group('empty')]);
    expect(membersByGroup(wanted)).toEqual({ team: ['ann', 'bob', 'cy'], empty: [] });
    expect(wanted.groups[0]).toMatchObject({ key: uuidOf('group team'), address: 'team@example.com' });
    expect(wanted.groups[0].members.every((member) => wanted.accounts.includes(member))).toBe(true);
    expect(wanted.skipped.membersNotSynced).toBe(0);
  });

  test("a member's DN may differ in case, spacing and escapes", async () => {
    const di = person('di', { dn: `cn=Lée\\, Di,${PEOPLE_DN}`, cn: 'Lée, Di' });
    const team = group('team', [
      'UID = Ann , OU=People,DC=Example,DC=Com',
      `CN=l\\c3\\a9e\\2C  di,${PEOPLE_DN}`,
    ]);
    expect(membersByGroup(await readGroups([di, team]))).toEqual({ team: ['ann', 'di'] });
  });

  test('nested groups are flattened, through cycles and through groups that are not synced', async () => {
    const entries = [
      group('a', ['ann', groupDn('b'), groupDn('a')]),
      group('b', [groupDn('excluded')]),
      group('excluded', ['bob', groupDn('unselected', PEOPLE_DN)]),
      group('unselected', [groupDn('deeper', PEOPLE_DN)], { parent: PEOPLE_DN }),
      group('deeper', [groupDn('a')], { parent: PEOPLE_DN, memberUid: 'cy' }),
    ];
    const wanted = await readGroups(entries, { exclusions: [{ match: 'Exact', value: 'excluded' }] });
    expect(membersByGroup(wanted)).toEqual({ a: ['ann', 'bob', 'cy'], b: ['ann', 'bob', 'cy'] });
    expect(wanted.skipped).toMatchObject({ excludedGroups: 1, membersNotSynced: 0 });
  });

  test('members that are dangling, excluded or not wanted are left out and counted', async () => {
    const gone = Array.from({ length: 200 }, (_, index) => `gone${index}`);
    const wanted = await readGroups(
      [group('team', ['ann', 'bob', 'cy', ...gone], { memberUid: 'nobody' })],
      { exclusions: [{ field: 'Member', match: 'Exact', value: 'bob@example.com' }] },
      { rules: [{ filter: `(&${PERSON}(!(uid=cy)))` }] },
    );
    expect(membersByGroup(wanted)).toEqual({ team: ['ann'] });
    expect(wanted.skipped.membersNotSynced).toBe(203);
  });
});

test('a held user stays a member', async () => {
  const wanted = await readEntries([person('ann', { mail: 'broken' }), group('team', ['ann'])], {
    groups: { rules },
  });
  expect(wanted.groups[0].members).toMatchObject([
    { key: uuidOf('ann'), flaw: { code: 'MalformedAddress' } },
  ]);
});

test('a memberUid that two users share gives neither of them the membership', async () => {
  const entries = [
    person('ann'),
    person('al', { uid: ['al', 'ann'] }),
    group('team', [], { memberUid: 'ann' }),
  ];
  const wanted = await readEntries(entries, { groups: { rules } });
  expect(membersByGroup(wanted)).toEqual({ team: [] });
  expect(wanted.problems).toMatchObject([{ message: expect.stringContaining('uid "ann"') }]);
});

test('a group with several names takes the one in its DN, and a faulty one keeps its key', async () => {
  const entries = [
    group('team', [], { cn: ['A-Team', 'Team'] }),
    group('bad', [], { mail: 'no address' }),
    group('nameless', [], { cn: undefined }),
    group('hidden', [], { mail: 'hidden@example.com' }),
  ];
  const exclusions = [{ field: 'Address', match: 'Substring', value: 'hidden@' }];
  const { groups } = await readEntries(entries, {
    groups: { rules: [{ filter: GROUP }, ...rules], exclusions },
  });
  expect(groups.map(({ name, key, flaw }) => [name, key, flaw?.code])).toEqual([
    ['Team', uuidOf('group team'), undefined],
    ['bad', uuidOf('group bad'), 'MalformedAddress'],
    ['', uuidOf('group nameless'), 'MalformedEntry'],
  ]);
});

test('a group of 50,000 members is read whole', async () => {
  const members = Array.from({ length: 50_000 }, (_, index) => `user${index}`);
  const slapd = await slapdForTest([...people(50_000), group('all', members)]);
  expect((await read(slapd.source, { groups: { rules } })).groups[0].members).toHaveLength(50_000);
});

describe('flattening', () => {
  const isLeaf = (node) => !node.members;

  test('gives what a plain search of the graph gives', () => {
    const graph = fc.array(
      fc.record({ edges: fc.option(fc.array(fc.nat(11), { maxLength: 4 })), isRoot: fc.boolean() }),
      {
        minLength: 12,
        maxLength: 12,
      },
    );
    const property = fc.property(graph, (specs) => {
      const nodes = specs.map((spec, id) => ({ ...spec, id, visit: 0 }));
      for (const node of nodes) node.members = node.edges?.map((id) => nodes[id]);
      const roots = nodes.filter(({ isRoot, members }) => isRoot && members);
      const results = flatten(roots, isLeaf);
      for (const root of roots) {
        const reached = new Set([root]);
        for (const node of reached) node.members?.forEach((member) => reached.add(member));
        const ids = (leaves) => leaves.map(({ id }) => id).sort();
        expect(ids(results.get(root))).toEqual(ids([...reached].filter(isLeaf)));
      }
    });
    fc.assert(property, { seed: 3, numRuns: 500 });
  });

  test('looks at each of 10,000 groups in one cycle only a few times', () => {
    const user = { members: undefined, visit: 0 };
    const groups = Array.from({ length: 10_000 }, () => ({ members: [user], visit: 0 }));
    groups.forEach((node, index) => node.members.push(groups[(index + 1) % groups.length]));
    let looks = 0;
    const results = flatten(groups, (node) => ++looks && isLeaf(node));
    expect(groups.every((node) => results.get(node).length === 1)).toBe(true);
    expect(looks).toBeLessThan(5 * groups.length);
  });
});
