import { ReadError } from '../../common/errors.js';
import { printable } from '../../common/text.js';
import type { Log } from '../../config/context.js';
import type { Attribute } from '../../model/entry/attribute-names.js';
import type { Entry } from '../../model/entry/entry.js';
import { ANY_ENTRY } from '../../model/filter/filter.js';
import type { DirectoryReader, Search, Visitor } from '../reader.js';
import { RESULT, searchError } from './advice.js';
import { ldapsearchCommand } from './command.js';
import type { Connection } from './connection.js';
import { searchAllPages } from './paging.js';
import { searchRequest } from './requests.js';

// slapd drops an anonymous connection that has more than 100 requests waiting.
const LOOKUPS_IN_FLIGHT = 32;
const NO_ATTRIBUTES = '1.1';
const NOT_HERE = [RESULT.noSuchObject, RESULT.referral, RESULT.invalidDn];

// A domain's root refers to its DNS zones, its configuration and its child domains.
const OTHER_PARTITION = /^ldaps?:\/\/[^/]*\/(?:dc(?:=|%3d)|cn(?:=|%3d)(?:configuration|schema)(?:,|%2c))/i;

/** An entry with attributes that may have more values than the server sends at once. */
interface PartialEntry {
  readonly entry: Entry;
  readonly ranged: readonly Attribute[];
}

export class LdapReader implements DirectoryReader {
  readonly isLive = true;

  constructor(
    private readonly connection: Connection,
    private readonly log: Log,
  ) {}

  async search(search: Search, attributes: readonly Attribute[], visit: Visitor): Promise<void> {
    const names = namesOf(attributes);
    const partials: PartialEntry[] = [];
    let unexplained: readonly string[] | undefined;
    this.logSearch(search, names, this.connection.server.spec.pageSize);
    await searchAllPages(this.connection, search, names, {
      onEntry(entry, ranged) {
        if (ranged.length === 0) visit(entry);
        else partials.push({ entry: entry.copyWith(), ranged: [...ranged] });
      },
      onReference: (urls) => {
        this.log.debug(printable(`${search.path}: not following the reference to ${urls.join(' ')}`));
        if (!urls.some((url) => OTHER_PARTITION.test(url))) unexplained ??= urls;
      },
    });
    if (unexplained && !this.connection.server.spec.ignoreReferences)
      throw partElsewhere(search, unexplained);
    for (const partial of partials) visit(await this.complete(partial));
  }

  async lookUp<T extends { readonly dn: string }>(
    items: readonly T[],
    attributes: readonly Attribute[],
    visit: (entry: Entry, item: T) => void,
  ): Promise<void> {
    const names = namesOf(attributes);
    const queue = items.values();
    const work = async (): Promise<void> => {
      for (const item of queue) {
        const partial = await this.readEntry(item.dn, names);
        if (partial) visit(await this.complete(partial), item);
      }
    };
    await Promise.all(Array.from({ length: LOOKUPS_IN_FLIGHT }, work));
  }

  private async readEntry(dn: string, names: readonly string[]): Promise<PartialEntry | undefined> {
    const search: Search = { path: 'one entry', baseDN: dn, scope: 'Object', filter: ANY_ENTRY };
    let found: PartialEntry | undefined;
    this.logSearch(search, names);
    const result = await this.connection.send(searchRequest(search, names), {
      onEntry: (entry, ranged) => (found = { entry: entry.copyWith(), ranged: [...ranged] }),
    });
    if (result.code === RESULT.success || NOT_HERE.includes(result.code)) return found;
    throw searchError(result, search);
  }

  /** Fetches the rest of each attribute, as Active Directory demands above 1,500 values. */
  private async complete({ entry, ranged }: PartialEntry): Promise<Entry> {
    if (ranged.length === 0) return entry;
    const extra: { id: number; value: Buffer }[] = [];
    for (const attribute of ranged) {
      let { range } = attribute;
      if (range?.first !== 0) throw brokenRange(entry, attribute);
      for (let count = entry.buffers(attribute).length; range.last !== undefined;) {
        const first: number = range.last + 1;
        if (count !== first) throw brokenRange(entry, attribute);
        const next = await this.readEntry(entry.dn(), [`${attribute.name};range=${first}-*`]);
        range = next?.ranged.find(({ id }) => id === attribute.id)?.range;
        if (!next || range?.first !== first || (range.last ?? first) < first)
          throw brokenRange(entry, attribute);
        for (const value of next.entry.buffers(attribute)) {
          extra.push({ id: attribute.id, value });
          count++;
        }
      }
    }
    return entry.copyWith(extra);
  }

  private logSearch(search: Search, names: readonly string[], pageSize?: number): void {
    if (!this.log.isLevelEnabled('debug')) return;
    this.log.debug(printable(ldapsearchCommand(this.connection.server, search, names, pageSize)));
  }
}

function namesOf(attributes: readonly Attribute[]): string[] {
  const names = new Map(attributes.map(({ id, name }) => [id, name]));
  return names.size === 0 ? [NO_ATTRIBUTES] : [...names.values()];
}

function brokenRange(entry: Entry, { name }: Attribute): ReadError {
  return new ReadError(
    `The server did not send all the values of ${name} in "${entry.dn()}". ` +
      'The entry may have changed during the read: run again.',
  );
}

function partElsewhere({ path }: Search, urls: readonly string[]): ReadError {
  return new ReadError(
    `A part of the tree that ${path} searches is on another server (${urls.join(' ')}), and references are ` +
      'never followed. Narrow the base DN or, if nobody there should be synced, set source.ldap.ignoreReferences: true.',
  );
}
