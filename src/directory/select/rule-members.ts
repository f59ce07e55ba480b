import { ReadError } from '../../common/errors.js';
import type { Spec } from '../../config/schema/manifest.js';
import type { Attribute } from '../../model/entry/attribute-names.js';
import type { Entry } from '../../model/entry/entry.js';
import { formatFilter } from '../../model/filter/filter.js';
import type { Flaw } from '../../model/wanted.js';
import type { DirectoryReader } from '../reader.js';
import type { KeyReader } from './key.js';
import { MemberAttributes, type MemberOptions } from './members/attributes.js';
import type { Member } from './members/member.js';
import { Membership } from './members/membership.js';
import { STANDARD_NAMES } from './members/signs.js';
import type { UserRule } from './org.js';
import { identityOf } from './pass.js';

/** Whether a rule takes an entry that its search has found, read with the key. With a flaw, it is taken and held. */
export type MemberTest = (entry: Entry) => boolean | Flaw;

const MAY_BE_MEMBER: Flaw = {
  code: 'MalformedEntry',
  message:
    "The group of its rule's memberOf names a uid or an address that it shares with another user. Give each their own.",
};

interface Candidate {
  readonly key: string | undefined;
}

/** Unless the manifest says where members are, a rule follows a dynamic group too. */
export function ruleMemberAttributes(spec: Spec, addresses: MemberOptions['addresses']): MemberAttributes {
  return new MemberAttributes(spec, {
    defaults: [...STANDARD_NAMES, 'memberURL'],
    wantsContacts: false,
    addresses,
  });
}

/**
 * Resolves the `memberOf` of each rule that has one, ahead of the read proper, or throws ReadError. The users
 * are listed before the groups are read, and known by key as well, so that nobody is lost to a rename between.
 */
export async function readRuleMembers(
  rules: readonly UserRule[],
  attributes: MemberAttributes,
  keys: KeyReader,
  reader: DirectoryReader,
): Promise<Map<UserRule, MemberTest>> {
  const groups = rules.flatMap((rule) =>
    rule.spec.memberOf === undefined ? [] : [{ rule, dn: rule.spec.memberOf }],
  );
  if (groups.length === 0) return new Map();
  const searches = new Map(
    groups.map(({ rule }) => [JSON.stringify([rule.baseDN, rule.scope, formatFilter(rule.filter)]), rule]),
  );
  const membership = new Membership<Candidate>(attributes, reader, [...searches.values()]);
  const read: Attribute[] = [keys.attribute, ...membership.userAttributes()];
  for (const search of searches.values()) {
    await reader.search(search, read, (entry) => {
      membership.addUser(identityOf(entry.dn()), entry.dn(), { key: keys.read(entry)[0] }, entry);
    });
  }
  const roots = new Map<UserRule, Member<Candidate>>();
  await reader.lookUp(groups, attributes.ofGroups, (entry, { rule }) => {
    roots.set(rule, membership.addGroup(identityOf(entry.dn()), entry));
  });
  const membersOf = await membership.resolve([...roots.values()]);
  return new Map(
    groups.map(({ rule, dn }) => {
      const root = roots.get(rule);
      if (!root) {
        throw new ReadError(
          `The group "${dn}" of ${rule.path}.memberOf was not found. Check the DN, and the read rights of the account that binds.`,
        );
      }
      const { members, unknown } = membersOf(root);
      if (unknown !== undefined) {
        throw new ReadError(
          `The members of "${dn}", the group of ${rule.path}.memberOf, are not known. ${unknown}`,
        );
      }
      const [isMember, mayBe] = [
        testOf(members, keys),
        testOf(
          members.flatMap(({ sharedBy }) => sharedBy ?? []),
          keys,
        ),
      ];
      return [rule, (entry) => isMember(entry) || (mayBe(entry) && MAY_BE_MEMBER)];
    }),
  );
}

function testOf(members: readonly Member<Candidate>[], keys: KeyReader): (entry: Entry) => boolean {
  if (members.length === 0) return () => false;
  const identities = new Set(members.filter(({ dn }) => dn !== '').map(({ dn }) => identityOf(dn)));
  const byKey = new Set(members.map(({ user }) => user?.key).filter((key) => key !== undefined));
  return (entry) => identities.has(identityOf(entry.dn())) || byKey.has(keys.read(entry)[0] ?? '');
}
