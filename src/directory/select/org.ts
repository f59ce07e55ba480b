import { parseDn } from '../../model/dn.js';
import { normaliseOrg } from '../../model/org.js';
import { type Attribute, attributeNamed } from '../../model/entry/attribute-names.js';
import type { Entry } from '../../model/entry/entry.js';
import type { Rule, RuleSpec } from '../rules.js';

export interface OrgRuleSpec extends RuleSpec {
  readonly org?: string;
  readonly orgAttribute?: string;
  readonly orgFromDN?: boolean;
}

export type UserRule = Rule<OrgRuleSpec>;

export interface OrgReader {
  readonly attributes: readonly Attribute[];
  /** undefined: orgs are not managed. null: the org attribute is blank, so the rule does not match. */
  read(entry: Entry, dn: string): string | undefined | null;
}

export function orgReaderOf({ spec, baseDN }: UserRule): OrgReader {
  if (spec.orgAttribute !== undefined) {
    const attribute = attributeNamed(spec.orgAttribute);
    const orgOf = remembering(normaliseOrg);
    return { attributes: [attribute], read: (entry) => orgOf(entry.text(attribute)) || null };
  }
  if (spec.orgFromDN) {
    const baseDepth = parseDn(baseDN).length;
    const orgOf = remembering((containers) => orgOfContainers(containers, baseDepth));
    return { attributes: [], read: (_entry, dn) => orgOf(containersOf(dn)) };
  }
  const org = spec.org === undefined ? undefined : normaliseOrg(spec.org);
  return { attributes: [], read: () => org };
}

/** Thousands of users share an org, so they share its string too. */
function remembering(compute: (text: string) => string): (text: string) => string {
  const results = new Map<string, string>();
  return (text) => {
    let result = results.get(text);
    if (result === undefined) results.set(text, (result = compute(text)));
    return result;
  };
}

const FIRST_LEVEL = /^(?:[^,\\"]|\\[^]|"[^"]*"|")*,?/;

function containersOf(dn: string): string {
  return dn.replace(FIRST_LEVEL, '');
}

function orgOfContainers(containers: string, baseDepth: number): string {
  const levels = parseDn(containers).reverse().slice(baseDepth);
  // A slash in a container's name must not add a level.
  return normaliseOrg(levels.map((rdn) => rdn[0]?.value.replaceAll('/', '-')).join('/'));
}
