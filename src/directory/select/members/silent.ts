import { type Attribute, attributeNamed } from '../../../model/entry/attribute-names.js';
import type { Entry } from '../../../model/entry/entry.js';
import type { MemberAttributes } from './attributes.js';
import type { Member } from './member.js';
import type { GroupSigns } from './signs.js';

const MEMBER_OF = attributeNamed('memberOf');
const STANDARD_CLASSES = ['group', 'groupofnames', 'groupofuniquenames', 'posixgroup'];

/** A group that shows no members may be empty, or may keep them where dirsync does not look. This tells which. */
export class SilentGroups<User> {
  /** Those whose entries name no member. Users may yet name them. */
  private readonly groups = new Map<Member<User>, GroupSigns>();
  /** The classes of the others, joined. */
  private readonly readableKinds = new Set<string>();
  /** The DNs in the users' memberOf, as written, where it is not mapped. Absent until it is asked for. */
  private namedByUsers: Set<string> | undefined;
  private showsMemberOf = false;

  constructor(private readonly attributes: MemberAttributes) {}

  addGroup(group: Member<User>, signs: GroupSigns, namesMembers: boolean): void {
    if (namesMembers) this.readableKinds.add(signs.classes.join());
    else this.groups.set(group, signs);
  }

  /** What `addUser` needs and was not yet asked for. memberOf can outweigh all else, so it is read only if need be. */
  askOfUsers(): Attribute[] {
    if (this.namedByUsers || this.attributes.memberOf.length > 0 || ![...this.groups.keys()].some(isSilent))
      return [];
    this.namedByUsers = new Set();
    return [MEMBER_OF];
  }

  addUser(entry: Entry): void {
    if (this.namedByUsers) for (const dn of entry.texts(MEMBER_OF)) this.namedByUsers.add(dn);
    for (const attribute of this.attributes.memberOf) this.showsMemberOf ||= entry.has(attribute);
  }

  markUnknown(find: (dn: string) => Member<User> | undefined): void {
    const named = new Set([...(this.namedByUsers ?? [])].map(find));
    for (const [group, { classes }] of this.groups)
      if (!isSilent(group)) this.readableKinds.add(classes.join());
    for (const [group, signs] of this.groups)
      if (isSilent(group)) group.unknown = this.whyUnknown(signs, named.has(group));
  }

  private whyUnknown(
    { classes, hasUrl, hasStandardMembers }: GroupSigns,
    isNamed: boolean,
  ): string | undefined {
    const { isMapped, memberOf } = this.attributes;
    if (hasUrl) return 'It names its members by memberURL. Add memberURL to groups.attributes.members.';
    if (isNamed) {
      return "It shows no members, but a user's memberOf names it. Check the read rights, or add memberOf to groups.attributes.members.";
    }
    if (hasStandardMembers && memberOf.length > 0 && !this.showsMemberOf) {
      return 'It lists members, but no user shows memberOf. Check the read rights, or name its own attribute in groups.attributes.members.';
    }
    if (classes.some((name) => STANDARD_CLASSES.includes(name))) return undefined;
    // Another group of its kind shows that the mapping is right, and can be read.
    if (isMapped && this.readableKinds.has(classes.join())) return undefined;
    return 'It shows no members, and is of no class that is known to be empty then. Check the read rights, and that groups.attributes.members names the attribute that holds them.';
  }
}

function isSilent({ members }: Member<unknown>): boolean {
  return members?.length === 0;
}
