import { InputError } from '../../common/errors.js';
import { compareText } from '../../common/text.js';
import type { Spec } from '../../config/schema/manifest.js';
import { parseAddress, toAliases } from '../../model/address.js';
import { addressMatcher, type ExclusionMatcher } from '../../model/exclusion.js';
import { normaliseOrg } from '../../model/org.js';
import type { ListOwner } from '../../model/wanted.js';
import { attributesOf } from '../attributes.js';
import type { Entry } from '../entry.js';
import { compileRules, parseField, type Rule } from '../rules.js';
import { AddressReader, primaryTexts } from './addresses.js';
import { Claims, identityOf, type Pass, quoted } from './pass.js';

type ListRule = Rule<Spec['mailingLists']['rules'][number]> & { readonly owner: string };
type List = ListOwner['lists'][number];

export interface ListSelection {
  readonly rules: readonly ListRule[];
  readonly addresses: AddressReader;
  readonly excludes: ExclusionMatcher;
}

/** A list's addresses come from the same attributes as a user's, but for Domino's bare names. */
export function listAddressReader(spec: Spec): AddressReader {
  return new AddressReader({ ...attributesOf(spec), dominoAliases: [] }, '');
}

export function compileLists(spec: Spec): ListSelection {
  const rules = compileRules(spec.mailingLists.rules, 'mailingLists', spec.source).map((rule) => {
    const owner = parseAddress(rule.spec.owner);
    if (owner !== undefined) return { ...rule, owner };
    throw new InputError(`spec.${rule.path}.owner: ${quoted(rule.spec.owner)} is not a valid address.`);
  });
  const excludes = parseField('mailingLists.exclusions', () => addressMatcher(spec.mailingLists.exclusions));
  return { rules, addresses: listAddressReader(spec), excludes };
}

/** `groups` and the returned `identities` hold the identities of the entries that are groups, and lists. */
export async function readLists(
  selection: ListSelection,
  pass: Pass,
  groups: ReadonlySet<string>,
): Promise<{ owners: ListOwner[]; identities: Set<string> }> {
  const owners = new Map<string, { address: string; org: string | undefined; lists: List[] }>();
  const identities = new Set<string>();
  const claims = new Claims();
  for (const rule of selection.rules) {
    const owner = owners.get(rule.owner) ?? { address: rule.owner, org: undefined, lists: [] };
    owners.set(rule.owner, owner);
    if (rule.spec.ownerOrg !== undefined) owner.org ??= normaliseOrg(rule.spec.ownerOrg);
    await pass.run(rule, selection.addresses.attributes, (entry) => {
      const identity = identityOf(entry.dn());
      if (!claims.claim(identity, rule)) return;
      const isGroup = groups.has(identity);
      const list = readList(entry, selection, isGroup ? undefined : pass);
      if (list) identities.add(identity);
      if (list && !isGroup && list.addresses.length > 0) owner.lists.push(list);
    });
  }
  for (const { lists } of owners.values()) lists.sort((a, b) => compareText(a.dn, b.dn));
  return { owners: [...owners.values()], identities };
}

/** Returns nothing for an excluded list. Without `pass`, nothing is counted or reported. */
function readList(entry: Entry, selection: ListSelection, pass: Pass | undefined): List | undefined {
  const { addresses, excludes } = selection;
  const dn = entry.dn();
  const found = addresses.read(entry);
  if (primaryTexts(found).some(excludes)) {
    if (pass) pass.skipped.excludedLists++;
    return undefined;
  }
  const all = toAliases(found.primaries.concat(found.aliases), undefined);
  const kept = all.filter((address) => !excludes(address));
  if (!pass) return { dn, addresses: kept };
  pass.skipped.excludedAliases += all.length - kept.length;
  for (const { text, isPrimary } of found.malformed) {
    if (excludes(text.trim().toLowerCase())) continue;
    const message = `The list ${dn} has the address ${quoted(text)}, which is not valid and is left out. Correct it in the directory.`;
    pass.problems.push({ code: isPrimary ? 'MalformedAddress' : 'MalformedAlias', message, dn });
  }
  return { dn, addresses: kept };
}
