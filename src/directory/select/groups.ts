import type { Spec } from '../../config/schema/manifest.js';
import { addressMatcher, type ExclusionMatcher, textMatcher } from '../../model/exclusion.js';
import { foldText, normaliseDn, parseDn } from '../../model/dn.js';
import type { Flaw, WantedGroup } from '../../model/wanted.js';
import { type Attribute, attributeNamed, typeOf } from '../../model/entry/attribute-names.js';
import { attributesOf } from '../servers/attributes.js';
import type { Entry } from '../../model/entry/entry.js';
import { compileRules, parseField, type Rule } from '../rules.js';
import { malformedAddress } from './account.js';
import { AddressReader, primaryTexts } from './addresses.js';
import { KeyReader } from './key.js';
import type { FoundGroup, Membership } from './membership.js';
import { TakenEntries, identityOf, type Pass } from './pass.js';

/** Reads what a group has of its own, which is all but its members. */
export class GroupReader {
  readonly attributes: readonly Attribute[];
  readonly addresses: AddressReader;
  readonly keys: KeyReader;
  private readonly name: Attribute;

  constructor(spec: Spec) {
    const { name, address } = spec.groups.attributes;
    this.name = attributeNamed(name);
    this.addresses = new AddressReader({ address, aliases: [], dominoAliases: [] }, '');
    this.keys = new KeyReader(attributesOf(spec).key);
    this.attributes = [this.name, this.addresses.address, this.keys.attribute];
  }

  /** Of several values, the one in the DN. */
  nameOf(entry: Entry): string {
    const names = entry.texts(this.name).map((name) => name.trim());
    if (names.length < 2 || normaliseDn(entry.dn()) === undefined) return entry.text(this.name);
    const inDn = parseDn(entry.dn())[0]?.find(({ type }) => type === typeOf(this.name));
    return names.find((name) => inDn && foldText(name) === foldText(inDn.value)) ?? entry.text(this.name);
  }

  read(entry: Entry): Omit<WantedGroup, 'members'> {
    const name = this.nameOf(entry);
    const found = this.addresses.read(entry);
    const address = found.primaries[0];
    const keys = this.keys.read(entry);
    const [written] = primaryTexts(found);
    let flaw: Flaw | undefined;
    if (name === '') flaw = { code: 'MalformedEntry', message: `It has no ${this.name.name}. Give it one.` };
    else if (keys.length > 1) flaw = this.keys.ambiguous;
    else if (address === undefined && written !== undefined) {
      flaw = malformedAddress(this.addresses.address, written);
    }
    return { dn: entry.dn(), key: keys[0], name, address, flaw };
  }
}

export interface GroupSelection {
  readonly rules: readonly Rule[];
  readonly reader: GroupReader;
  readonly excludesName: ExclusionMatcher;
  readonly excludesAddress: ExclusionMatcher;
  readonly excludesMember: ExclusionMatcher;
}

export function compileGroups(spec: Spec): GroupSelection {
  const excludes = (field: 'Name' | 'Address' | 'Member'): ExclusionMatcher => {
    const exclusions = spec.groups.exclusions.filter((exclusion) => exclusion.field === field);
    return parseField('groups.exclusions', () =>
      (field === 'Name' ? textMatcher : addressMatcher)(exclusions),
    );
  };
  return {
    rules: compileRules(spec.groups.rules, 'groups', spec.source),
    reader: new GroupReader(spec),
    excludesName: excludes('Name'),
    excludesAddress: excludes('Address'),
    excludesMember: excludes('Member'),
  };
}

/** Runs the group rules. An excluded group still passes its members on to the groups that contain it. */
export async function readGroups(
  selection: GroupSelection,
  pass: Pass,
  membership: Membership,
): Promise<FoundGroup[]> {
  const { rules, reader, excludesName, excludesAddress } = selection;
  const groups: FoundGroup[] = [];
  const taken = new TakenEntries();
  const attributes = [...reader.attributes, ...membership.groupAttributes];
  const add = (entry: Entry, rule: Rule): void => {
    const identity = identityOf(entry.dn());
    if (!taken.take(identity, rule)) return;
    membership.addGroup(identity, entry);
    const values = reader.read(entry);
    if (excludesName(values.name) || primaryTexts(reader.addresses.read(entry)).some(excludesAddress)) {
      pass.skipped.excludedGroups++;
      pass.leftOutGroups.push({ dn: values.dn, key: values.key, name: values.name, cause: 'Excluded' });
    } else groups.push({ identity, values });
  };
  await pass.run(
    rules.map((rule) => ({ rule, attributes, visit: (entry) => add(entry, rule) })),
    taken,
  );
  return groups;
}
