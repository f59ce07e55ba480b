// Between Google's group resource and our group.
import type { Group } from '../../model/account.js';
import { normaliseAddress } from '../../model/address.js';

interface ExternalId {
  readonly namespace?: string;
  readonly id?: string;
}

export interface GroupResource {
  readonly id: string;
  readonly email: string;
  readonly name?: string;
  readonly aliases?: readonly string[];
  readonly externalIds?: readonly ExternalId[];
}

export const GROUP_FIELDS = 'id,email,name,aliases,externalIds';

// Google allows groups this one namespace, so a prefix tells our entries from those of others.
const NAMESPACE = 'system/external';
const KEY = 'dirsync-key=';
const RENAMED_FROM = 'dirsync-renamed-from=';

/**
 * A rename leaves the old address as an alias, and a group's aliases are not managed. So until that alias
 * is removed, a marker makes the group show its old address, and the next run does the rename again.
 */
export function toGroup(group: GroupResource, members: readonly string[]): Group {
  const aliases = aliasesOf(group);
  const renamedFrom = markedValue(group, RENAMED_FROM);
  const address = aliases.find((alias) => alias === renamedFrom) ?? normaliseAddress(group.email);
  return {
    id: group.id,
    key: groupKeyOf(group),
    name: group.name ?? '',
    address,
    aliases: aliases.filter((alias) => alias !== address),
    members,
  };
}

export function aliasesOf(group: GroupResource): string[] {
  return group.aliases?.map(normaliseAddress) ?? [];
}

export function groupKeyOf(group: GroupResource): string | undefined {
  return markedValue(group, KEY);
}

/** The entries of others, and ours as given. */
export function externalIdsWith(
  present: readonly ExternalId[] | undefined,
  key: string | undefined,
  renamedFrom?: string,
): ExternalId[] {
  const entries = present?.filter(({ id }) => !id?.startsWith(KEY) && !id?.startsWith(RENAMED_FROM)) ?? [];
  if (key !== undefined) entries.push({ namespace: NAMESPACE, id: KEY + key });
  if (renamedFrom !== undefined) entries.push({ namespace: NAMESPACE, id: RENAMED_FROM + renamedFrom });
  return entries;
}

function markedValue({ externalIds }: GroupResource, prefix: string): string | undefined {
  return externalIds?.find(({ id }) => id?.startsWith(prefix))?.id?.slice(prefix.length);
}
