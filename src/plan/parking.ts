// A swap cannot be written directly. One party is first parked: it lets go of what the others need.
import { createHash } from 'node:crypto';
import type { Account, AccountValues, Group, GroupValues } from '../model/account.js';
import { domainOf } from '../model/address.js';

const TEMPORARY = /^dirsync-tmp-[0-9a-f]{12}(@|$)/;

export function isTemporary(address: string): boolean {
  return TEMPORARY.test(address);
}

// Made from the key, so that a run that takes over from a killed one picks the same name.
function temporaryName({ key, id }: Account | Group): string {
  return `dirsync-tmp-${createHash('sha256')
    .update(key ?? id)
    .digest('hex')
    .slice(0, 12)}`;
}

export function parkAccount(before: Account, after: AccountValues): AccountValues {
  const kept = new Set([after.address, ...after.aliases]);
  const domain = domainOf(before.address.includes('@') ? before.address : after.address);
  const temporary = `${temporaryName(before)}@${domain}`;
  const changesUserName = after.details?.userName !== before.details?.userName;
  return {
    ...before,
    address: kept.has(before.address) ? before.address : temporary,
    aliases: before.aliases.filter((alias) => kept.has(alias)),
    listAliases: before.listAliases?.filter((alias) => kept.has(alias)),
    details: changesUserName ? { ...before.details, userName: temporary } : before.details,
  };
}

export function parkGroup(before: Group, after: GroupValues): GroupValues {
  const name = temporaryName(before);
  const keepsAddress = before.address === undefined || before.address === after.address;
  return {
    // An adopted group is found by its name, so it needs its key before it loses that.
    key: after.key,
    name: before.name === after.name ? before.name : name,
    address: keepsAddress ? before.address : `${name}@${domainOf(before.address)}`,
  };
}
