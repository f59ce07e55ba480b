/** Whatever a group can name: a user, a group, a contact, or something that is none of these or is gone. */
export interface Member<User> {
  /** "" for a uid or an address that leads to no entry. */
  readonly dn: string;
  user: User | undefined;
  members: Member<User>[] | undefined;
  /** Whether its entry has been seen. */
  isRead: boolean;
  visit: number;
  /** Its address, if it is a contact. */
  contact?: string;
  /** For a uid or an address that several users have: all of them. */
  sharedBy?: readonly Member<User>[];
  /** Why its members are not known, with the fix. */
  unknown?: string;
}

export function newMember<User>(dn: string): Member<User> {
  return { dn, user: undefined, members: undefined, isRead: false, visit: 0 };
}
