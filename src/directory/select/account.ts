import type { Spec } from '../../config/schema/manifest.js';
import type { ServerType } from '../../model/server-type.js';
import { NO_ADDRESSES, normaliseAddress, toAliases } from '../../model/address.js';
import { addressMatcher, type ExclusionMatcher } from '../../model/exclusion.js';
import type { Flaw, LeftOut, WantedAccount } from '../../model/wanted.js';
import { type Attribute, attributeNamed } from '../../model/entry/attribute-names.js';
import { attributesOf } from '../servers/attributes.js';
import type { Entry } from '../../model/entry/entry.js';
import { parseField } from '../rules.js';
import { AddressReader, type EntryAddresses, primaryTexts } from './addresses.js';
import { DetailsReader } from './details.js';
import { KeyReader } from './key.js';
import { type Pass, quoted } from './pass.js';
import { stateAttributes } from '../servers/state.js';

/** The manager and a flaw may be learned from other entries. */
export type DraftAccount = { -readonly [Field in keyof WantedAccount]: WantedAccount[Field] };

/** Turns one entry into one account. */
export class AccountReader {
  readonly attributes: readonly Attribute[];
  readonly addresses: AddressReader;
  readonly keys: KeyReader;
  private readonly serverType: ServerType;
  private readonly givenName: Attribute;
  private readonly familyName: Attribute;
  private readonly details: DetailsReader;
  private readonly excludesUser: ExclusionMatcher;
  private readonly excludesAlias: ExclusionMatcher;
  private readonly noAddress: Flaw;

  constructor(spec: Spec) {
    const names = attributesOf(spec);
    const excludes = (field: 'Address' | 'Alias'): ExclusionMatcher =>
      parseField('users.exclusions', () =>
        addressMatcher(spec.users.exclusions.filter((exclusion) => exclusion.field === field)),
      );
    this.serverType = spec.source.serverType;
    this.addresses = new AddressReader(names, spec.users.attributes.dominoSpace);
    this.keys = new KeyReader(names.key);
    this.givenName = attributeNamed(names.givenName);
    this.familyName = attributeNamed(names.familyName);
    this.details = new DetailsReader(spec);
    this.excludesUser = excludes('Address');
    this.excludesAlias = excludes('Alias');
    this.noAddress = {
      code: 'NoAddress',
      message: `It has no ${names.address}. Give it one or, to have its account removed, put (${names.address}=*) in the filter.`,
    };
    this.attributes = [
      ...this.addresses.attributes,
      this.keys.attribute,
      this.givenName,
      this.familyName,
      ...stateAttributes(this.serverType),
      ...this.details.attributes,
    ];
  }

  /** Returns nothing for an excluded entry. */
  read(entry: Entry, dn: string, org: string | undefined, pass: Pass): DraftAccount | undefined {
    const found = this.addresses.read(entry);
    if (primaryTexts(found).some(this.excludesUser)) {
      pass.skipped.excludedUsers++;
      pass.leftOutUsers.push(this.leftOut(entry, dn, 'Excluded'));
      return undefined;
    }
    const choices = this.choicesAmong(found.primaries);
    const address = choices[0];
    const keys = this.keys.read(entry);
    if (address !== undefined && found.malformed.length > 0) this.reportMalformed(found, address, dn, pass);
    return {
      dn,
      key: keys[0],
      address,
      addressChoices: choices.length > 1 ? choices : undefined,
      aliases: address === undefined ? NO_ADDRESSES : this.aliasesOf(found, address, pass),
      org,
      givenName: entry.text(this.givenName),
      familyName: entry.text(this.familyName),
      state: pass.stateOf(entry, dn),
      details: this.details.read(entry),
      manager: undefined,
      flaw:
        address === undefined ? this.addressFlaw(found) : keys.length > 1 ? this.keys.ambiguous : undefined,
    };
  }

  leftOut(entry: Entry, dn: string, cause: LeftOut['cause']): LeftOut {
    return { dn, key: this.keys.read(entry)[0], name: primaryTexts(this.addresses.read(entry))[0], cause };
  }

  /** A value that is unwanted as an alias becomes the address only when nothing else can. */
  private choicesAmong(primaries: readonly string[]): readonly string[] {
    if (primaries.length < 2) return primaries;
    const allowed = primaries.filter((address) => !this.excludesAlias(address));
    return allowed.length > 0 ? allowed : primaries.slice(0, 1);
  }

  private aliasesOf(found: EntryAddresses, address: string, pass: Pass): readonly string[] {
    const all = found.primaries.length > 1 ? found.aliases.concat(found.primaries) : found.aliases;
    const aliases = toAliases(all, address);
    if (!aliases.some(this.excludesAlias)) return aliases;
    const kept = aliases.filter((alias) => !this.excludesAlias(alias));
    pass.skipped.excludedAliases += aliases.length - kept.length;
    return kept;
  }

  private addressFlaw({ malformed, aliases }: EntryAddresses): Flaw {
    const [text] = malformed
      .filter(({ isPrimary }) => isPrimary)
      .map((value) => value.text)
      .sort();
    if (text === undefined) return this.noAddress;
    const addresses = [normaliseAddress(text), ...aliases].sort();
    return { ...malformedAddress(this.addresses.address, text), addresses };
  }

  private reportMalformed(found: EntryAddresses, address: string, dn: string, pass: Pass): void {
    for (const text of new Set(found.malformed.map((value) => value.text))) {
      if (this.excludesAlias(normaliseAddress(text))) continue;
      const message = `${dn} has the alias ${quoted(text)}, which is not a valid address and is left out. Correct it in the directory.`;
      pass.problems.push({ code: 'MalformedAlias', message, address, dn });
    }
  }
}

export function malformedAddress(attribute: Attribute, text: string): Flaw {
  return {
    code: 'MalformedAddress',
    message: `Its ${attribute.name}, ${quoted(text)}, is not a valid address. Correct it in the directory.`,
  };
}
