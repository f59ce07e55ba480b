import { compareText } from '../common/text.js';
import type { Account } from '../model/account.js';
import { NO_ADDRESSES, toAliases } from '../model/address.js';
import type { ListOwner } from '../model/wanted.js';
import type { Claims } from './claims.js';
import { type Draft, type Person, toPerson } from './draft.js';
import { isAccount } from './holders.js';
import { checkAgainstTarget } from './pair-by-address.js';

/** Gives each owner their lists' addresses, and adds the owners who are not in the directory. */
export function planListOwners(draft: Draft, claims: Claims): void {
  const owners = [...draft.wanted.listOwners].sort((a, b) => compareText(a.address, b.address));
  const found: [ListOwner, Person][] = [];
  for (const owner of owners) {
    const accounts = draft.holders.of(owner.address).filter((holder): holder is Account => isAccount(holder));
    const account = accounts.find(({ address }) => address === owner.address) ?? accounts[0];
    if (draft.capabilities.maxAliases > 0) found.push([owner, findOwner(owner, account, draft, claims)]);
    else draft.reportUnsupported('mailing lists, which need aliases. Remove mailingLists from the manifest.');
    if (account && draft.unpaired.has(account)) draft.spared.add(account);
  }
  for (const [owner, person] of found) {
    const addresses = owner.lists.flatMap((list) => list.addresses);
    for (const address of addresses) claims.add(address, person);
    draft.listAliases.set(
      person,
      toAliases([...(draft.listAliases.get(person) ?? []), ...addresses], person.address),
    );
    const present = new Set(person.account?.aliases);
    if (person.standing !== 'Active' && addresses.some((address) => !present.has(address))) {
      draft.report({
        code: 'ListOwner',
        address: owner.address,
        message:
          `The mailing lists of ${owner.address} are held, because that owner is held, protected, disabled or ` +
          'outside target.orgs. Name an owner that this sync may change.',
      });
    }
  }
}

function findOwner(owner: ListOwner, account: Account | undefined, draft: Draft, claims: Claims): Person {
  const claimant = claims.claimantOf(owner.address);
  if (claimant) return claimant;
  const person =
    (account && draft.people.find((other) => other.account === account)) ?? addOwner(owner, account, draft);
  // The address by which the owner was found stays, or the next run would create another owner.
  person.aliases = toAliases([...person.aliases, owner.address], person.address);
  claims.add(owner.address, person);
  if (person.address !== undefined && !claims.claimantOf(person.address)) claims.add(person.address, person);
  return person;
}

function addOwner(owner: ListOwner, account: Account | undefined, draft: Draft): Person {
  const person = toPerson({
    dn: '',
    key: undefined,
    address: account?.address ?? owner.address,
    aliases: NO_ADDRESSES,
    org: account ? undefined : owner.org,
    givenName: account?.givenName ?? owner.address.slice(0, owner.address.indexOf('@')),
    familyName: account?.familyName ?? 'Mailing lists',
    state: 'Unknown',
  });
  person.account = account;
  draft.people.push(person);
  if (draft.scope.protects(person.address, account?.org ?? owner.org)) {
    person.standing = 'Protected';
  } else if (account && draft.spared.has(account)) {
    person.standing = 'Held';
  } else if (account?.key !== undefined && !draft.keys.isOurs(account.key)) {
    person.standing = 'Held';
    draft.reportForeignKey('account', account.address);
  } else {
    checkAgainstTarget(person, draft);
  }
  if (account) draft.unpaired.delete(account);
  return person;
}
