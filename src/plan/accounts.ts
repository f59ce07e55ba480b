import { type Shorthand as Detail, SHORTHANDS as DETAILS } from '../config/mappings.js';
import type { Details } from '../model/details.js';
import type { Account, AccountValues, Suspension } from '../model/account.js';
import { NO_ADDRESSES } from '../model/address.js';
import { aliasesFor, reportContestedAliases } from './aliases.js';
import { type Claims, userNameFor } from './claims.js';
import { isSameAccount } from './describe.js';
import type { Draft, Person } from './draft.js';
import type { AccountTransition } from './transition.js';

/** What should become of the wanted people's accounts. Those that are right already yield nothing. */
export function planAccounts(draft: Draft, claims: Claims): AccountTransition[] {
  reportContestedAliases(draft, claims);
  const transitions: AccountTransition[] = [];
  for (const person of draft.people) {
    const before = person.account;
    const after = valuesAfter(person, draft, claims);
    if (!after || (before && isSameAccount(before, after))) continue;
    transitions.push({ of: 'account', person, before, after, reason: 'Disabled' });
  }
  return transitions;
}

function valuesAfter(person: Person, draft: Draft, claims: Claims): AccountValues | undefined {
  const { account, address, entry, standing } = person;
  if (account && isOnlyToSuspend(person, account, draft)) {
    const key = account.key ?? keyFor(person, draft);
    const suspension = suspensionFor(person, draft);
    return suspension === account.suspension ? undefined : { ...account, key, suspension };
  }
  if (standing !== 'Active' || address === undefined) return undefined;
  const { names } = draft.capabilities;
  const aliases = aliasesFor(person, draft, claims);
  const values: AccountValues = {
    key: keyFor(person, draft),
    address,
    aliases,
    listAliases: draft.capabilities.marksListAliases ? listAliasesAmong(aliases, person, draft) : undefined,
    org: orgFor(person, draft),
    givenName: names ? entry.givenName : (account?.givenName ?? ''),
    familyName: names ? entry.familyName : (account?.familyName ?? ''),
    suspension: suspensionFor(person, draft),
    details: entry.details || entry.manager !== undefined ? detailsFor(person, draft) : account?.details,
  };
  return draft.current.normalise?.(values) ?? values;
}

// Leavers are often moved as they are disabled, to an org or address that this sync does not follow them to.
function isOnlyToSuspend(person: Person, { address, org }: Account, draft: Draft): boolean {
  if (person.standing !== 'OutOfScope' && person.standing !== 'Protected') return false;
  return draft.isDisabled(person) && draft.scope.includes(org) && !draft.scope.protects(address, org);
}

function keyFor({ entry, account, isPairedByKey }: Person, { keys }: Draft): string | undefined {
  return entry.key === undefined || isPairedByKey ? account?.key : keys.toStored(entry.key);
}

function listAliasesAmong(aliases: readonly string[], person: Person, draft: Draft): readonly string[] {
  const lists = draft.listAliases.get(person);
  if (!lists) return NO_ADDRESSES;
  const isList = new Set(lists);
  return aliases.filter((alias) => isList.has(alias));
}

function orgFor(person: Person, draft: Draft): string {
  const { entry, account } = person;
  if (draft.capabilities.orgs === 'None') {
    if (entry.org) draft.reportUnsupported('orgs, so they are left out. Remove the orgs from users.rules.');
    return account?.org ?? '';
  }
  return draft.orgOf(person);
}

function suspensionFor(person: Person, draft: Draft): Suspension {
  const { account, entry } = person;
  if (!account) return 'None';
  if (draft.isDisabled(person)) return canSuspend(account, draft) ? 'Ours' : account.suspension;
  const mayRestore = entry.state !== 'Unknown' && draft.spec.users.restore === 'Always';
  return mayRestore && account.suspension !== 'Foreign' ? 'None' : account.suspension;
}

/** Whether there is a suspension to make. If something stands in its way, that is reported. */
export function canSuspend(account: Account, draft: Draft): boolean {
  if (account.suspension !== 'None') return false;
  if (account.isAdmin) reportAdministrator(account, draft);
  else if (draft.capabilities.suspension) return true;
  else
    draft.reportUnsupported(
      'suspensions, so those accounts stay active. Use users.onDisabled: Remove and removal.action: Delete.',
    );
  return false;
}

export function reportAdministrator({ address }: Account, draft: Draft): void {
  draft.report({
    code: 'Administrator',
    address,
    message: `${address} is an administrator's or an archived account, which dirsync never removes or suspends. Remove it by hand, or take away the role.`,
  });
}

function detailsFor(person: Person, draft: Draft): Details | undefined {
  const wanted: Details = {
    ...person.entry.details,
    userName: userNameFor(person),
    manager: managerFor(person, draft),
  };
  let details: Partial<Record<Detail, string>> | undefined = person.account?.details;
  for (const detail of DETAILS) {
    const value = wanted[detail];
    if (value === undefined) continue;
    if (draft.capabilities.details.includes(detail)) details = { ...details, [detail]: value };
    else draft.reportUnsupported(`${detail}, so it is left out. Remove users.attributes.${detail}.`);
  }
  return details;
}

// A manager who is yet to be created has no id, and is linked in a later stage.
function managerFor({ entry }: Person, draft: Draft): string | undefined {
  if (entry.manager === undefined) return undefined;
  const manager = entry.manager && draft.personOf(entry.manager);
  if (manager?.account) return manager.account.id;
  return manager?.standing === 'Active' || manager?.standing === 'Held' ? undefined : '';
}
