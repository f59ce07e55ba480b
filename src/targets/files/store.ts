import { WriteError } from '../../common/errors.js';
import { compareText } from '../../common/text.js';
import type { Account, AccountValues, Group, GroupValues } from '../../model/account.js';
import { refuseAddress } from './addresses.js';

/** Accounts by address, groups by name, and each group's members by id. */
export interface Contents {
  readonly accounts: readonly Account[];
  readonly groups: readonly Group[];
}

export const EMPTY: Contents = { accounts: [], groups: [] };

interface StoredGroup extends GroupValues {
  readonly members: Set<string>;
}

/** The accounts and groups in memory. Refuses, with a WriteError, whatever would make a table ambiguous. */
export class Store {
  private readonly accounts = new Map<string, Account>();
  private readonly groups = new Map<string, StoredGroup>();
  private readonly addresses = new Set<string>();

  static of({ accounts, groups }: Contents): Store {
    const store = new Store();
    for (const account of accounts) store.addAccount(account);
    for (const group of groups) store.addGroup(group);
    return store;
  }

  addAccount(account: Account): void {
    this.checkIdIsNew(account.id);
    this.moveAddresses([], addressesOf(account));
    this.accounts.set(account.id, account);
  }

  updateAccount(id: string, values: AccountValues): void {
    const before = this.account(id);
    const details = before.details ? { ...before.details, ...values.details } : values.details;
    this.moveAddresses(addressesOf(before), addressesOf(values));
    this.accounts.set(id, toAccount(id, { ...values, details }));
  }

  /** Its memberships are dropped by `contents`, which spares a search of every group here. */
  deleteAccount(id: string): void {
    const account = this.accounts.get(id);
    if (account) this.moveAddresses(addressesOf(account), []);
    this.accounts.delete(id);
  }

  addGroup({ id, key, name, address, members }: Group): void {
    this.checkIdIsNew(id);
    this.moveAddresses([], listOf(address));
    this.groups.set(id, { key, name, address, members: new Set(members) });
  }

  updateGroup(id: string, { key, name, address }: GroupValues): void {
    const before = this.group(id);
    this.moveAddresses(listOf(before.address), listOf(address));
    this.groups.set(id, { key, name, address, members: before.members });
  }

  changeMembers(id: string, add: readonly string[], remove: readonly string[]): void {
    const { members } = this.group(id);
    for (const member of add) members.add(this.account(member).id);
    for (const member of remove) members.delete(member);
  }

  deleteGroup(id: string): void {
    const group = this.groups.get(id);
    if (group) this.moveAddresses(listOf(group.address), []);
    this.groups.delete(id);
  }

  contents(): Contents {
    const groups = Array.from(this.groups, ([id, { key, name, address, members }]) => {
      const present = [...members].filter((member) => this.accounts.has(member));
      return { id, key, name, address, members: present.sort() };
    });
    return {
      accounts: [...this.accounts.values()].sort((a, b) => compareText(a.address, b.address)),
      groups: groups.sort((a, b) => compareText(a.name, b.name) || compareText(a.id, b.id)),
    };
  }

  private account(id: string): Account {
    const account = this.accounts.get(id);
    if (!account) throw new WriteError(`no account has the id ${id}`);
    return account;
  }

  private group(id: string): StoredGroup {
    const group = this.groups.get(id);
    if (!group) throw new WriteError(`no group has the id ${id}`);
    return group;
  }

  private checkIdIsNew(id: string): void {
    if (this.accounts.has(id) || this.groups.has(id)) throw new WriteError(`the id ${id} is used twice`);
  }

  private moveAddresses(before: readonly string[], after: readonly string[]): void {
    const kept = before.length > 0 ? new Set(before) : undefined;
    for (const address of after) {
      if (kept?.has(address)) continue;
      const reason = this.addresses.has(address) ? 'it is already in use' : refuseAddress(address);
      if (reason) throw new WriteError(`the address ${JSON.stringify(address)} is refused: ${reason}`);
    }
    for (const address of before) this.addresses.delete(address);
    for (const address of after) this.addresses.add(address);
  }
}

/** Only the stored fields, in the order in which accounts.json has them. */
export function toAccount(id: string, values: AccountValues): Account {
  const { key, address, aliases, org, givenName, familyName, suspension, details } = values;
  const listAliases = values.listAliases?.length ? values.listAliases : undefined;
  return { id, key, address, aliases, listAliases, org, givenName, familyName, suspension, details };
}

function addressesOf({ address, aliases }: AccountValues): string[] {
  return [address, ...aliases];
}

function listOf(address: string | undefined): string[] {
  return address === undefined ? [] : [address];
}
