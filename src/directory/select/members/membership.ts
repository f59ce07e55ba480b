import { append } from '../../../common/collections.js';
import { messageOf, ReadError } from '../../../common/errors.js';
import type { Attribute } from '../../../model/entry/attribute-names.js';
import type { Entry } from '../../../model/entry/entry.js';
import { type DirectoryReader, type Search, UnavailableError } from '../../reader.js';
import { identityOf, quoted } from '../pass.js';
import { AddressBook, searchEverywhere } from './address-book.js';
import type { MemberAttributes, Named } from './attributes.js';
import { addressIn, contactAddressOf, IS_CONTACT } from './contacts.js';
import { flatten } from './flatten.js';
import { searchOfUrl } from './member-url.js';
import { type GroupSigns, isPerson, looksLikeGroup, MEMBER_OF, signsOf, whyUnknown } from './unknown.js';

/** Whatever a group can name: a user, a group, a contact, or something that is none of these or is gone. */
export interface Member<User> {
  /** "" for a uid or an address that no entry has. */
  readonly dn: string;
  user: User | undefined;
  members: Member<User>[] | undefined;
  /** Whether its entry has been seen. */
  isRead: boolean;
  visit: number;
  contact?: string;
  /** Why its members are not known, with the fix. */
  unknown?: string;
}

export interface Resolved<User> {
  /** Flattened, each once. */
  readonly members: readonly Member<User>[];
  readonly unknown: string | undefined;
}

function newMember<User>(dn: string): Member<User> {
  return { dn, user: undefined, members: undefined, isRead: false, visit: 0 };
}

const foldUid = (uid: string): string => uid.trim().toLowerCase();

/** Who is in which group. Takes the groups and the users in any order, and then resolves them. */
export class Membership<User> {
  /** The uids and addresses that a group names and several users have. They name none of them. */
  readonly sharedNames = new Set<string>();
  private readonly byIdentity = new Map<string, Member<User>>();
  private readonly usersByUid = new Map<string, Member<User> | 'Several'>();
  private readonly usersByPrimaryGroup = new Map<string, Member<User>[]>();
  private readonly strangers = new Map<string, Member<User>>();
  private readonly groups = new Map<Member<User>, GroupSigns>();
  private readonly selected = new Set<Member<User>>();
  /** The groups whose entries name a member, found or not. */
  private readonly showing = new Set<Member<User>>();
  /** Members that are named, and have not been looked up yet. */
  private unexplored: Member<User>[] = [];
  /** What can be resolved only once the users are known. */
  private pending: { group: Member<User>; names: string[]; urls: string[]; ids: string[] }[] = [];
  /** The DNs in the users' memberOf, as written. Absent until it is asked for. */
  private namedByUsers: Set<string> | undefined;
  private showsMemberOf = false;
  private addressBook: Promise<AddressBook> | undefined;

  constructor(
    private readonly attributes: MemberAttributes,
    private readonly reader: DirectoryReader,
    private readonly userSearches: readonly Search[],
  ) {}

  /** What `addUser` needs. memberOf can outweigh all else, so it is read only if a group shows no members. */
  userAttributes(): readonly Attribute[] {
    if (!this.needsMemberOf()) return this.attributes.ofUsers;
    this.namedByUsers = new Set();
    return [...this.attributes.ofUsers, MEMBER_OF];
  }

  /** Takes an entry that was read with `attributes.ofGroups`. */
  addGroup(identity: string, entry: Entry): Member<User> {
    const group = this.memberAt(identity, entry.dn());
    this.selected.add(group);
    this.readEntry(group, entry);
    return group;
  }

  /** Takes entries that are named for another purpose, such as owners. They become its `members`. */
  addList(named: Named): Member<User> {
    const list = newMember<User>('');
    this.addNamed(list, { ...named, urls: [] }, []);
    return list;
  }

  addUser(identity: string, dn: string, user: User, entry: Entry): Member<User> {
    const member = this.memberAt(identity, dn);
    member.user = user;
    member.isRead = true;
    for (const uid of this.attributes.uidsOf(entry).map(foldUid)) {
      this.usersByUid.set(uid, (this.usersByUid.get(uid) ?? member) === member ? member : 'Several');
    }
    for (const id of this.attributes.primaryGroupsOf(entry)) append(this.usersByPrimaryGroup, id, member);
    this.joinGroups(member, entry);
    this.noteMemberOf(entry);
    return member;
  }

  /** Reads whatever else is needed, and returns a function that answers for each of the roots. */
  async resolve(roots: readonly Member<User>[]): Promise<(root: Member<User>) => Resolved<User>> {
    const { attributes, reader } = this;
    if (attributes.options.wantsContacts && attributes.memberOf.length > 0) {
      const search = { filter: IS_CONTACT, read: attributes.ofGroups };
      await searchEverywhere(attributes, reader, search, (entry) => this.readFound(entry));
    }
    // A member that no rule found may be a group, anywhere in the directory.
    while (this.pending.length > 0 || this.unexplored.length > 0) {
      await this.resolvePending();
      const unread = this.unexplored.filter(({ isRead }) => !isRead);
      this.unexplored = [];
      if (unread.length === 0) continue;
      await reader.lookUp(unread, attributes.ofGroups, (entry, member) => this.readEntry(member, entry));
    }
    await this.markUnknown();
    const leaves = flatten(
      roots,
      ({ user, members, unknown }) => user !== undefined || !members || unknown !== undefined,
    );
    return (root) => {
      const all = leaves.get(root) ?? [];
      const inner = all.find(({ unknown }) => unknown !== undefined);
      if (!inner) return { members: all, unknown: root.unknown };
      return {
        members: all.filter(({ unknown }) => unknown === undefined),
        unknown:
          root.unknown ?? `It contains the group ${inner.dn}, whose members are not known. ${inner.unknown}`,
      };
    };
  }

  private memberAt(identity: string, dn: string): Member<User> {
    let member = this.byIdentity.get(identity);
    if (!member) {
      this.byIdentity.set(identity, (member = newMember(dn)));
      this.unexplored.push(member);
    }
    return member;
  }

  /** A DN that is in its normal form already needs no second look. */
  private memberNamed(dn: string): Member<User> {
    return this.byIdentity.get(dn) ?? this.memberAt(identityOf(dn), dn);
  }

  private readFound(entry: Entry): Member<User> {
    const member = this.memberNamed(entry.dn());
    if (!member.isRead) this.readEntry(member, entry);
    return member;
  }

  private readEntry(member: Member<User>, entry: Entry): void {
    const { attributes } = this;
    const [named, signs] = [attributes.membersIn(entry), signsOf(entry)];
    const count = named.dns.length + named.names.length + named.urls.length;
    member.isRead = true;
    this.joinGroups(member, entry);
    // A person may have a mapped attribute too, such as a forwarding address.
    if (this.selected.has(member) || looksLikeGroup(signs) || (count > 0 && !isPerson(signs))) {
      this.groups.set(member, signs);
      this.addNamed(member, named, attributes.idsOfGroup(entry));
      if (count > 0) this.showing.add(member);
    } else if (attributes.options.wantsContacts) member.contact = contactAddressOf(entry, attributes.domains);
  }

  private addNamed(group: Member<User>, { dns, names, urls }: Named, ids: string[]): void {
    const members = (group.members ??= []);
    for (const dn of dns) members.push(this.memberNamed(dn));
    if (names.length + urls.length + ids.length > 0) this.pending.push({ group, names, urls, ids });
  }

  private joinGroups(member: Member<User>, entry: Entry): void {
    for (const attribute of this.attributes.memberOf) {
      for (const dn of entry.texts(attribute)) {
        if (dn.trim() !== '') (this.memberNamed(dn).members ??= []).push(member);
        if (member.user) this.showsMemberOf = true;
      }
    }
  }

  private noteMemberOf(entry: Entry): void {
    if (this.namedByUsers) for (const dn of entry.texts(MEMBER_OF)) this.namedByUsers.add(dn);
  }

  private async resolvePending(): Promise<void> {
    for (const { group, names, urls, ids } of this.pending.splice(0)) {
      const members = (group.members ??= []);
      for (const id of ids) for (const user of this.usersByPrimaryGroup.get(id) ?? []) members.push(user);
      for (const url of urls) {
        await this.orUnknown(group, `Its URL ${quoted(url)} cannot be searched`, () =>
          this.searchUrl(url, members),
        );
      }
      await this.orUnknown(group, 'Its addresses cannot be looked up', () =>
        this.resolveNames(names, members),
      );
    }
  }

  /** A search that one group asks for, and that fails, holds only that group. */
  private async orUnknown(group: Member<User>, failure: string, search: () => Promise<void>): Promise<void> {
    try {
      await search();
    } catch (error) {
      if (!(error instanceof ReadError) || error instanceof UnavailableError) throw error;
      group.unknown = `${failure}: ${messageOf(error)}`;
    }
  }

  private async searchUrl(url: string, members: Member<User>[]): Promise<void> {
    const search = await searchOfUrl(url, this.attributes.serverUrls, this.reader);
    await this.reader.search(search, this.attributes.ofGroups, (entry) =>
      members.push(this.readFound(entry)),
    );
  }

  private async resolveNames(names: readonly string[], members: Member<User>[]): Promise<void> {
    const { readsAddresses, domains } = this.attributes;
    for (const name of names) {
      const uid = foldUid(name);
      const user = this.usersByUid.get(uid);
      const address = !user && readsAddresses ? addressIn(name, domains) : undefined;
      if (user === 'Several') this.sharedNames.add(uid);
      if (address === undefined) members.push(typeof user === 'object' ? user : this.strangerNamed(uid));
      else for (const holder of await this.holdersOf(address)) members.push(holder);
    }
  }

  private async holdersOf(address: string): Promise<Member<User>[]> {
    const book = await (this.addressBook ??= AddressBook.read(this.attributes, this.reader, (dn) => {
      const member = this.byIdentity.get(identityOf(dn));
      return member !== undefined && (member.user !== undefined || this.selected.has(member));
    }));
    const holders = book.holdersOf(address).map((dn) => this.memberNamed(dn));
    if (holders.filter(({ user }) => user).length > 1) this.sharedNames.add(address);
    else if (holders.length > 0) return holders;
    const stranger = this.strangerNamed(address);
    if (holders.length === 0 && book.isOutside(address)) stranger.contact = address;
    return [stranger];
  }

  private strangerNamed(name: string): Member<User> {
    const stranger = this.strangers.get(name) ?? newMember('');
    this.strangers.set(name, stranger);
    return stranger;
  }

  private isSilent(group: Member<User>): boolean {
    return !this.showing.has(group) && group.members?.length === 0;
  }

  private needsMemberOf(): boolean {
    return (
      this.attributes.memberOf.length === 0 && [...this.groups.keys()].some((group) => this.isSilent(group))
    );
  }

  private async markUnknown(): Promise<void> {
    if (!this.namedByUsers && this.needsMemberOf()) {
      this.namedByUsers = new Set();
      for (const search of this.userSearches) {
        await this.reader.search(search, [MEMBER_OF], (entry) => this.noteMemberOf(entry));
      }
    }
    const { isMapped, memberOf } = this.attributes;
    const named = new Set([...(this.namedByUsers ?? [])].map((dn) => this.byIdentity.get(identityOf(dn))));
    const groups = [...this.groups];
    const readable = new Set(
      groups.filter(([group]) => !this.isSilent(group)).map(([, { classes }]) => classes.join()),
    );
    for (const [group, signs] of groups.filter(([group]) => this.isSilent(group))) {
      group.unknown = whyUnknown(signs, {
        isNamedByUser: named.has(group),
        lacksMemberOf: memberOf.length > 0 && !this.showsMemberOf,
        hasReadableTwin: isMapped && readable.has(signs.classes.join()),
      });
    }
  }
}
