import type { Spec } from '../../config/schema/manifest.js';
import { addressMatcher, type Exclusion, type ExclusionMatcher, textMatcher } from '../../model/exclusion.js';
import { type Attribute, attributeNamed } from '../../model/entry/attribute-names.js';
import { attributesOf } from '../../directory/servers/attributes.js';
import type { Entry } from '../../model/entry/entry.js';
import { AddressReader, primaryTexts } from '../../directory/select/addresses.js';
import { GroupReader } from '../../directory/select/groups.js';
import { KeyReader } from '../../directory/select/key.js';
import { listAddressReader } from '../../directory/select/lists.js';
import type { OrgRuleSpec } from '../../directory/select/org.js';

/** An exclusion's `field`. That of a list has none, and tests every address. */
export type Field = 'Address' | 'Alias' | 'Name' | 'Member' | 'Any';

export interface SectionRule extends OrgRuleSpec {
  readonly owner?: string;
}

export interface SectionExclusion extends Exclusion {
  readonly path: string;
  readonly field: Field;
}

/** What the inspector shows of an entry. */
export interface Summary {
  readonly dn: string;
  readonly key: string | undefined;
  readonly address: string | undefined;
  /** The name of a group, else the address, else the DN. */
  readonly label: string;
  /** What the exclusions of each field test. */
  readonly values: Readonly<Record<Field, readonly string[]>>;
}

/** Users, mailing lists or groups, as far as they are alike. Making one parses no filter or pattern. */
export interface Section {
  readonly name: 'users' | 'mailingLists' | 'groups';
  readonly rules: readonly { readonly path: string; readonly spec: SectionRule }[];
  readonly exclusions: readonly SectionExclusion[];
  readonly addresses: AddressReader;
  readonly attributes: readonly Attribute[];
  summarise(entry: Entry): Summary;
}

export function sectionsOf(spec: Spec): [users: Section, lists: Section, groups: Section] {
  const groups = new GroupReader(spec);
  return [
    sectionOf(spec, 'users', new AddressReader(attributesOf(spec), spec.users.attributes.dominoSpace)),
    sectionOf(spec, 'mailingLists', listAddressReader(spec)),
    sectionOf(spec, 'groups', groups.addresses, groups),
  ];
}

function sectionOf(
  spec: Spec,
  name: Section['name'],
  addresses: AddressReader,
  groups?: GroupReader,
): Section {
  const keys = new KeyReader(attributesOf(spec).key);
  const rules: readonly SectionRule[] = spec[name].rules;
  const orgAttributes = rules.flatMap(({ orgAttribute }) => orgAttribute ?? []).map(attributeNamed);
  return {
    name,
    rules: rules.map((rule, index) => ({ path: `${name}.rules[${index}]`, spec: rule })),
    exclusions: spec[name].exclusions.map((exclusion, index) => ({
      field: 'Any',
      ...exclusion,
      path: `${name}.exclusions[${index}]`,
    })),
    addresses,
    attributes: groups?.attributes ?? [...addresses.attributes, keys.attribute, ...orgAttributes],
    summarise(entry) {
      const dn = entry.dn();
      const found = addresses.read(entry);
      const [address] = found.primaries;
      const names = groups ? [groups.nameOf(entry)] : [];
      const all = [...new Set([...primaryTexts(found), ...found.aliases])];
      const values = {
        Address: primaryTexts(found),
        Alias: all.filter((alias) => alias !== address),
        Name: names,
        Member: name === 'users' ? found.primaries : [],
        Any: all,
      };
      return { dn, key: keys.read(entry)[0], address, label: names[0] || (address ?? dn), values };
    },
  };
}

/** Throws for a faulty pattern. */
export function matcherOf(exclusion: SectionExclusion): ExclusionMatcher {
  return (exclusion.field === 'Name' ? textMatcher : addressMatcher)([exclusion]);
}
