import { domainOf, normaliseAddress, parseAddress } from '../../model/address.js';
import { type Attribute, attributeNamed, typeOf } from '../../model/entry/attribute-names.js';
import type { DefaultAttributes } from '../servers/attributes.js';
import type { Entry } from '../../model/entry/entry.js';

/** An entry's addresses before exclusions. The lists are the caller's to change. */
export interface EntryAddresses {
  /** The values of equal standing in the address attribute: sorted, each once. */
  readonly primaries: string[];
  /** In no order, and perhaps repeated. */
  readonly aliases: string[];
  readonly malformed: readonly Malformed[];
}

/** A value that is no address, as written. */
interface Malformed {
  readonly text: string;
  readonly isPrimary: boolean;
}

const TYPE_PREFIX = /^\s*([a-z][a-z\d]*):/i;

export class AddressReader {
  readonly attributes: readonly Attribute[];
  readonly address: Attribute;
  private readonly aliases: readonly Attribute[];
  private readonly bareNames: readonly Attribute[];
  private readonly addressIsTyped: boolean;

  constructor(
    names: Pick<DefaultAttributes, 'address' | 'aliases' | 'dominoAliases'>,
    private readonly dominoSpace: string,
  ) {
    this.address = attributeNamed(names.address);
    this.aliases = names.aliases.map(attributeNamed);
    this.bareNames = names.dominoAliases.map(attributeNamed);
    this.attributes = [this.address, ...this.aliases, ...this.bareNames];
    this.addressIsTyped = typeOf(this.address) === 'proxyaddresses';
  }

  read(entry: Entry): EntryAddresses {
    const malformed: Malformed[] = [];
    const written = entry.texts(this.address);
    let primaries = this.addressIsTyped ? written.filter(isMarkedPrimary).map(mailPart) : written;
    primaries = parseAll(primaries, malformed, true);
    if (primaries.length > 1) primaries = [...new Set(primaries)].sort();

    let aliases = this.addressIsTyped ? written.filter((text) => !isMarkedPrimary(text)) : undefined;
    for (const attribute of this.aliases) aliases = join(aliases, entry.texts(attribute));
    for (const attribute of this.bareNames) {
      const completed = entry.texts(attribute).map((name) => this.complete(name, primaries[0]));
      aliases = join(aliases, completed);
    }
    return { primaries, aliases: parseAll(aliases ?? [], malformed, false), malformed };
  }

  private complete(bareName: string, primary: string | undefined): string {
    const local = bareName.trim().split(/\s+/).join(this.dominoSpace);
    if (local === '' || primary === undefined) return '';
    return local.includes('@') ? local : `${local}@${domainOf(primary)}`;
  }
}

function join(first: string[] | undefined, second: string[]): string[] {
  return first ? first.concat(second) : second;
}

function isMarkedPrimary(text: string): boolean {
  return TYPE_PREFIX.exec(text)?.[1] !== 'smtp';
}

/** In the style of proxyAddresses, only "SMTP:" and "smtp:" mark a mail address. Other types give "". */
function mailPart(text: string): string {
  const prefix = text.includes(':') ? TYPE_PREFIX.exec(text) : null;
  if (!prefix) return text;
  return prefix[1]?.toLowerCase() === 'smtp' ? text.slice(prefix[0].length) : '';
}

/** Replaces the texts by their addresses, in place: this runs for every entry. */
function parseAll(texts: string[], malformed: Malformed[], isPrimary: boolean): string[] {
  let count = 0;
  for (const written of texts) {
    const text = isPrimary ? written : mailPart(written);
    // Lower case first keeps an address such as Ann.Lee@example.com on parseAddress's short path.
    const address = text === '' ? undefined : parseAddress(text.toLowerCase());
    if (address !== undefined) texts[count++] = address;
    else if (text.trim() !== '') malformed.push({ text, isPrimary });
  }
  if (count < texts.length) texts.length = count;
  return texts;
}

/** The values of the address attribute for exclusions to test. A malformed one counts when it is alone. */
export function primaryTexts({ primaries, malformed }: EntryAddresses): readonly string[] {
  if (primaries.length > 0) return primaries;
  return malformed
    .filter(({ isPrimary }) => isPrimary)
    .map(({ text }) => normaliseAddress(text))
    .sort();
}
