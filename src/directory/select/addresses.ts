import { domainOf, parseAddress } from '../../model/address.js';
import { type Attribute, attributeNamed, typeOf } from '../attribute-names.js';
import type { DefaultAttributes } from '../attributes.js';
import type { Entry } from '../entry.js';

/** An entry's addresses before exclusions. The lists are the caller's to change. */
export interface EntryAddresses {
  /** The values of equal standing in the address attribute: sorted, each once. */
  readonly primaries: string[];
  /** In no order, and perhaps repeated. */
  readonly aliases: string[];
  /** Values that are no address, as written. */
  readonly malformed: { readonly text: string; readonly isPrimary: boolean }[];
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
    const found: EntryAddresses = { primaries: [], aliases: [], malformed: [] };
    for (const text of entry.texts(this.address)) {
      if (!this.addressIsTyped) add(found, text, true);
      else addTyped(found, text, TYPE_PREFIX.exec(text)?.[1] !== 'smtp');
    }
    if (found.primaries.length > 1) found.primaries.sort();
    for (const attribute of this.aliases) {
      for (const text of entry.texts(attribute)) addTyped(found, text, false);
    }
    for (const attribute of this.bareNames) this.addBareNames(found, entry.texts(attribute));
    return found;
  }

  private addBareNames(found: EntryAddresses, names: readonly string[]): void {
    const [primary] = found.primaries;
    if (primary === undefined) return;
    for (const name of names) {
      const local = name.trim().split(/\s+/).join(this.dominoSpace);
      if (local !== '') add(found, local.includes('@') ? local : `${local}@${domainOf(primary)}`, false);
    }
  }
}

/** For values in the style of proxyAddresses, where only "SMTP:" and "smtp:" mark a mail address. */
function addTyped(found: EntryAddresses, text: string, isPrimary: boolean): void {
  const prefix = text.includes(':') ? TYPE_PREFIX.exec(text) : null;
  if (!prefix) add(found, text, isPrimary);
  else if (prefix[1]?.toLowerCase() === 'smtp') add(found, text.slice(prefix[0].length), isPrimary);
}

function add(found: EntryAddresses, text: string, isPrimary: boolean): void {
  // Lower case first keeps an address such as Ann.Lee@example.com on parseAddress's short path.
  const address = parseAddress(text.toLowerCase());
  if (address === undefined) {
    if (text.trim() !== '') found.malformed.push({ text, isPrimary });
  } else if (!isPrimary) found.aliases.push(address);
  else if (!found.primaries.includes(address)) found.primaries.push(address);
}

/** The values of the address attribute for exclusions to test. A malformed one counts when it is alone. */
export function primaryTexts({ primaries, malformed }: EntryAddresses): readonly string[] {
  if (primaries.length > 0) return primaries;
  return malformed
    .filter(({ isPrimary }) => isPrimary)
    .map(({ text }) => text.trim().toLowerCase())
    .sort();
}
