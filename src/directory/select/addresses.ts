import { domainOf, normaliseAddress, parseAddress, toAliases } from '../../model/address.js';
import { type Attribute, typeOf } from '../../model/entry/attribute-names.js';
import type { Entry } from '../../model/entry/entry.js';
import type { ExclusionMatcher } from '../../model/exclusion.js';
import type { Value } from '../../model/expression/value.js';
import type { Flaw } from '../../model/wanted.js';
import type { Domains } from './domains.js';
import type { Pass } from './pass.js';
import { failureOf } from './values.js';

/** An entry's addresses after `spec.domains` and before exclusions. The lists are the caller's to change. */
export interface EntryAddresses {
  /** The addresses of equal standing: as listed, each once. */
  primaries: string[];
  /** In no order, and perhaps repeated. */
  aliases: string[];
  readonly unusable: Unusable[];
  /** Set when an expression failed, so that some addresses are not known. */
  failure: Flaw | undefined;
}

/** A value that is no address, as written, or an address outside `domains.only`. */
interface Unusable {
  readonly text: string;
  readonly isPrimary: boolean;
  readonly isForeign: boolean;
}

export interface AddressValues {
  readonly address: Value;
  /** Serves an entry from which `address` cannot be built. */
  readonly fallback?: Value;
  readonly aliases: readonly Value[];
  /** Domino's aliases, which lack a domain, and what a space in one becomes. */
  readonly bareNames?: { readonly values: readonly Value[]; readonly space: string };
}

const TYPE_PREFIX = /^\s*([a-z][a-z\d]*):/i;

export class AddressReader {
  readonly address: Value;
  readonly values: readonly Value[];
  readonly attributes: readonly Attribute[];
  private readonly addressIsTyped: boolean;

  constructor(
    private readonly from: AddressValues,
    private readonly domains: Domains | undefined,
  ) {
    const { address, fallback, aliases, bareNames } = from;
    this.address = address;
    this.values = [address, fallback ?? [], aliases, bareNames?.values ?? []].flat();
    this.attributes = this.values.flatMap(({ attributes }) => attributes);
    this.addressIsTyped =
      !address.isBuilt && address.attributes.some((one) => typeOf(one) === 'proxyaddresses');
  }

  read(entry: Entry): EntryAddresses {
    const { address, fallback, aliases: aliasValues, bareNames } = this.from;
    const found: EntryAddresses = { primaries: NONE, aliases: NONE, unusable: [], failure: undefined };
    let written = textsOf(address, entry, found);
    if (fallback && written.length === 0) written = fallback.texts(entry);
    const marked = this.addressIsTyped ? written.filter(isMarkedPrimary).map(mailPart) : written;
    const primaries = this.parseAll(marked, found, true);
    found.primaries = primaries.length > 1 ? [...new Set(primaries)] : primaries;

    let aliases = this.addressIsTyped ? written.filter((text) => !isMarkedPrimary(text)) : undefined;
    for (const value of aliasValues) aliases = join(aliases, textsOf(value, entry, found));
    if (bareNames) {
      const [lowest] = primaries.toSorted();
      const names = bareNames.values.flatMap((value) => textsOf(value, entry, found));
      aliases = join(
        aliases,
        names.map((name) => complete(name, bareNames.space, lowest)),
      );
    }
    found.aliases = this.parseAll(aliases ?? [], found, false);
    return found;
  }

  /** Replaces the texts by their addresses, in place: this runs for every entry. */
  private parseAll(texts: string[], { unusable }: EntryAddresses, isPrimary: boolean): string[] {
    let count = 0;
    for (const written of texts) {
      const text = isPrimary ? written : mailPart(written);
      // Lower case first keeps an address such as Ann.Lee@example.com on parseAddress's short path.
      let address = text === '' ? undefined : parseAddress(text.toLowerCase());
      if (address !== undefined && this.domains) address = this.domains.rewrite(address);
      if (address === undefined) {
        if (text.trim() !== '') unusable.push({ text, isPrimary, isForeign: false });
      } else if (this.domains?.isOwn(address) === false)
        unusable.push({ text: address, isPrimary, isForeign: true });
      else texts[count++] = address;
    }
    if (count < texts.length) texts.length = count;
    return texts;
  }
}

const NONE: string[] = [];

function textsOf(value: Value, entry: Entry, found: EntryAddresses): string[] {
  try {
    return value.texts(entry);
  } catch (error) {
    found.failure ??= failureOf(error);
    return [];
  }
}

function complete(bareName: string, space: string, primary: string | undefined): string {
  const local = bareName.trim().split(/\s+/).join(space);
  if (local === '' || primary === undefined) return '';
  return local.includes('@') ? local : `${local}@${domainOf(primary)}`;
}

function join(first: string[] | undefined, second: string[]): string[] {
  return first ? first.concat(second) : second;
}

function isMarkedPrimary(text: string): boolean {
  return TYPE_PREFIX.exec(text)?.[1] !== 'smtp';
}

/** In the style of proxyAddresses, only "SMTP:" and "smtp:" mark a mail address. Other types give "". */
export function mailPart(text: string): string {
  const prefix = text.includes(':') ? TYPE_PREFIX.exec(text) : null;
  if (!prefix) return text;
  return prefix[1]?.toLowerCase() === 'smtp' ? text.slice(prefix[0].length) : '';
}

/** The primary addresses for exclusions to test. An unusable one counts when there is no other. */
export function primaryTexts({ primaries, unusable }: EntryAddresses): readonly string[] {
  if (primaries.length > 0) return primaries;
  return unusable
    .filter(({ isPrimary }) => isPrimary)
    .map(({ text }) => normaliseAddress(text))
    .sort();
}

/** Counts the foreign addresses, and returns the malformed ones that are not excluded. Each comes once. */
export function sortOutUnusable(
  { unusable }: EntryAddresses,
  excludes: ExclusionMatcher,
  pass: Pass,
): Unusable[] {
  const distinct = [...new Map(unusable.toReversed().map((value) => [value.text, value])).values()];
  pass.skipped.foreignAddresses += distinct.filter(({ isForeign }) => isForeign).length;
  return distinct.filter(({ text, isForeign }) => !isForeign && !excludes(normaliseAddress(text)));
}

/** All but `address`, without the excluded ones, which are counted. */
export function aliasesOf(
  found: EntryAddresses,
  address: string | undefined,
  excludes: ExclusionMatcher,
  pass: Pass,
): readonly string[] {
  const { primaries } = found;
  const isOnlyPrimary = primaries.length === 1 && address !== undefined;
  const aliases = toAliases(isOnlyPrimary ? found.aliases : found.aliases.concat(primaries), address);
  if (!aliases.some(excludes)) return aliases;
  const kept = aliases.filter((alias) => !excludes(alias));
  pass.skipped.excludedAliases += aliases.length - kept.length;
  return kept;
}
