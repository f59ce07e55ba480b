import { domainToASCII, domainToUnicode } from 'node:url';
import type { Account } from '../../model/account.js';
import { domainOf } from '../../model/address.js';
import { addressesOf, refuseAddress } from './addresses.js';
import type { Contents } from './store.js';

const HEADER = '# Written by dirsync from accounts.json. Edits here are overwritten.\n';

/** A group that has an address and someone to deliver to. */
export interface Expansion {
  readonly addresses: readonly string[];
  readonly recipients: readonly string[];
}

/** A group with nobody to deliver to is left out, so that its mail is refused at once and not lost later. */
export function expandGroups({ accounts, groups }: Contents): Expansion[] {
  if (groups.length === 0) return [];
  const active = new Map<string, string>();
  // A contact is no way round a suspension.
  const cutOff = new Set<string>();
  for (const account of accounts) {
    if (getsMail(account)) active.set(account.id, account.address);
    else for (const address of [account.address, ...aliasesOf(account, 'Personal')]) cutOff.add(address);
  }
  return groups.flatMap((group) => {
    const addresses = addressesOf(group);
    const contacts = group.contacts?.filter((address) => !cutOff.has(address) && !refuseAddress(address));
    const members = group.members.flatMap((id) => active.get(id) ?? []);
    const recipients = (contacts?.length ? [...new Set([...members, ...contacts])] : members).sort();
    return addresses.length > 0 && recipients.length > 0 ? [{ addresses, recipients }] : [];
  });
}

export function* acceptedAddresses(
  accounts: readonly Account[],
  groups: readonly Expansion[],
): Iterable<string> {
  for (const account of accounts) {
    if (getsMail(account)) yield account.address;
    // A list's mail is not its owner's, so the lists outlive the owner's suspension.
    yield* getsMail(account) ? account.aliases : aliasesOf(account, 'List');
  }
  for (const { addresses } of groups) yield* addresses;
}

/** For relay_recipient_maps: every address that mail is accepted for. */
export function* relayRecipients(
  accounts: readonly Account[],
  groups: readonly Expansion[],
): Iterable<string> {
  yield HEADER;
  for (const address of acceptedAddresses(accounts, groups))
    yield `${address} OK\n${inUnicode(address, 'OK')}`;
}

/** For virtual_alias_maps. A mailing list is never rewritten to its owner: its mail must reach the list. */
export function* virtualAliases(
  accounts: readonly Account[],
  groups: readonly Expansion[],
): Iterable<string> {
  yield HEADER;
  for (const account of accounts) {
    for (const list of aliasesOf(account, 'List')) yield inUnicode(list, list);
    if (!getsMail(account)) continue;
    const { address } = account;
    yield inUnicode(address, address);
    for (const alias of aliasesOf(account, 'Personal'))
      yield `${alias} ${address}\n${inUnicode(alias, address)}`;
  }
  for (const { addresses, recipients } of groups) {
    const value = recipients.join(', ');
    for (const address of addresses) yield `${address} ${value}\n${inUnicode(address, value)}`;
  }
}

export function hasEntries(table: string): boolean {
  return /^[ \t]*[^#\s]/m.test(table);
}

/** The line for the other spelling of an international domain, or "". Postfix looks up what the sender typed. */
function inUnicode(address: string, value: string): string {
  if (!address.includes('xn--')) return '';
  const domain = domainOf(address);
  const spelt = domainToUnicode(domain);
  // Postfix would fold "faß.example" into another domain.
  if (spelt === domain || domainToASCII(spelt) !== domain || /\p{Changes_When_Casefolded}/u.test(spelt))
    return '';
  return `${address.slice(0, -domain.length)}${spelt} ${value}\n`;
}

function getsMail(account: Account): boolean {
  return account.suspension === 'None';
}

function aliasesOf({ aliases, listAliases }: Account, kind: 'List' | 'Personal'): readonly string[] {
  if (!listAliases) return kind === 'List' ? [] : aliases;
  const lists = new Set(listAliases);
  return aliases.filter((alias) => lists.has(alias) === (kind === 'List'));
}
