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
  /** A few addresses, names or DNs. */
  readonly sample: readonly string[];
  /** Why this one could not be counted. */
  readonly error?: string;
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
  /** Reach, TLS, bind, base DN and each rule's count. Reports failures as steps, and does not throw. */
  check(): Promise<CheckStep[]>;
  discover(): Promise<Discovery>;
  preview(): Promise<MatchPreview[]>;
  explain(address: string): Promise<EntryExplanation[]>;
}
