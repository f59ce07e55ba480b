import { compact, sameItems } from '../common/collections.js';
import { NO_ADDRESSES, toAliases } from '../model/address.js';
import type { Claims } from './claims.js';
import type { Draft, Person } from './draft.js';

/** The aliases that a person's account should have. One that is held stays as it is: neither added nor removed. */
export function aliasesFor(person: Person, draft: Draft, claims: Claims): readonly string[] {
  const lists = draft.listAliases.get(person);
  const wanted = lists ? toAliases([...person.aliases, ...lists], person.address) : person.aliases;
  const present = person.account?.aliases ?? NO_ADDRESSES;
  const { maxAliases } = draft.capabilities;
  if (maxAliases === 0) {
    if (wanted.length > 0)
      draft.reportUnsupported('aliases, so they are left out. Set users.attributes.aliases to [].');
    return present;
  }
  const isContested = claims.contested.size > 0 && wanted.some((alias) => claims.contested.has(alias));
  if (!isContested && sameItems(wanted, present)) return present;

  const owned = new Set(person.account ? [person.account.address, ...present] : []);
  const usable = wanted.filter((alias) => isUsable(alias, owned.has(alias), person, draft, claims));
  if (usable.length <= maxAliases) return usable.length === wanted.length ? wanted : compact(usable);

  const ranked = [
    ...usable.filter((alias) => owned.has(alias)),
    ...usable.filter((alias) => !owned.has(alias)),
  ];
  draft.reportOn(
    person,
    'TooManyAliases',
    `the target holds at most ${maxAliases} aliases, so ${ranked.length - maxAliases} are left out, ` +
      `starting with ${ranked[maxAliases]}. Exclude those that are not needed.`,
  );
  return ranked.slice(0, maxAliases).sort();
}

function isUsable(alias: string, isOwned: boolean, person: Person, draft: Draft, claims: Claims): boolean {
  if (claims.contested.has(alias)) {
    // A primary address wins: it would otherwise hold back a whole person for the sake of one alias.
    const rival = claims.claimantOf(alias);
    return isOwned && !(rival?.address === alias && rival.standing === 'Active');
  }
  const refusal = isOwned ? undefined : draft.current.refuseAddress?.(alias);
  if (refusal)
    draft.reportOn(person, 'AddressRefused', `the target cannot take the alias ${alias}: ${refusal}`);
  return !refusal;
}

export function reportContestedAliases(draft: Draft, claims: Claims): void {
  if (draft.capabilities.maxAliases === 0) return;
  for (const [alias, claimants] of claims.contested) {
    const people = claimants.filter((claimant) => typeof claimant !== 'string');
    if (people.every(({ address }) => address === alias)) continue;
    const names = [...new Set(claimants)].map((claimant) => nameOf(claimant, alias, draft)).sort();
    draft.report({
      code: 'DuplicateAlias',
      address: alias,
      message: `${alias} is claimed by ${names.join(' and ')}, so it is held as an alias. Leave it on one entry.`,
    });
  }
}

function nameOf(claimant: Person | string, alias: string, draft: Draft): string {
  if (typeof claimant === 'string') return claimant;
  const isList =
    claimant.address !== alias && !claimant.aliases.includes(alias) && draft.listAliases.has(claimant);
  return isList
    ? `a mailing list of ${claimant.address}`
    : claimant.entry.dn || `the list owner ${claimant.address}`;
}
