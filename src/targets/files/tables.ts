import type { Account } from '../../model/account.js';
import type { Contents } from './store.js';

const HEADER = '# Written by dirsync from accounts.json. Edits here are overwritten.\n';

/** A group that has an address and someone to deliver to. */
export interface Expansion {
  readonly address: string;
  readonly recipients: readonly string[];
}

/** A group with no active member is left out, so that its mail is refused at once and not lost later. */
export function expandGroups({ accounts, groups }: Contents): Expansion[] {
  if (groups.length === 0) return [];
  const active = new Map<string, string>();
  for (const account of accounts) if (getsMail(account)) active.set(account.id, account.address);
  return groups.flatMap(({ address, members }) => {
    const recipients = members.flatMap((id) => active.get(id) ?? []).sort();
    return address !== undefined && recipients.length > 0 ? [{ address, recipients }] : [];
  });
}

/** For relay_recipient_maps: every address that mail is accepted for. */
export function* relayRecipients(
  accounts: readonly Account[],
  groups: readonly Expansion[],
): Iterable<string> {
  yield HEADER;
  for (const account of accounts) {
    if (getsMail(account)) yield `${account.address} OK\n`;
    // A list's mail is not its owner's, so the lists outlive the owner's suspension.
    const aliases = getsMail(account) ? account.aliases : aliasesOf(account, 'List');
    for (const alias of aliases) yield `${alias} OK\n`;
  }
  for (const { address } of groups) yield `${address} OK\n`;
}

/** For virtual_alias_maps. A mailing list is never rewritten: its mail must reach the list. */
export function* virtualAliases(
  accounts: readonly Account[],
  groups: readonly Expansion[],
): Iterable<string> {
  yield HEADER;
  for (const account of accounts) {
    if (!getsMail(account)) continue;
    for (const alias of aliasesOf(account, 'Personal')) yield `${alias} ${account.address}\n`;
  }
  for (const { address, recipients } of groups) yield `${address} ${recipients.join(', ')}\n`;
}

export function hasEntries(table: string): boolean {
  return /^[ \t]*[^#\s]/m.test(table);
}

function getsMail(account: Account): boolean {
  return account.suspension === 'None';
}

function aliasesOf({ aliases, listAliases }: Account, kind: 'List' | 'Personal'): readonly string[] {
  if (!listAliases) return kind === 'List' ? [] : aliases;
  const lists = new Set(listAliases);
  return aliases.filter((alias) => lists.has(alias) === (kind === 'List'));
}
