import type { Account } from '../model/account.js';
import type { Claims } from './claims.js';
import type { Draft, Person } from './draft.js';

/** Finds accounts for the people whom no key matched, and decides whose account this sync may change. */
export function pairByAddress(draft: Draft, claims: Claims): void {
  const taken: Account[] = [];
  for (const person of draft.people) {
    if (person.standing !== 'Active' || person.address === undefined) continue;
    const namesake = person.account ? undefined : findNamesake(person, person.address, draft, claims);
    if (person.standing === 'Active') admit(person, person.account ?? namesake, draft);
    if (!namesake) continue;
    if (person.standing === 'Active') takeOver(person, namesake, draft);
    // Another resource will adopt it; until then it is this person's as far as groups go.
    else if (person.standing === 'OutOfScope' && namesake.key === undefined) person.account = namesake;
    if (person.account) taken.push(namesake);
  }
  // Only now, so that the order of entries changes nothing.
  for (const account of taken) draft.unpaired.delete(account);
  for (const person of draft.people) {
    if (person.standing === 'Active') checkAgainstTarget(person, draft);
    if (person.standing !== 'Active' && person.standing !== 'Unwanted') spareNamesakes(person, draft);
  }
}

/** The account that has this address and that no key has claimed. */
function findNamesake(person: Person, address: string, draft: Draft, claims: Claims): Account | undefined {
  const unpairedAt = (name: string): Account[] =>
    draft.holders.accountsAt(name).filter((account) => draft.unpaired.has(account));
  const [namesake, another] = unpairedAt(address);
  if (another) {
    draft.hold(
      person,
      'AddressInUse',
      `several accounts have the address ${address}. Remove the extra ones on the target.`,
    );
    return undefined;
  }
  if (namesake || person.entry.key !== undefined) return namesake;
  // Someone who was renamed as their key went missing must not be deleted and created again.
  return person.aliases
    .filter((alias) => claims.claimantOf(alias)?.address !== alias)
    .flatMap(unpairedAt)
    .find((account) => draft.keys.isOurs(account.key));
}

function admit(person: Person, account: Account | undefined, draft: Draft): void {
  const { scope } = draft;
  const wantedOrg = person.entry.org === undefined ? undefined : scope.spell(person.entry.org);
  const isElsewhere = account !== undefined && !scope.includes(account.org);
  // A suspension is made by the resource that holds the account's present org.
  const awaitsSuspension = isElsewhere && account.suspension === 'None' && draft.isDisabled(person);
  if (account && scope.protects(account.address, account.org)) {
    person.standing = 'Protected';
  } else if ((wantedOrg === undefined ? isElsewhere : !scope.includes(wantedOrg)) || awaitsSuspension) {
    person.standing = 'OutOfScope';
  } else if (isNewlyProtected(person, wantedOrg, account, draft)) {
    person.standing = 'Protected';
  }
}

// Once an account was there, it could never be changed or removed again.
function isNewlyProtected(
  person: Person,
  org: string | undefined,
  account: Account | undefined,
  draft: Draft,
): boolean {
  return draft.scope.protects(
    person.address === account?.address ? undefined : person.address,
    org === account?.org ? undefined : org,
  );
}

function takeOver(person: Person, account: Account, draft: Draft): void {
  const { onKeyChange } = draft.spec.users;
  const isOurs = draft.keys.isOurs(account.key);
  if (account.key === undefined) {
    adopt(person, account, draft);
  } else if (person.entry.key === undefined) {
    draft.hold(
      person,
      'KeyMissing',
      `it has no key, but the account ${account.address} has one. Check that the key attribute is set and readable.`,
    );
  } else if (onKeyChange === 'Relink') {
    if (isOurs && !account.isAdmin) person.account = account;
    else adopt(person, account, draft);
  } else if (!isOurs) {
    person.standing = 'Held';
    draft.reportForeignKey('account', account.address);
  } else if (onKeyChange === 'Replace') {
    draft.removalReasons.set(account, 'Replaced');
  } else {
    draft.hold(
      person,
      'KeyChanged',
      `the account ${account.address} belongs to an entry that is gone (key ${account.key}). ` +
        'Set users.onKeyChange to Relink if this is the same person, or to Replace if it is a new one.',
    );
  }
}

function adopt(person: Person, account: Account, draft: Draft): void {
  // In a directory without keys, the address is all that leads back to an account that we suspended.
  const isOwnSuspension = account.suspension === 'Ours' && person.entry.key === undefined;
  const isOrdinary = !account.isAdmin && (account.suspension === 'None' || isOwnSuspension);
  if (isOrdinary || draft.spec.users.adopt === 'All') person.account = account;
  else {
    draft.hold(
      person,
      'NotAdopted',
      `the account ${account.address} is ${account.isAdmin ? "an administrator's or archived" : 'suspended'}, and only its ` +
        "address says that it is this person's. If it is, set users.adopt to All.",
    );
  }
}

/** Holds a person whose address or org the target would not take. */
export function checkAgainstTarget(person: Person, draft: Draft): void {
  const { address, account } = person;
  if (!account && draft.isDisabled(person)) {
    person.standing = 'DisabledWithoutAccount';
    return;
  }
  const refusal = address && address !== account?.address && draft.current.refuseAddress?.(address);
  const org = draft.orgOf(person);
  if (refusal) {
    draft.hold(person, 'AddressRefused', `the target cannot take ${address}: ${refusal}`);
  } else if (org !== account?.org && !draft.scope.exists(org) && !draft.spec.target.createOrgs) {
    draft.hold(
      person,
      'OrgMissing',
      `the org ${org} is not on the target. Create it, or set target.createOrgs to true.`,
    );
  }
}

// With no key to go by, any account at one of the entry's addresses may be this person's.
function spareNamesakes({ account, address, aliases, standing, entry }: Person, draft: Draft): void {
  if (account && standing !== 'Held') return;
  const addresses = [
    ...(address === undefined ? (entry.flaw?.addresses ?? []) : [address]),
    ...(standing === 'Held' ? aliases : []),
  ];
  for (const namesake of addresses.flatMap((name) => draft.holders.accountsAt(name))) {
    const isReplaced =
      standing === 'DisabledWithoutAccount' && draft.removalReasons.get(namesake) === 'Replaced';
    if (draft.unpaired.has(namesake) && !isReplaced) draft.spared.add(namesake);
  }
}
