import { compact, sameItems, without } from '../common/collections.js';
import { SHORTHANDS as DETAILS } from '../config/mappings.js';
import type { AccountValues, GroupValues } from '../model/account.js';
import { NO_ADDRESSES } from '../model/address.js';
import { formatValue } from '../model/details.js';
import type { Change, FieldChange } from '../model/change.js';
import type { AccountTransition, GroupTransition } from './transition.js';

/** Runs for every account in every run, so it allocates nothing. */
export function isSameAccount(before: AccountValues, after: AccountValues): boolean {
  return (
    before.address === after.address &&
    before.key === after.key &&
    before.org === after.org &&
    before.givenName === after.givenName &&
    before.familyName === after.familyName &&
    before.suspension === after.suspension &&
    sameItems(before.aliases, after.aliases) &&
    sameItems(before.listAliases ?? NO_ADDRESSES, after.listAliases ?? NO_ADDRESSES) &&
    (before.details === after.details ||
      DETAILS.every((detail) => (before.details?.[detail] ?? '') === (after.details?.[detail] ?? '')))
  );
}

/** `addressOf` turns a manager's id into what people know them by. */
export function describeAccount(transition: AccountTransition, addressOf: (id: string) => string): Change[] {
  const { before, after, reason } = transition;
  if (!after)
    return before ? [{ kind: 'delete', address: before.address, org: before.org || undefined, reason }] : [];
  const { address, givenName, familyName, aliases } = after;
  if (!before) {
    return [
      {
        kind: 'create',
        address,
        givenName,
        familyName,
        org: after.org || undefined,
        aliases: aliases.length > 0 ? aliases : undefined,
      },
    ];
  }
  const changes: Change[] = [];
  if (before.address !== address) changes.push({ kind: 'rename', address, from: before.address });
  if (before.org !== after.org) changes.push({ kind: 'move', address, from: before.org, to: after.org });
  if (before.key !== undefined && before.key !== after.key)
    changes.push({ kind: 'relink', address, from: before.key, to: after.key });
  if (before.suspension !== after.suspension) {
    changes.push(
      after.suspension === 'None'
        ? { kind: 'restore', address }
        : { kind: 'suspend', address, org: before.org || undefined, reason },
    );
  }
  for (const alias of without(aliases, before.aliases)) changes.push({ kind: 'addAlias', address, alias });
  for (const alias of without(before.aliases, [address, ...aliases]))
    changes.push({ kind: 'removeAlias', address, alias });
  const fields = accountFieldChanges(before, after, addressOf);
  if (fields.length > 0) changes.push({ kind: 'update', address, fields });
  return compact(changes);
}

function accountFieldChanges(
  before: AccountValues,
  after: AccountValues,
  addressOf: (id: string) => string,
): FieldChange[] {
  // An alias that comes or goes is a change of its own; here are those that become, or stop being, a list.
  const lists = (side: AccountValues, other: AccountValues): string =>
    without(side.listAliases ?? [], without(side.aliases, other.aliases)).join(', ');
  const detail = ({ details }: AccountValues, name: (typeof DETAILS)[number]): string | undefined =>
    name === 'manager' && details?.manager ? addressOf(details.manager) : formatValue(details?.[name]);
  return differing([
    ['key', '', before.key === undefined ? after.key : ''],
    ['givenName', before.givenName, after.givenName],
    ['familyName', before.familyName, after.familyName],
    ['mailingLists', lists(before, after), lists(after, before)],
    ...DETAILS.map((name): Comparison => [name, detail(before, name), detail(after, name)]),
  ]);
}

export function describeGroup({ before, after }: GroupTransition): Change[] {
  if (!after) return before ? [{ kind: 'deleteGroup', group: before.name, address: before.address }] : [];
  const group = { group: after.name, address: after.address };
  return [
    before
      ? { kind: 'updateGroup', ...group, fields: groupFieldChanges(before, after) }
      : { kind: 'createGroup', ...group },
  ];
}

export function groupFieldChanges(before: GroupValues, after: GroupValues): FieldChange[] {
  return differing(
    (['name', 'address', 'key'] as const).map((field) => [field, before[field], after[field]]),
  );
}

type Comparison = [field: string, from: string | undefined, to: string | undefined];

function differing(comparisons: Comparison[]): FieldChange[] {
  return comparisons
    .filter(([, from = '', to = '']) => from !== to)
    .map(([field, from = '', to = '']) => ({ field, from, to }));
}
