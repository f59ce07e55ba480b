import { isAtOrBelow, parentDn } from '../model/dn.js';
import type { Attribute } from '../model/entry/attribute-names.js';
import type { Entry } from '../model/entry/entry.js';
import type { Filter } from '../model/filter/filter.js';

export type SearchScope = 'Subtree' | 'OneLevel' | 'Object';

/** Takes DNs from `normaliseDn`. */
export function isInScope(dn: string, base: string, scope: SearchScope): boolean {
  if (scope === 'Subtree') return isAtOrBelow(dn, base);
  return scope === 'Object' ? dn === base : dn !== base && parentDn(dn) === base;
}

export interface Search {
  /** Names the search in messages, such as "users.rules[0]". */
  readonly path: string;
  readonly baseDN: string;
  readonly scope: SearchScope;
  readonly filter: Filter;
}

export type Visitor = (entry: Entry) => void;

/** An open LDAP connection or a parsed LDIF file. Each method sees everything, or throws ReadError. */
export interface DirectoryReader {
  /** Whether the directory can change between two searches. */
  readonly isLive: boolean;
  /** Why a value of one of these attributes may be cut short or misread. Absent where none can be. */
  doubtOf?(entry: Entry, attributes: readonly Attribute[]): string | undefined;
  search(search: Search, attributes: readonly Attribute[], visit: Visitor): Promise<void>;
  /** Reads entries by DN, passing over each that does not exist here. */
  lookUp<T extends { readonly dn: string }>(
    items: readonly T[],
    attributes: readonly Attribute[],
    visit: (entry: Entry, item: T) => void,
  ): Promise<void>;
}

export interface Source {
  /** After a lost connection `work` starts again with a new reader, so it must keep no state outside. */
  withReader<T>(work: (reader: DirectoryReader) => Promise<T>): Promise<T>;
}
