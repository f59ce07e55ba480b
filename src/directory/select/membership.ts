import type { ServerType } from '../../model/server-type.js';
import type { ExclusionMatcher } from '../../model/exclusion.js';
import type { WantedAccount, WantedGroup } from '../../model/wanted.js';
import { type Attribute, attributeNamed } from '../../model/entry/attribute-names.js';
import { sidText } from '../../model/entry/binary-values.js';
import type { Entry } from '../../model/entry/entry.js';
import { flatten } from './flatten.js';
import { identityOf, type Pass, quoted } from './pass.js';

const MEMBER = attributeNamed('member');
const UNIQUE_MEMBER = attributeNamed('uniqueMember');
const MEMBER_UID = attributeNamed('memberUid');
const UID = attributeNamed('uid');
const OBJECT_SID = attributeNamed('objectSid');
const PRIMARY_GROUP_ID = attributeNamed('primaryGroupID');

const OPTIONAL_UID = /#'[01]*'B$/;

export interface FoundGroup {
  readonly identity: string;
  readonly values: Omit<WantedGroup, 'members'>;
}

/** Whatever a group can name: a user, a group, or something that is neither or is gone. */
interface Member {
  readonly dn: string;
  account: WantedAccount | undefined;
  members: Member[] | undefined;
  visit: number;
}

const newMember = (dn: string): Member => ({ dn, account: undefined, members: undefined, visit: 0 });

/** Who is in which group. Takes the groups and the users in any order, and then resolves them. */
export class Membership {
  readonly groupAttributes: readonly Attribute[];
  readonly userAttributes: readonly Attribute[];
  private readonly byIdentity = new Map<string, Member>();
  /** Members that a group names, and that have not been looked up yet. */
  private unexplored: Member[] = [];
  private readonly usersByUid = new Map<string, Member | 'Several'>();
  private readonly usersByPrimaryGroup = new Map<string, Member[]>();
  private readonly indirect: { group: Member; uids: string[]; sid: string | undefined }[] = [];

  constructor(
    serverType: ServerType,
    private readonly excludesMember: ExclusionMatcher,
    private readonly pass: Pass,
  ) {
    const hasPrimaryGroups = serverType === 'ActiveDirectory';
    this.groupAttributes = [MEMBER, UNIQUE_MEMBER, MEMBER_UID, ...(hasPrimaryGroups ? [OBJECT_SID] : [])];
    this.userAttributes = [UID, ...(hasPrimaryGroups ? [OBJECT_SID, PRIMARY_GROUP_ID] : [])];
  }

  addGroup(identity: string, entry: Entry): void {
    const group = this.memberAt(identity, entry.dn());
    group.members ??= [];
    this.addMembers(group, entry);
  }

  addUser(identity: string, account: WantedAccount, entry: Entry): void {
    const user = this.memberAt(identity, account.dn);
    user.account = account;
    for (const uid of entry.texts(UID).map(foldUid)) {
      this.usersByUid.set(uid, (this.usersByUid.get(uid) ?? user) === user ? user : 'Several');
    }
    const groupId = entry.text(PRIMARY_GROUP_ID);
    if (groupId === '') return;
    // The group is in the user's own domain. An export without the user's SID gives only its last part.
    const sid = (sidOf(entry)?.replace(/\d+$/, '') ?? '') + groupId;
    if (!this.usersByPrimaryGroup.get(sid)?.push(user)) this.usersByPrimaryGroup.set(sid, [user]);
  }

  async resolve(groups: readonly FoundGroup[]): Promise<WantedGroup[]> {
    await this.findNestedGroups();
    this.addIndirectMembers();
    const roots = groups.map(({ identity, values }) => this.memberAt(identity, values.dn));
    const leaves = flatten(roots, (member) => member.account !== undefined || !member.members);
    this.dropExcludedMembers();
    return groups.map(({ identity, values }) => {
      const all = leaves.get(this.memberAt(identity, values.dn)) ?? [];
      const members = all.map(({ account }) => account).filter((account) => account !== undefined);
      this.pass.skipped.membersNotSynced += all.length - members.length;
      return { ...values, members };
    });
  }

  private memberAt(identity: string, dn: string): Member {
    let member = this.byIdentity.get(identity);
    if (!member) {
      this.byIdentity.set(identity, (member = newMember(dn)));
      this.unexplored.push(member);
    }
    return member;
  }

  private addMembers(group: Member, entry: Entry): void {
    const uniqueMembers = entry.texts(UNIQUE_MEMBER).map((text) => text.replace(OPTIONAL_UID, ''));
    for (const dn of entry.texts(MEMBER).concat(uniqueMembers)) {
      // A DN that is in its normal form already needs no second look. The empty DN stands for no member.
      const member = this.byIdentity.get(dn) ?? (dn.trim() && this.memberAt(identityOf(dn), dn));
      if (member) (group.members ??= []).push(member);
    }
    const [uids, sid] = [entry.texts(MEMBER_UID), sidOf(entry)];
    if (uids.length > 0 || sid !== undefined) this.indirect.push({ group, uids, sid });
  }

  /** A member that no rule found may be a group, anywhere in the directory. */
  private async findNestedGroups(): Promise<void> {
    while (this.unexplored.length > 0) {
      const unknown = this.unexplored.filter(
        ({ members, account }) => !members && (!account || account.flaw?.code === 'UserIsList'),
      );
      this.unexplored = [];
      if (unknown.length === 0) return;
      await this.pass.reader.lookUp(unknown, this.groupAttributes, (entry, member) =>
        this.addMembers(member, entry),
      );
    }
  }

  private addIndirectMembers(): void {
    const strangers = new Map<string, Member>();
    const memberFor = (uid: string): Member => {
      const user = this.usersByUid.get(uid);
      if (typeof user === 'object') return user;
      if (user === 'Several' && !strangers.has(uid)) this.reportSharedUid(uid);
      const stranger = strangers.get(uid) ?? newMember('');
      strangers.set(uid, stranger);
      return stranger;
    };
    for (const { group, uids, sid } of this.indirect) {
      const sids = sid === undefined ? [] : [sid, sid.slice(sid.lastIndexOf('-') + 1)];
      const members = uids
        .map((uid) => memberFor(foldUid(uid)))
        .concat(sids.flatMap((id) => this.usersByPrimaryGroup.get(id) ?? []));
      if (members.length > 0) group.members = (group.members ?? []).concat(members);
    }
  }

  private reportSharedUid(uid: string): void {
    this.pass.problems.push({
      code: 'MalformedEntry',
      message: `Several users have the uid ${quoted(uid)}, so no memberUid can name either. Give each a uid of their own.`,
    });
  }

  private dropExcludedMembers(): void {
    for (const member of this.byIdentity.values()) {
      const { address, addressChoices } = member.account ?? {};
      if (address !== undefined && (addressChoices ?? [address]).some(this.excludesMember)) {
        member.account = undefined;
      }
    }
  }
}

function foldUid(uid: string): string {
  return uid.trim().toLowerCase();
}

function sidOf(entry: Entry): string | undefined {
  return entry.buffers(OBJECT_SID).map(sidText)[0];
}
