import type { CheckStep } from '../../model/check.js';
import type { ServerType } from '../../model/server-type.js';
import type { WantedAccount } from '../../model/wanted.js';

/** What the server, or the LDIF file, says about itself. */
export interface Discovery {
  readonly serverType: ServerType;
  /** The likeliest first. */
  readonly baseDNs: readonly string[];
}

/** What one rule or exclusion matches. */
export interface MatchPreview {
  /** Such as "users.rules[0]" or "groups.exclusions[2]". */
  readonly path: string;
  readonly count: number;
  /** For a rule: those of `count` that no earlier rule took. */
  readonly taken?: number;
  /** For a rule of users: those of `count` that give no valid address. */
  readonly withoutAddress?: number;
  /** A few addresses, names or DNs. */
  readonly sample: readonly string[];
  /** Why this one could not be counted. */
  readonly error?: string;
}

/** How many of the entries that a section's rules find have one attribute. */
export interface AttributeCount {
  readonly section: 'users' | 'mailingLists' | 'groups';
  readonly attribute: string;
  /** Where the manifest uses it, such as "users.attributes.title". */
  readonly paths: readonly string[];
  readonly role?: 'Address' | 'Key' | 'State' | 'Filter';
  /** The manifest does not name it. */
  readonly isDefault: boolean;
  readonly found: number;
  readonly entries: number;
  /** Absent for a file, and for a server that does not show its schema. */
  readonly isInSchema: boolean | undefined;
}

/** An entry that holds an address, whether or not a rule finds it. */
export interface EntryExplanation {
  readonly dn: string;
  /** Without the prefix. */
  readonly key: string | undefined;
  readonly address: WantedAccount['address'];
  /** Sentences: the rule that took it or why each did not, and any exclusion. */
  readonly reasons: readonly string[];
}

/** The questions that an administrator asks while setting up. A sync never loads this. */
export interface DirectoryInspector {
  /** Reach, TLS, bind, base DN, each rule and each attribute. Reports failures as steps, and does not throw. */
  check(): Promise<CheckStep[]>;
  /** Each attribute that the manifest uses. A faulty rule counts nothing. */
  countAttributes(): Promise<AttributeCount[]>;
  discover(): Promise<Discovery>;
  preview(): Promise<MatchPreview[]>;
  explain(address: string): Promise<EntryExplanation[]>;
}
