// Addresses, user names and group names are each held by one party at a time. Here they are all "names".
import { TextIndex } from '../common/text-index.js';
import type { Account, AccountValues, Group, GroupValues } from '../model/account.js';
import type { Capabilities } from '../model/capabilities.js';
import type { TargetState } from '../targets/target.js';

export type Holder = Account | Group;

export function isAccount<T extends AccountValues | GroupValues>(holder: T): holder is T & AccountValues {
  return 'suspension' in holder;
}

// No address holds a space, so these never collide with one, and they read well in a message.
const userNameOf = (userName: string): string => `the user name ${userName.toLowerCase()}`;
const groupNameOf = (name: string): string => `the group name ${name.toLowerCase()}`;

export function namesOf(values: AccountValues | GroupValues, capabilities: Capabilities): string[] {
  if (isAccount(values)) {
    const userName = values.details?.userName;
    return [values.address, ...values.aliases, ...(userName ? [userNameOf(userName)] : [])];
  }
  return [
    // Where every group has an address, that identifies it, and names may repeat.
    ...(capabilities.groupAddresses === 'Required' ? [] : [groupNameOf(values.name)]),
    ...(values.address === undefined ? [] : [values.address]),
    ...(values.aliases ?? []),
  ];
}

const NOBODY: readonly Holder[] = Object.freeze([]);

/** Who holds each name on the target now. A run that changes no name never builds the index. */
export class Holders {
  readonly #current: TargetState;
  #index: TextIndex<Holder | Holder[]> | undefined;

  constructor(current: TargetState) {
    this.#current = current;
  }

  /** Usually one at most, but not every service keeps aliases unique. */
  of(name: string): readonly Holder[] {
    const found = (this.#index ??= this.#build()).get(name);
    return found === undefined ? NOBODY : Array.isArray(found) ? found : [found];
  }

  #build(): TextIndex<Holder | Holder[]> {
    const { accounts, groups, capabilities } = this.#current;
    const index = new TextIndex<Holder | Holder[]>(
      accounts.reduce((sum, { aliases }) => sum + 1 + aliases.length, 0),
    );
    for (const holder of [...accounts, ...groups]) {
      for (const name of namesOf(holder, capabilities)) {
        const earlier = index.add(name, holder);
        if (Array.isArray(earlier)) earlier.push(holder);
        else if (earlier) index.set(name, [earlier, holder]);
      }
    }
    return index;
  }
}
