import type { AddressBook } from './address-book.js';
import type { MemberAttributes } from './attributes.js';
import { addressIn } from './contacts.js';
import { type Member, newMember } from './member.js';

const fold = (uid: string): string => uid.trim().toLowerCase();

/** Finds the members that a group names by uid or by address. */
export class Names<User> {
  /** Those that a group uses and several users have. They name none of them. */
  readonly shared = new Set<string>();
  private readonly usersByUid = new Map<string, Member<User> | Member<User>[]>();
  private readonly strangers = new Map<string, Member<User>>();

  constructor(
    private readonly attributes: MemberAttributes,
    private readonly addressBook: () => Promise<AddressBook>,
    private readonly memberAt: (dn: string) => Member<User>,
  ) {}

  addUid(text: string, user: Member<User>): void {
    const uid = fold(text);
    const known = this.usersByUid.get(uid) ?? user;
    if (Array.isArray(known)) known.push(user);
    else this.usersByUid.set(uid, known === user ? user : [known, user]);
  }

  /** Adds to `members`. Call it once all the users are known. */
  async resolve(names: readonly string[], members: Member<User>[]): Promise<void> {
    const { readsAddresses, domains } = this.attributes;
    for (const name of names) {
      const user = this.usersByUid.get(fold(name));
      const address = !user && readsAddresses ? addressIn(name, domains) : undefined;
      if (address !== undefined) for (const holder of await this.holdersOf(address)) members.push(holder);
      else members.push(user && !Array.isArray(user) ? user : this.stranger(fold(name), user));
    }
  }

  private async holdersOf(address: string): Promise<Member<User>[]> {
    const book = await this.addressBook();
    const holders = book.holdersOf(address).map(this.memberAt);
    const users = holders.filter(({ user }) => user);
    if (users.length > 1) return [this.stranger(address, users)];
    if (holders.length > 0) return holders;
    const stranger = this.stranger(address, undefined);
    if (book.isOutside(address)) stranger.contact = address;
    return [stranger];
  }

  private stranger(name: string, sharedBy: Member<User>[] | undefined): Member<User> {
    const stranger = this.strangers.get(name) ?? { ...newMember<User>(''), sharedBy };
    this.strangers.set(name, stranger);
    if (sharedBy) this.shared.add(name);
    return stranger;
  }
}
